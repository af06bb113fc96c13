package plot

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const maxFields = 4

// savedJobs returns those of the study's jobs that have a saved solution.
func savedJobs(ctx context.Context, s *study.Study) ([]*study.Job, error) {
	ids, err := s.DB.Saved(ctx, s.Sweep.ID)
	return study.Filter(s.Jobs, func(j *study.Job) bool {
		_, found := slices.BinarySearch(ids, j.ID)
		return found
	}), err
}

// fieldFigures maps the saved solutions, each series on its finest mesh. It prefers converged ones.
func fieldFigures(ctx context.Context, s *study.Study) (figures []Figure, err error) {
	saved, err := savedJobs(ctx, s)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(saved, (*study.Job).Converged) {
		saved = study.Filter(saved, (*study.Job).Converged)
	}
	series := study.Group(saved, study.Without(s.Axes, "n"))
	most := maxFields
	solid := slices.ContainsFunc(saved, func(j *study.Job) bool { return s.Parameter("dim").Of(j).Int() == 3 })
	if solid && len(series) > most {
		most /= 2 // as each has three times the maps
	}
	for _, jobs := range subsample(series, most) {
		j := jobs[len(jobs)-1]
		maps, err := Fields(ctx, s.DB, j.ID, jobTitle(s, j))
		if err != nil {
			return nil, err
		}
		for _, f := range maps {
			f.Caption += omissionNote(most, len(series), "series with saved solutions") + warningNote([]*study.Job{j})
			figures = append(figures, f)
		}
	}
	return figures, nil
}

// Fields maps a job's saved solution, its Hessian's determinant and, where that is known, its
// error. In 3-D each has three slices. A transport job has its densities and its map in place of
// the determinant. A job without a saved solution has no figures.
func Fields(ctx context.Context, db *store.DB, job, title string) (figures []Figure, err error) {
	field, found, err := db.Solution(ctx, job)
	if err != nil || !found {
		return nil, err
	}
	config, err := db.Config(ctx, job)
	if err != nil {
		return nil, err
	}
	problem, err := config.ProblemWith(lookup.Images(ctx, db))
	if err != nil {
		return nil, err
	}
	u := solution{Field: field}
	u.lo, u.hi = solver.Bounds(problem, config.Settings())
	add := func(name, section, label, caption, where string, through node, value func(node) float64) {
		for i, p := range u.planes() {
			f := Figure{Name: name, Section: section, Caption: caption}
			heat := chart.Heat{
				Frame: u.frame(title, p), Label: label, Values: u.slice(p, through, value), Signed: name == "error-field",
			}
			if u.Dim == 3 {
				place := fmt.Sprintf("%s = %.4g", axisNames[p.normal], u.coordinate(p.normal, through))
				heat.Title = study.Join(title, place)
				f.Name += when(i > 0, "-"+heat.XName+heat.YName)
				f.Caption += " This slice, at " + place + ", passes through " + where + "."
			}
			f.Chart = heat
			f.Caption += scaleNote(heat.Frame)
			figures = append(figures, f)
		}
	}
	uh := chart.Italic("u") + chart.Sub(chart.Italic("h"))
	centre := u.centre()
	const middle = "the middle of the domain"
	if solver.IsTransport(problem) {
		if figures, err = transportFigures(problem, config.Settings(), u, title); err != nil {
			return nil, err
		}
	} else {
		add(SolutionField, "Solution", uh, "The computed solution.", middle, centre, u.at)
		caption := "The determinant by centred differences, which is f once the centred scheme has converged."
		if curved := math.IsNaN(u.at(node{})); curved {
			caption += " It is blank where those would leave the domain."
		}
		label := "det " + chart.Italic("D") + chart.Sup("2") + uh
		add("determinant", "Determinant of the Hessian", label, caption, middle, centre, u.determinant)
	}
	if _, exact := solver.Exact(problem, config.Settings()); exact != nil {
		e, through := u.errorAgainst(exact), centre
		if u.Dim == 3 {
			through = u.largest(e)
		}
		label := uh + " − " + chart.Italic("u")
		const caption = "The computed solution less the exact one."
		add("error-field", "Error of the solution", label, caption, "the node where that is largest", through, e)
	}
	return figures, nil
}

func scaleNote(f chart.Frame) string { return when(!f.ToScale(), " The axes have different scales.") }
