package report

import (
	"context"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/chart"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const (
	maxFields = 4
	maxPixels = 300 // a side
)

// fieldFigures maps the saved solutions, each series on its finest mesh. It prefers converged ones.
func (s *Study) fieldFigures(ctx context.Context) (figures []Figure, err error) {
	ids, err := s.db.Saved(ctx, s.Sweep.ID)
	if err != nil {
		return nil, err
	}
	saved := filterJobs(s.jobs, func(j *job) bool {
		_, found := slices.BinarySearch(ids, j.id)
		return found
	})
	if slices.ContainsFunc(saved, (*job).converged) {
		saved = filterJobs(saved, (*job).converged)
	}
	series := group(saved, without(s.axes, "n"))
	for _, jobs := range subsample(series, maxFields) {
		j := jobs[len(jobs)-1]
		title := s.title([]*job{j}, nil)
		if !j.converged() {
			title = join(title, j.outcome())
		}
		maps, err := Fields(ctx, s.db, j.id, title)
		if err != nil {
			return nil, err
		}
		for _, f := range maps {
			f.Caption += omissionNote(maxFields, len(series), "series with saved solutions") + warningNote([]*job{j})
			figures = append(figures, f)
		}
	}
	return figures, nil
}

// Fields maps a job's saved solution, its Hessian's determinant and, where that is known, its
// error. A job without one has no figures.
func Fields(ctx context.Context, db *store.DB, job, title string) ([]Figure, error) {
	u, found, err := db.Solution(ctx, job)
	if err != nil || !found {
		return nil, err
	}
	config, err := db.Config(ctx, job)
	if err != nil {
		return nil, err
	}
	problem, err := config.Problem()
	if err != nil {
		return nil, err
	}
	domain, exact := solver.Exact(problem, config.Settings())
	hx, hy := (domain.X1-domain.X0)/float64(u.N+1), (domain.Y1-domain.Y0)/float64(u.N+1)
	figure := func(name, label, caption string, signed bool, row func(dst []float64, k int)) Figure {
		return Figure{Name: name, Section: "Saved solutions", Caption: caption, Chart: chart.Heat{
			Title: title, Label: label, X0: domain.X0, X1: domain.X1, Y0: domain.Y0, Y1: domain.Y1, Values: downsample(u.N+2, row), Signed: signed,
		}}
	}
	figures := []Figure{
		figure("solution", chart.Italic("u")+chart.Sub(chart.Italic("h")), "The solution.", false, func(dst []float64, k int) { copy(dst, u.Row(k)) }),
		figure("determinant", "det "+chart.Italic("D")+chart.Sup("2")+chart.Italic("u")+chart.Sub(chart.Italic("h")), "The determinant of its discrete Hessian, which is f once it has converged.", false, func(dst []float64, k int) {
			k = min(max(k, 1), u.N) // a boundary node takes the value of the nearest interior node
			south, centre, north := u.Row(k-1), u.Row(k), u.Row(k+1)
			for i := range dst {
				j := min(max(i, 1), u.N)
				c := (north[j+1] - north[j-1] - south[j+1] + south[j-1]) / 4
				dst[i] = ((centre[j-1]-2*centre[j]+centre[j+1])*(south[j]-2*centre[j]+north[j]) - c*c) / (hx * hx * hy * hy)
			}
		}),
	}
	if exact != nil {
		figures = append(figures, figure("error-field", chart.Italic("u")+chart.Sub(chart.Italic("h"))+" − "+chart.Italic("u"), "Its error.", true, func(dst []float64, k int) {
			exact(dst, k)
			for j, v := range u.Row(k) {
				dst[j] = v - dst[j]
			}
		}))
	}
	return figures, nil
}

// downsample reduces a square of nodes to at most maxPixels a side. Each keeps the value of greatest
// magnitude among its nodes, so that a singular corner still shows.
func downsample(nodes int, fill func(dst []float64, k int)) [][]float64 {
	side, row := min(nodes, maxPixels), make([]float64, nodes)
	values := make([][]float64, side)
	for k := range values {
		values[k] = make([]float64, side)
	}
	for k := range nodes {
		fill(row, k)
		for j, v := range row {
			if pixel := &values[k*side/nodes][j*side/nodes]; math.Abs(v) > math.Abs(*pixel) || math.IsNaN(v) {
				*pixel = v
			}
		}
	}
	return values
}
