package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

func errorMax(j *job) table.Cell   { return j.figure("error_max") }
func iterations(j *job) table.Cell { return j.figure("iterations") }

// solverAxes say how a problem is solved, and so should not affect its error.
var solverAxes = []string{
	"linear", "green_m", "tol", "linear_tol",
	"method", "guess", "guess_c", "eta", "lambda_max", "max_iterations", "anderson", "threads_requested",
}

func (s *Study) errorFigures() []Figure {
	n, _ := s.axis("n")
	jobs := s.plottableJobs(n, errorMax)
	if n.name == "" || jobs == nil {
		return nil
	}
	f := linePlots{
		Figure: Figure{Name: "error", Section: "Error against h", Caption: "The largest error at a node, of converged jobs."},
		lines:  chart.Lines{X: chart.Axis{Label: axisLabel("h"), Log: true}, Y: chart.Axis{Label: axisLabel("error_max"), Log: true}, Slope: 2, Doubtful: doubtfulLabel},
		jobs:   jobs, axes: without(s.axes, "n"),
	}
	f.curve = func(jobs []*job) (c chart.Curve) {
		for _, alike := range slices.Backward(subsample(group(jobs, []axis{n}), maxPoints)) {
			y, _, _ := medianAndRange(alike, errorMax)
			c.Points = append(c.Points, chart.Point{X: alike[0].h, Y: y, Doubtful: slices.ContainsFunc(alike, doubtful)})
		}
		return c
	}
	// Curves that coincide become one. The first axes of the list are the likeliest to matter.
	differ := func(alike []*job) bool {
		_, low, high := medianAndRange(alike, errorMax)
		return high > 1.01*low
	}
	for _, irrelevant := range [][]string{solverAxes, solverAxes[2:], solverAxes[4:]} {
		if rest := without(s.axes, irrelevant...); len(rest) < len(s.axes) && !slices.ContainsFunc(group(jobs, rest), differ) {
			var names []string
			for _, a := range s.axes {
				if slices.Contains(irrelevant, a.name) && varies(jobs, a) {
					names = append(names, a.name)
				}
			}
			f.axes = without(rest, "n")
			f.Caption += when(names != nil, " It is the same, within 1%, for every "+english.WordSeries(names, "and")+".")
			break
		}
	}
	return s.figures(f)
}

// timeFigures keeps each processor to its own plots.
func (s *Study) timeFigures() (figures []Figure) {
	n, meshes := s.axis("n")
	x, found := n, meshes
	if !meshes {
		x, found = s.axis("threads_requested")
	}
	if !found {
		return nil
	}
	machines := partition(s.plottableJobs(x, seconds), func(j *job) string { return j.cpu })
	for _, jobs := range machines {
		f := linePlots{
			Figure: Figure{Name: "time", Section: "Time against " + x.symbol(), Caption: timeCaption(jobs, s.axes)},
			lines:  chart.Lines{X: plotAxis(x, jobs), Y: chart.Axis{Label: "time (s)", Log: true}},
			jobs:   jobs, axes: without(s.axes, x.name), curve: medianCurve(x, seconds),
		}
		if len(machines) > 1 {
			f.lines.Title = truncate(table.Printable(jobs[0].cpu))
		}
		if meshes {
			f.lines.X.Log = true
			filled, plain := markThreads(&f.lines, jobs), f.curve
			if filled == nil {
				f.lines.Title = join(f.lines.Title, english.Plural(jobs[0].threads, "thread", ""))
			}
			f.curve = func(jobs []*job) chart.Curve {
				return chart.Curve{Points: acrossThreads(jobs, n, filled, func(jobs []*job) []chart.Point { return plain(jobs).Points })}
			}
		}
		figures = append(figures, s.figures(f)...)
	}
	return figures
}

func timeCaption(jobs []*job, axes []axis) string {
	caption := "Set-up and solve, of converged jobs, on " + jobs[0].cpu + "."
	if len(group(jobs, axes)) < len(jobs) {
		caption += " Markers are the medians of repeats, and bars span the least to the greatest."
	} else {
		caption += " Each is one measurement; repeats in the sweep would show their spread."
	}
	if slices.ContainsFunc(jobs, func(j *job) bool { return !j.exclusive }) {
		caption += " Jobs may have shared their worker, which exclusive: true prevents."
	}
	return caption
}

