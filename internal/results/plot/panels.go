package plot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

// linePlots describes line plots of one type. There is a curve for each combination of the values
// of its axes, in as many panels as the curves need.
type linePlots struct {
	Figure // without its chart
	lines  chart.Lines
	jobs   []*study.Job
	axes   []study.Axis
	curve  func(jobs []*study.Job) chart.Curve // its label is added to that of the axes

	needsLine bool // a panel of single points is left out
	guided    bool // each panel has a guide with the slope of its curves
}

func panelsOf(s *study.Study, f linePlots) (figures []Figure) {
	split := 0
	crowded := func(panel []*study.Job) bool { return len(study.Group(panel, f.axes)) > chart.MaxCurves }
	for split < len(f.axes)-1 && slices.ContainsFunc(study.Group(f.jobs, f.axes[:split]), crowded) {
		split++
	}
	panels := study.Group(f.jobs, f.axes[:split])
	for _, panel := range subsample(panels, maxPanels) {
		figure, lines := f.Figure, f.lines
		differ := slices.DeleteFunc(slices.Clone(f.axes), func(a study.Axis) bool { return !study.Varies(panel, a) })
		lines.Title = study.Join(titleOf(s, panel, differ), lines.Title)
		curves := study.Group(panel, differ)
		for _, jobs := range subsample(curves, chart.MaxCurves) {
			curve := f.curve(jobs)
			curve.Label = study.Join(study.Label(jobs[0], differ), curve.Label)
			if curve.Label == "" && len(curves) > 1 {
				curve.Label = "default"
			}
			lines.Curves = append(lines.Curves, curve)
		}
		if f.guided {
			addGuide(lines.Curves)
		}
		figure.Chart = lines
		figure.Caption += omissionNote(len(lines.Curves), len(curves), "curves")
		figure.Caption += omissionNote(maxPanels, len(panels), "such plots")
		figure.Caption += warningNote(panel)
		joined := slices.ContainsFunc(lines.Curves, func(c chart.Curve) bool { return len(c.Points) > 1 })
		if !lines.Empty() && (joined || !f.needsLine) {
			figures = append(figures, figure)
		}
	}
	return figures
}

// namedInTitles reports whether a parameter with one value in the whole study is worth a reader's notice.
func namedInTitles(a study.Axis, j *study.Job) bool {
	switch {
	case a.Is("dim"):
		return a.Of(j).Int() != 2
	case a.Is("scheme"):
		return a.Of(j).Exact() == string(solver.Monotone)
	}
	return a.Name == "problem" || a.Name == "n" || a.Is("stencil_width")
}

// titleOf names what the jobs share: their problem, an unusual dimension or scheme, and the axes that differ only among other jobs.
func titleOf(s *study.Study, jobs []*study.Job, except []study.Axis) string {
	named := slices.DeleteFunc(slices.Clone(s.Fixed), func(a study.Axis) bool { return !namedInTitles(a, jobs[0]) || study.Varies(jobs, a) })
	for _, a := range s.Axes {
		if !slices.Contains(except, a) && !study.Varies(jobs, a) {
			named = append(named, a)
		}
	}
	slices.SortFunc(named, study.ByColumn)
	return study.Label(jobs[0], named)
}

// warningNote completes the caption of a figure that shows results with warnings.
func warningNote(jobs []*study.Job) string {
	if text := study.WarningCodes(jobs); text != "" {
		return " Its jobs have warnings: " + strings.ReplaceAll(text, " ", ", ") + "."
	}
	return ""
}

// subsample returns at most so many items, evenly spread from the first to the last.
func subsample[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(most-1)]
	}
	return kept
}

func omissionNote(most, all int, what string) string {
	if all <= most {
		return ""
	}
	return fmt.Sprintf(" Of %d %s, %d are shown.", all, what, most)
}

// medianCurve returns the curve of a figure against an axis, with the median and range of the jobs at each value.
func medianCurve(x study.Axis, figure func(*study.Job) table.Cell) func([]*study.Job) chart.Curve {
	return func(jobs []*study.Job) (c chart.Curve) {
		for _, alike := range subsample(study.Group(jobs, []study.Axis{x}), maxPoints) {
			p := chart.Point{X: x.Shown(alike[0]).Number()}
			p.Y, p.Low, p.High = study.MedianAndRange(alike, figure)
			c.Points = append(c.Points, p)
		}
		return c
	}
}

const maxPoints = 400

// An axis is logarithmic if its values span such a factor.
const (
	logSpan       = 30.0
	logSpanOfN    = 8.0 // in a report
	logSpanOfCost = 4.0 // of meshes and times, in a plot that the user asks for
)

// plotAxis describes a parameter as an axis of a plot.
func plotAxis(x study.Axis, jobs []*study.Job) chart.Axis {
	values := x.Values(jobs)
	lo, hi := values[0].Number(), values[len(values)-1].Number()
	whole := !slices.ContainsFunc(values, func(v table.Cell) bool { return v.Number() != float64(v.Int()) })
	span := logSpan
	if x.Name == "n" {
		span = logSpanOfN
	}
	return chart.Axis{Label: axisLabel(x.ShownName()), Log: lo > 0 && hi >= span*lo, Whole: whole}
}

// plottableJobs returns the converged jobs that have the figure, if any two of them differ in x alone.
func plottableJobs(s *study.Study, x study.Axis, figure func(*study.Job) table.Cell) []*study.Job {
	jobs := study.Filter(s.Jobs, func(j *study.Job) bool { return j.Converged() && !figure(j).IsNull() && x.Of(j).IsNumber() })
	curves := study.Group(jobs, study.Without(s.Axes, x.Name))
	if !slices.ContainsFunc(curves, func(curve []*study.Job) bool { return study.Varies(curve, x) }) {
		return nil
	}
	return jobs
}
