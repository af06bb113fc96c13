package plot

import (
	"cmp"
	"context"
	"fmt"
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

// Request asks for one or more columns against another.
type Request struct {
	X              string
	Y              []string // if empty, the column that best shows the convergence
	XScale, YScale Scale
	Unconverged    bool // results that did not converge are drawn, with a cross
}

const (
	maxLabelled = 2 * chart.MaxCurves // curves with a style and a legend entry each
	maxJoined   = 200                 // more curves than this only blacken the plot, and are drawn as points
)

// plotter draws a [Request], and notes what a reader of the plot should know.
type plotter struct {
	*study.Study
	x     coordinate
	ys    []coordinate
	lines chart.Lines
	notes []string
}

// Columns draws one or more columns against another. Its notes say what was left out or is doubtful.
func Columns(ctx context.Context, s *study.Study, r Request) (lines chart.Lines, notes []string, err error) {
	keptAxes := []string{r.X}
	if r.Unconverged {
		keptAxes = append(keptAxes, "max_iterations")
	}
	p := plotter{Study: forCurves(s, keptAxes...)}
	if err := p.findColumns(ctx, r); err != nil {
		return lines, nil, err
	}
	jobs := p.keep(s.Jobs, "without a result", func(j *study.Job) bool { return j.State == store.Done })
	if !r.Unconverged {
		jobs = p.keep(jobs, "that did not converge, which --unconverged would draw", (*study.Job).Converged)
	}
	jobs = p.keep(jobs, p.x.whyMissing(), p.x.placedOn(chart.Axis{}))
	jobs = p.keepAny(jobs, func(y coordinate) []*study.Job { return p.keep(jobs, y.whyMissing(), y.placedOn(chart.Axis{})) })
	p.lines.X = axisOf([]coordinate{p.x}, jobs, r.XScale)
	p.lines.Y = axisOf(p.ys, jobs, r.YScale)
	if r.XScale == AutoScale && r.X == "h" && !p.lines.Y.Log && all(p.ys, coordinate.hasLimit) {
		p.lines.X.Log, p.lines.X.FromZero = false, true // so that values are seen to approach their limit at h = 0
	}
	const notPositive = "with a value%s that is not positive, on a logarithmic axis"
	jobs = p.keep(jobs, fmt.Sprintf(notPositive, ""), p.x.placedOn(p.lines.X))
	jobs = p.keepAny(jobs, func(y coordinate) []*study.Job {
		why := fmt.Sprintf(notPositive, " of "+table.Printable(y.name))
		return p.keep(study.Filter(jobs, y.placedOn(chart.Axis{})), why, y.placedOn(p.lines.Y))
	})
	if len(jobs) == 0 {
		return lines, nil, cli.Usagef("there is nothing to draw. %s", cmp.Or(strings.Join(p.notes, " "), "No job matches."))
	}
	p.addCurves(jobs)
	p.noteDoubts(jobs)
	return p.lines, p.notes, nil
}

func (p *plotter) findColumns(ctx context.Context, r Request) (err error) {
	if p.x, err = newCoordinate(ctx, p.Study, r.X); err != nil {
		return err
	}
	if len(r.Y) == 0 {
		r.Y = []string{p.defaultColumn()}
	}
	for i, name := range r.Y {
		y, err := newCoordinate(ctx, p.Study, name)
		if err != nil {
			return err
		}
		if !slices.Contains(r.Y[:i], name) {
			p.ys = append(p.ys, y)
		}
	}
	return nil
}

// defaultColumn is error_l2 if a job has it. Otherwise it is the first quantity that they show, as its deviation if it has one.
func (p *plotter) defaultColumn() string {
	const usual = "error_l2"
	converged := study.Filter(p.Jobs, (*study.Job).Converged)
	if !all(converged, (*study.Job).LacksExact) {
		return usual
	}
	for i, name := range p.Quantities() {
		if !slices.ContainsFunc(converged, func(j *study.Job) bool { return j.Shows(i) }) {
			continue
		}
		if slices.ContainsFunc(p.Finest, func(j *study.Job) bool { return approachesLimit([]*study.Job{j}, i) }) {
			name += study.DeviationSuffix
		}
		p.notes = append(p.notes, "Without an exact solution there is no error to draw, so --y is "+name+".")
		return name
	}
	return usual
}

// keepAny returns the jobs that are kept for at least one of the columns along y.
func (p *plotter) keepAny(jobs []*study.Job, keptFor func(y coordinate) []*study.Job) []*study.Job {
	kept := map[*study.Job]bool{}
	for _, y := range p.ys {
		for _, j := range keptFor(y) {
			kept[j] = true
		}
	}
	return study.Filter(jobs, func(j *study.Job) bool { return kept[j] })
}

// keep returns the wanted jobs, and notes how many others there were.
func (p *plotter) keep(jobs []*study.Job, why string, wanted func(*study.Job) bool) []*study.Job {
	kept := study.Filter(jobs, wanted)
	if gone := len(jobs) - len(kept); gone > 0 {
		p.notes = append(p.notes, fmt.Sprintf("Left out: %s %s.", english.Plural(gone, "job", ""), why))
	}
	return kept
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