// iterationFigures plots iterations against n, η and l, and any other number with at least three values.
func (s *Study) iterationFigures() (figures []Figure) {
	for _, x := range slices.Backward(s.axes) {
		jobs := s.plottableJobs(x, iterations)
		if jobs == nil || x.name == "threads_requested" || x.name == "max_iterations" || len(x.values(jobs)) < 3 && !slices.Contains([]string{"n", "eta", "l"}, x.name) {
			continue
		}
		_, low, high := medianAndRange(jobs, iterations)
		figures = append(figures, s.figures(linePlots{
			Figure: Figure{Name: "iterations-" + x.name, Section: "Iterations against " + x.symbol(), Caption: "Updates until the stop rule was met, of converged jobs."},
			lines:  chart.Lines{X: plotAxis(x, jobs), Y: chart.Axis{Label: "iterations", Log: high > 30*low, Whole: true, FromZero: true}},
			jobs:   jobs, axes: without(s.axes, x.name), curve: medianCurve(x, iterations), needsLine: true,
		})...)
	}
	return figures
}

// innerFigures compares the iterative linear solvers.
func (s *Study) innerFigures() []Figure {
	n, meshes := s.axis("n")
	steps := func(j *job) table.Cell {
		if j.figure("inner_iterations").Int() == 0 {
			return table.Cell{}
		}
		return table.Float(j.figure("inner_iterations").Number() / j.figure("iterations").Number())
	}
	jobs := s.plottableJobs(n, steps)
	if !meshes || jobs == nil {
		return nil
	}
	return s.figures(linePlots{
		Figure: Figure{Name: "inner", Section: "Linear steps against " + n.symbol(), Caption: "The average steps of a linear solve, of converged jobs."},
		lines:  chart.Lines{X: plotAxis(n, jobs), Y: chart.Axis{Label: "linear steps an iteration", Log: true}},
		jobs:   jobs, axes: without(s.axes, "n"), curve: medianCurve(n, steps),
	})
}

// historyFigures compares the variants on the finest mesh that the most have, or else the meshes.
func (s *Study) historyFigures(ctx context.Context) (figures []Figure, err error) {
	jobs := filterJobs(s.jobs, func(j *job) bool { return j.state == store.Done })
	if n, meshes := s.axis("n"); meshes && len(s.axes) > 1 && len(jobs) > 0 {
		fullest := slices.MaxFunc(group(jobs, []axis{n}), func(a, b []*job) int {
			return cmp.Or(len(group(a, s.axes))-len(group(b, s.axes)), a[0].n-b[0].n)
		})
		if len(group(fullest, s.axes)) > 1 {
			jobs = fullest
		}
	}
	figures = s.figures(linePlots{
		Figure: Figure{Name: "history", Section: "Convergence history", Caption: "The norm of each update v, the root of Σv² times the size of a cell."},
		lines:  historyLines, jobs: jobs, axes: s.axes,
		curve: func(repeats []*job) (c chart.Curve) {
			if err == nil {
				c, err = historyCurve(ctx, s.db, repeats[0].id)
			}
			if !repeats[0].converged() {
				c.Label = repeats[0].outcome()
			}
			return c
		},
	})
	return figures, err
}

var historyLines = chart.Lines{X: chart.Axis{Label: "iteration", Whole: true, FromZero: true}, Y: chart.Axis{Label: "norm of the update", Log: true}}

// History plots one job's updates.
func History(ctx context.Context, db *store.DB, job string) (chart.Lines, error) {
	curve, err := historyCurve(ctx, db, job)
	lines := historyLines
	lines.Curves = []chart.Curve{curve}
	return lines, err
}

func historyCurve(ctx context.Context, db *store.DB, job string) (c chart.Curve, err error) {
	t, err := table.Read(db.Query(ctx, fmt.Sprintf(`WITH last(i) AS (SELECT count(*) FROM history WHERE job = ?1)
		SELECT iteration, update_norm FROM last, history WHERE job = ?1 AND ((iteration - 1) %% (i / %d + 1) = 0 OR iteration = i)
		ORDER BY iteration`, maxPoints), job))
	for _, row := range t.Rows {
		c.Points = append(c.Points, chart.Point{X: row[0].Number(), Y: row[1].Number()})
	}
	return c, err
}
