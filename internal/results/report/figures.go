package report

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
)

// Figure is a plot with its caption.
type Figure struct {
	Name    string // unique within a study, and safe as a file's name
	Section string
	Caption string
	Chart   chart.Chart
}

// Class is the figure's class in the style sheet. The colours of a map stand for values, so a dark
// page leaves them alone. Wide tiles would be illegible if they shrank to fit a phone.
func (f Figure) Class() string {
	switch c := f.Chart.(type) {
	case chart.Heat:
		return "heat"
	case chart.Tiles:
		if c.Wide() {
			return "wide"
		}
	}
	return ""
}

// Section is a heading and its figures, each drawn as a T.
type Section[T any] struct {
	Title string
	Plots []T
}

// Arrange draws the figures, and gathers those of one section under its heading.
func Arrange[T any](figures []Figure, draw func(Figure) (T, error)) (sections []Section[T], err error) {
	for _, f := range figures {
		drawn, err := draw(f)
		if err != nil {
			return nil, err
		}
		if len(sections) == 0 || sections[len(sections)-1].Title != f.Section {
			sections = append(sections, Section[T]{Title: f.Section})
		}
		last := &sections[len(sections)-1]
		last.Plots = append(last.Plots, drawn)
	}
	return sections, nil
}

// maxPanels is the most plots of each type that a report shows.
const maxPanels = 6

// Figures chooses plots from the parameters that vary.
func (s *Study) Figures(ctx context.Context) ([]Figure, error) {
	history, err := s.historyFigures(ctx)
	if err != nil {
		return nil, err
	}
	fields, err := s.fieldFigures(ctx)
	c := s.forCurves()
	figures := slices.Concat(c.errorFigures(), c.outputFigures(), c.timeFigures(), c.iterationFigures(), c.innerFigures(), history, s.mapFigures(), fields)
	seen := map[string]int{}
	for i := range figures {
		name := figures[i].Name
		if seen[name]++; seen[name] > 1 {
			figures[i].Name = fmt.Sprint(name, "-", seen[name])
		}
	}
	return figures, err
}

// linePlots describes line plots of one type. There is a curve for each combination of the values
// of its axes, in as many panels as the curves need.
type linePlots struct {
	Figure // without its chart
	lines  chart.Lines
	jobs   []*job
	axes   []axis
	curve  func(jobs []*job) chart.Curve // its label is added to that of the axes

	needsLine bool // a panel of single points is left out
}

func (s *Study) figures(f linePlots) (figures []Figure) {
	split := 0
	crowded := func(panel []*job) bool { return len(group(panel, f.axes)) > chart.MaxCurves }
	for split < len(f.axes)-1 && slices.ContainsFunc(group(f.jobs, f.axes[:split]), crowded) {
		split++
	}
	panels := group(f.jobs, f.axes[:split])
	for _, panel := range subsample(panels, maxPanels) {
		figure, lines := f.Figure, f.lines
		differ := slices.DeleteFunc(slices.Clone(f.axes), func(a axis) bool { return !varies(panel, a) })
		lines.Title = join(s.title(panel, differ), lines.Title)
		curves := group(panel, differ)
		for _, jobs := range subsample(curves, chart.MaxCurves) {
			curve := f.curve(jobs)
			if curve.Label = join(label(jobs[0], differ), curve.Label); curve.Label == "" && len(curves) > 1 {
				curve.Label = "default"
			}
			lines.Curves = append(lines.Curves, curve)
		}
		figure.Caption += omissionNote(len(lines.Curves), len(curves), "curves") + omissionNote(maxPanels, len(panels), "such plots") + warningNote(panel)
		joined := slices.ContainsFunc(lines.Curves, func(c chart.Curve) bool { return len(c.Points) > 1 })
		if figure.Chart = lines; !lines.Empty() && (joined || !f.needsLine) {
			figures = append(figures, figure)
		}
	}
	return figures
}

// title names what the jobs share: their problem, an unusual dimension or scheme, and the axes that differ only among other jobs.
func (s *Study) title(jobs []*job, except []axis) string {
	named := slices.DeleteFunc(slices.Clone(s.fixed), func(a axis) bool {
		unusual := a.is("dim") && a.of(jobs[0]).Int() != 2 || a.is("scheme") && a.of(jobs[0]).Exact() == monotone || a.is("stencil_width")
		return a.name != "problem" && a.name != "n" && !unusual || varies(jobs, a)
	})
	for _, a := range s.axes {
		if !slices.Contains(except, a) && !varies(jobs, a) {
			named = append(named, a)
		}
	}
	slices.SortFunc(named, func(a, b axis) int { return a.column - b.column })
	return label(jobs[0], named)
}

// warningNote completes the caption of a figure that shows results with warnings.
func warningNote(jobs []*job) string {
	if text := warningCodes(jobs); text != "" {
		return " Its jobs have warnings: " + strings.ReplaceAll(text, " ", ", ") + "."
	}
	return ""
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

func omissionNote(most, all int, what string) string {
	if all <= most {
		return ""
	}
	return fmt.Sprintf(" Of %d %s, %d are shown.", all, what, most)
}

// medianCurve returns the curve of a figure against an axis, with the median and range of the jobs at each value.
func medianCurve(x axis, figure func(*job) table.Cell) func([]*job) chart.Curve {
	return func(jobs []*job) (c chart.Curve) {
		for _, alike := range subsample(group(jobs, []axis{x}), maxPoints) {
			p := chart.Point{X: x.shown(alike[0]).Number()}
			p.Y, p.Low, p.High = medianAndRange(alike, figure)
			c.Points = append(c.Points, p)
		}
		return c
	}
}

const maxPoints = 400

// plotAxis describes an axis of a plot, which is logarithmic if its values span a factor of 30, or 8 for n.
func plotAxis(x axis, jobs []*job) chart.Axis {
	values := x.values(jobs)
	lo, hi := values[0].Number(), values[len(values)-1].Number()
	whole := !slices.ContainsFunc(values, func(v table.Cell) bool { return v.Number() != float64(v.Int()) })
	return chart.Axis{Label: axisLabel(x.shownName()), Log: lo > 0 && (hi >= 30*lo || x.name == "n" && hi >= 8*lo), Whole: whole}
}

// plottableJobs returns the converged jobs that have the figure, if any two of them differ in x alone.
func (s *Study) plottableJobs(x axis, figure func(*job) table.Cell) []*job {
	jobs := filterJobs(s.jobs, func(j *job) bool { return j.converged() && !figure(j).IsNull() && x.of(j).IsNumber() })
	if !slices.ContainsFunc(group(jobs, without(s.axes, x.name)), func(curve []*job) bool { return varies(curve, x) }) {
		return nil
	}
	return jobs
}
