package plot

import (
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
)

func errorMax(j *study.Job) table.Cell   { return j.Figure("error_max") }
func iterations(j *study.Job) table.Cell { return j.Figure("iterations") }

// The axes that say how a problem is solved, and so should not affect its error.
var (
	linearAxes    = []string{"linear", "green_m"}
	toleranceAxes = []string{"tol", "linear_tol"}
	iterationAxes = []string{"method", "guess", "guess_c", "eta", "lambda_max", "max_iterations", "anderson", "threads_requested"}
	solverAxes    = slices.Concat(linearAxes, toleranceAxes, iterationAxes)
)

// sameError is the ratio within which errors count as equal.
const sameError = 1.01

func errorFigures(s *study.Study) []Figure {
	n, _ := s.Axis("n")
	jobs := plottableJobs(s, n, errorMax)
	if n.Name == "" || jobs == nil {
		return nil
	}
	f := linePlots{
		Figure: Figure{Name: "error", Section: "Error against h", Caption: "The largest error at a node, of converged jobs."},
		lines: chart.Lines{
			X:        chart.Axis{Label: axisLabel("h"), Log: true},
			Y:        chart.Axis{Label: axisLabel("error_max"), Log: true},
			Doubtful: doubtfulLabel,
		},
		jobs: jobs, axes: study.Without(s.Axes, "n"),
	}
	f.curve = func(jobs []*study.Job) chart.Curve {
		c := chart.Curve{Slope: 2}
		for _, alike := range slices.Backward(subsample(study.Group(jobs, []study.Axis{n}), maxPoints)) {
			y, _, _ := study.MedianAndRange(alike, errorMax)
			c.Points = append(c.Points, chart.Point{X: alike[0].H, Y: y, Doubtful: slices.ContainsFunc(alike, doubtful)})
		}
		return c
	}
	// Curves that coincide become one. The linear solver is the likeliest to matter, and then the tolerances.
	differ := func(alike []*study.Job) bool {
		_, low, high := study.MedianAndRange(alike, errorMax)
		return high > sameError*low
	}
	for _, irrelevant := range [][]string{solverAxes, slices.Concat(toleranceAxes, iterationAxes), iterationAxes} {
		rest := study.Without(s.Axes, irrelevant...)
		if len(rest) < len(s.Axes) && !slices.ContainsFunc(study.Group(jobs, rest), differ) {
			var names []string
			for _, a := range s.Axes {
				if slices.Contains(irrelevant, a.Name) && study.Varies(jobs, a) {
					names = append(names, a.Name)
				}
			}
			f.axes = study.Without(rest, "n")
			f.Caption += when(names != nil, " It is the same, within 1%, for every "+english.WordSeries(names, "and")+".")
			break
		}
	}
	return panelsOf(s, f)
}

// timeFigures keeps each processor to its own plots.
func timeFigures(s *study.Study) (figures []Figure) {
	n, meshes := s.Axis("n")
	x, found := n, meshes
	if !meshes {
		x, found = s.Axis("threads_requested")
	}
	if !found {
		return nil
	}
	machines := study.Partition(plottableJobs(s, x, study.Seconds), func(j *study.Job) string { return j.CPU })
	for _, jobs := range machines {
		f := linePlots{
			Figure: Figure{Name: "time", Section: "Time against " + x.Symbol(), Caption: timeCaption(jobs, s.Axes)},
			lines:  chart.Lines{X: plotAxis(x, jobs), Y: chart.Axis{Label: "time (s)", Log: true}},
			jobs:   jobs, axes: study.Without(s.Axes, x.Name), curve: medianCurve(x, study.Seconds),
		}
		if note := s.MixedThreadsNoteOn(jobs); note != "" {
			f.Caption += " " + note
		}
		if len(machines) > 1 {
			f.lines.Title = study.Truncate(table.Printable(jobs[0].CPU))
		}
		if meshes {
			f.lines.X.Log = true
			filled, plain := markThreads(&f.lines, jobs), f.curve
			if filled == nil {
				f.lines.Title = study.Join(f.lines.Title, english.Plural(jobs[0].Threads, "thread", ""))
			}
			f.curve = func(jobs []*study.Job) chart.Curve {
				c := plain(jobs)
				fillMarkers(c.Points, subsample(study.Group(jobs, []study.Axis{n}), maxPoints), filled)
				return c
			}
		}
		figures = append(figures, panelsOf(s, f)...)
	}
	return figures
}

func timeCaption(jobs []*study.Job, axes []study.Axis) string {
	caption := "Set-up and solve, of converged jobs, on " + jobs[0].CPU + "."
	if len(study.Group(jobs, axes)) < len(jobs) {
		caption += " Markers are the medians of repeats, and bars span the least to the greatest."
	} else {
		caption += " Each is one measurement; repeats in the sweep would show their spread."
	}
	if slices.ContainsFunc(jobs, func(j *study.Job) bool { return !j.Exclusive }) {
		caption += " Jobs may have shared their worker, which exclusive: true prevents."
	}
	return caption
}

// worthPlotting reports whether iterations are plotted against an axis: n, η and l, and any other number with at least three values.
func worthPlotting(x study.Axis, jobs []*study.Job) bool {
	const fewestValues = 3
	switch x.Name {
	case "threads_requested", "max_iterations":
		return false
	case "n", "eta", "l":
		return true
	}
	return len(x.Values(jobs)) >= fewestValues
}

func iterationFigures(s *study.Study) (figures []Figure) {
	for _, x := range slices.Backward(s.Axes) {
		jobs := plottableJobs(s, x, iterations)
		if jobs == nil || !worthPlotting(x, jobs) {
			continue
		}
		_, low, high := study.MedianAndRange(jobs, iterations)
		y := chart.Axis{Label: "iterations", Log: high > logSpan*low, Whole: true, FromZero: true}
		figures = append(figures, panelsOf(s, linePlots{
			Figure: Figure{
				Name: "iterations-" + x.Name, Section: "Iterations against " + x.Symbol(),
				Caption: "Updates until the stop rule was met, of converged jobs.",
			},
			lines: chart.Lines{X: plotAxis(x, jobs), Y: y},
			jobs:  jobs, axes: study.Without(s.Axes, x.Name), curve: medianCurve(x, iterations), needsLine: true,
		})...)
	}
	return figures
}

// innerFigures compares the iterative linear solvers.
func innerFigures(s *study.Study) []Figure {
	n, meshes := s.Axis("n")
	steps := func(j *study.Job) table.Cell {
		if j.Figure("inner_iterations").Int() == 0 {
			return table.Cell{}
		}
		return table.Float(j.Figure("inner_iterations").Number() / j.Figure("iterations").Number())
	}
	jobs := plottableJobs(s, n, steps)
	if !meshes || jobs == nil {
		return nil
	}
	return panelsOf(s, linePlots{
		Figure: Figure{
			Name: "inner", Section: "Linear steps against " + n.Symbol(),
			Caption: "The average steps of a linear solve, of converged jobs.",
		},
		lines: chart.Lines{X: plotAxis(n, jobs), Y: chart.Axis{Label: "linear steps an iteration", Log: true}},
		jobs:  jobs, axes: study.Without(s.Axes, "n"), curve: medianCurve(n, steps),
	})
}
