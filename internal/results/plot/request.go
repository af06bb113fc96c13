package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// Scale is that of an axis. It is the value of a flag.
type Scale string

// The scales.
const (
	AutoScale   Scale = "auto"
	LinearScale Scale = "linear"
	LogScale    Scale = "log"
)

func (s *Scale) String() string { return string(*s) }

// Type names the flag's value in help.
func (*Scale) Type() string { return "SCALE" }

// Set reads a scale's name.
func (s *Scale) Set(name string) error {
	*s = Scale(name)
	if *s != AutoScale && *s != LinearScale && *s != LogScale {
		return fmt.Errorf("choose %s, %s or %s", AutoScale, LinearScale, LogScale)
	}
	return nil
}

// Request asks for one column against another.
type Request struct {
	X, Y           string
	XScale, YScale Scale
	Unconverged    bool // results that did not converge are drawn, with a cross
}

// A coordinate is what a plot has along one axis.
type coordinate struct {
	name string
	of   func(*study.Job) table.Cell
}

const (
	maxLabelled = 2 * chart.MaxCurves // curves with a style and a legend entry each
	maxJoined   = 200                 // more curves than this only blacken the plot, and are drawn as points
)

// plotter draws a [Request], and notes what a reader of the plot should know.
type plotter struct {
	*study.Study
	x, y  coordinate
	lines chart.Lines
	notes []string
}

// Columns draws one column against another. Its notes say what was left out or is doubtful.
func Columns(ctx context.Context, s *study.Study, r Request) (lines chart.Lines, notes []string, err error) {
	keptAxes := []string{r.X}
	if r.Unconverged {
		keptAxes = append(keptAxes, "max_iterations")
	}
	p := plotter{Study: forCurves(s, keptAxes...), x: coordinate{name: r.X}, y: coordinate{name: r.Y}}
	for _, c := range []*coordinate{&p.x, &p.y} {
		if c.of, err = s.Value(ctx, c.name); err != nil {
			return lines, nil, err
		}
	}
	jobs := p.keep(s.Jobs, "without a result", func(j *study.Job) bool { return j.State == store.Done })
	if !r.Unconverged {
		jobs = p.keep(jobs, "that did not converge, which --unconverged would draw", (*study.Job).Converged)
	}
	for _, c := range []coordinate{p.x, p.y} {
		why := "without a number for " + table.Printable(c.name)
		if isError(c.name) {
			why += ", which needs an exact solution"
		}
		jobs = p.keep(jobs, why, func(j *study.Job) bool { return chart.Axis{}.CanPlot(c.of(j).Number()) })
	}
	p.lines.X = p.x.axis(jobs, r.XScale)
	p.lines.Y = p.y.axis(jobs, r.YScale)
	if r.XScale == AutoScale && r.X == "h" && !p.lines.Y.Log && slices.Contains(s.Quantities(), r.Y) {
		p.lines.X.Log, p.lines.X.FromZero = false, true // so that values are seen to approach their limit at h = 0
	}
	jobs = p.keep(jobs, "with a value that is not positive, on a logarithmic axis", func(j *study.Job) bool {
		return p.lines.X.CanPlot(p.x.of(j).Number()) && p.lines.Y.CanPlot(p.y.of(j).Number())
	})
	if len(jobs) == 0 {
		return lines, nil, cli.Usagef("there is nothing to draw. %s", cmp.Or(strings.Join(p.notes, " "), "No job matches."))
	}
	p.addCurves(jobs)
	p.noteDoubts(jobs)
	if p.lines.X.Log && p.lines.Y.Log && isError(r.Y) && study.IsMeshColumn(r.X) {
		p.lines.Slope = guideSlope(p.lines.Curves)
	}
	return p.lines, p.notes, nil
}

// keep returns the wanted jobs, and notes how many others there were.
func (p *plotter) keep(jobs []*study.Job, why string, wanted func(*study.Job) bool) []*study.Job {
	kept := study.Filter(jobs, wanted)
	if gone := len(jobs) - len(kept); gone > 0 {
		p.notes = append(p.notes, fmt.Sprintf("Left out: %s %s.", english.Plural(gone, "job", ""), why))
	}
	return kept
}

// axis is logarithmic for errors and h, and for other positive values that span a wide range.
func (c coordinate) axis(jobs []*study.Job, scale Scale) chart.Axis {
	lo, hi := math.Inf(1), math.Inf(-1)
	whole := true
	for _, j := range jobs {
		v := c.of(j).Number()
		lo, hi = min(lo, v), max(hi, v)
		whole = whole && v == math.Trunc(v)
	}
	span := logSpan
	if study.IsMeshColumn(c.name) || isTime(c.name) {
		span = logSpanOfCost
	}
	wide := lo > 0 && hi >= span*lo
	log := wide || c.name == "h" || isError(c.name) && hi > 0
	if scale == LogScale || scale == LinearScale {
		log = scale == LogScale
	}
	return chart.Axis{
		Label: axisLabel(c.name), Log: log, Whole: whole,
		FromZero: c.name == "iterations" || isTime(c.name),
	}
}

func doubtful(j *study.Job) bool {
	return !j.Converged() || j.Warned() || j.NotFalling()
}

const doubtfulLabel = "has a warning"

func (p *plotter) noteDoubts(jobs []*study.Job) {
	crossed := study.Filter(jobs, doubtful)
	if len(crossed) == 0 {
		return
	}
	warned := study.Filter(crossed, (*study.Job).Converged)
	var meanings []string
	if len(warned) > 0 {
		meanings = append(meanings, doubtfulLabel)
		var others []solver.Reason
		if slices.ContainsFunc(warned, (*study.Job).NotFalling) {
			others = append(others, study.ErrorNotFalling)
		}
		codes := study.WarningCodes(warned, others...)
		p.notes = append(p.notes, fmt.Sprintf("Crossed: %s with warnings (%s).", english.Plural(len(warned), "job", ""), codes))
	}
	if unconverged := len(crossed) - len(warned); unconverged > 0 {
		meanings = append(meanings, "did not converge")
		p.notes = append(p.notes, fmt.Sprintf("Crossed: %s that did not converge.", english.Plural(unconverged, "job", "")))
	}
	p.lines.Doubtful = strings.Join(meanings, " or ")
}

// guideSlope returns the median slope between the last two points of each line, to the nearest
// half. It is zero, for no guide, if the errors hardly fall.
func guideSlope(curves []chart.Curve) float64 {
	var slopes []float64
	for _, c := range curves {
		for i := 1; i < len(c.Points); i++ {
			a, b := c.Points[i-1], c.Points[i]
			endsLine := !b.Detached && (i == len(c.Points)-1 || c.Points[i+1].Detached)
			if endsLine && a.Y > 0 && b.Y > 0 && a.X != b.X {
				slopes = append(slopes, math.Log(b.Y/a.Y)/math.Log(b.X/a.X))
			}
		}
	}
	if len(slopes) == 0 {
		return 0
	}
	slices.Sort(slopes)
	return math.Round(2*slopes[len(slopes)/2]) / 2
}
