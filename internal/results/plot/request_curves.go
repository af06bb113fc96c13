package plot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
)

// along finds the parameter that changes along a curve: x itself, or else one that x depends on, as h does on n.
func (p *plotter) along(jobs []*study.Job) (_ study.Axis, series [][]*study.Job) {
	candidates := slices.Clone(p.Axes)
	if own, varies := p.Axis(p.x.name); varies {
		candidates = []study.Axis{own}
	}
	for _, a := range slices.Backward(candidates) {
		if slices.ContainsFunc(jobs, func(j *study.Job) bool { return !a.Of(j).IsNumber() }) {
			continue
		}
		series := study.Group(jobs, study.Without(p.Axes, a.Name))
		movesAlongX := func(curve []*study.Job) bool {
			return study.Varies(curve, a) && slices.ContainsFunc(curve, func(j *study.Job) bool { return p.x.of(j) != p.x.of(curve[0]) })
		}
		if slices.ContainsFunc(series, movesAlongX) {
			return a, series
		}
	}
	return study.Axis{}, nil
}

// An arrangement says how the jobs of a plot form curves, whichever column is drawn.
type arrangement struct {
	along    study.Axis     // it changes along a line
	series   [][]*study.Job // the lines; nil if the jobs form none
	differ   []study.Axis   // these tell the lines apart
	styled   []study.Axis   // those of them that the legend names
	machines bool           // each processor has its own curves
	filled   func(*study.Job) bool
}

// addCurves draws a line for each column and series, or a scatter if the jobs form none.
func (p *plotter) addCurves(jobs []*study.Job) {
	a := p.arrange(jobs)
	p.lines.Title = titleOf(p.Study, jobs, a.differ)
	for _, y := range p.ys {
		curves := p.curves(y, study.Filter(jobs, y.placedOn(p.lines.Y)), a)
		if p.lines.X.Log && p.lines.Y.Log && y.vanishes() && study.IsMeshColumn(p.x.name) {
			addGuide(curves)
		}
		p.lines.Curves = append(p.lines.Curves, curves...)
	}
}

func (p *plotter) arrange(jobs []*study.Job) (a arrangement) {
	a.along, a.series = p.along(jobs)
	a.differ = slices.DeleteFunc(study.Without(p.Axes, a.along.Name), func(x study.Axis) bool { return !study.Varies(jobs, x) })
	a.styled = a.differ
	if a.series == nil || len(a.series) > maxLabelled {
		drawn := []string{p.x.name}
		for _, y := range p.ys {
			drawn = append(drawn, y.name)
		}
		a.styled = fewStyles(jobs, study.Without(a.differ, drawn...))
	}
	if len(a.series) > maxLabelled {
		const crowded = "There are %d series, too many for the legend to name each; --where chooses among them."
		p.notes = append(p.notes, fmt.Sprintf(crowded, len(a.series)))
	}
	if !p.x.isTime() && !slices.ContainsFunc(p.ys, coordinate.isTime) {
		return a
	}
	if note := p.MixedThreadsNoteOn(jobs); note != "" {
		p.notes = append(p.notes, note)
	}
	isThreads := func(x study.Axis) bool { return x.Name == "threads_requested" }
	showsThreads := p.x.name == "threads" || isThreads(a.along) || slices.ContainsFunc(a.styled, isThreads)
	if !showsThreads {
		a.filled = markThreads(&p.lines, jobs)
	}
	a.machines = slices.ContainsFunc(jobs, func(j *study.Job) bool { return j.CPU != jobs[0].CPU })
	return a
}

// curves draws one column, of jobs that all have it.
func (p *plotter) curves(y coordinate, jobs []*study.Job, a arrangement) (curves []chart.Curve) {
	several := len(p.ys) > 1
	limits := y.quantity >= 0 && study.IsMeshColumn(p.x.name) && a.along.Name == "n"
	curveIsSeries := len(a.series) <= maxLabelled
	if limits {
		for _, doubt := range limitDoubts(study.Group(jobs, a.differ), y.quantity) {
			p.notes = append(p.notes, when(several, table.Printable(y.name)+": ")+doubt)
		}
	}
	if limits && !y.deviation && len(a.series) > 1 && slices.ContainsFunc(jobs, (*study.Job).Extrapolated) {
		p.notes = append(p.notes, "--y "+table.Printable(y.name)+study.DeviationSuffix+" shows how fast each series converges.")
	}
	for _, styledAlike := range study.Group(jobs, a.styled) {
		for _, alike := range study.Partition(styledAlike, func(j *study.Job) string { return when(a.machines, j.CPU) }) {
			machine := when(a.machines, study.Truncate(table.Printable(alike[0].CPU)))
			label := cmp.Or(study.Join(study.Label(alike[0], a.styled), machine), when(len(a.styled) > 0, "default"))
			curve := chart.Curve{Label: study.Join(when(several, y.label), label), Points: p.points(y, alike, a)}
			switch {
			case !limits || !curveIsSeries:
			case y.deviation:
				curve.Label = study.Join(curve.Label, doubtOfLimit(alike, y.quantity))
			default:
				curve.Limit = limitOf(alike, y.quantity)
			}
			curves = append(curves, curve)
		}
	}
	return curves
}

// points returns those of one curve, which may hold several lines.
func (p *plotter) points(y coordinate, jobs []*study.Job, a arrangement) (points []chart.Point) {
	if a.series == nil || len(a.series) > maxJoined {
		return p.scatter(y, jobs, a.filled)
	}
	for _, series := range study.Group(jobs, a.differ) {
		line := p.line(y, series, a.along)
		fillMarkers(line, study.Group(series, []study.Axis{a.along}), a.filled)
		line[0].Detached = true
		points = append(points, line...)
	}
	return points
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// fewStyles picks the axes that colours can tell apart, those with the fewest values first.
func fewStyles(jobs []*study.Job, axes []study.Axis) (styled []study.Axis) {
	counts := map[study.Axis]int{}
	for _, a := range axes {
		counts[a] = len(a.Values(jobs))
	}
	styles := 1
	for _, a := range slices.SortedStableFunc(slices.Values(axes), func(a, b study.Axis) int { return counts[a] - counts[b] }) {
		styles *= counts[a]
		sharedByJobs := 2*counts[a] <= len(jobs)
		if styles > chart.MaxCurves || !sharedByJobs {
			break
		}
		styled = append(styled, a)
	}
	slices.SortFunc(styled, study.ByColumn)
	return styled
}

// line has a point for each value of the axis, with the median and the range of its repeats.
func (p *plotter) line(y coordinate, jobs []*study.Job, along study.Axis) (points []chart.Point) {
	for _, repeats := range study.Group(jobs, []study.Axis{along}) {
		point := chart.Point{Doubtful: slices.ContainsFunc(repeats, doubtful)}
		point.X, _, _ = study.MedianAndRange(repeats, p.x.of)
		point.Y, point.Low, point.High = study.MedianAndRange(repeats, y.of)
		points = append(points, point)
	}
	return points
}

func (p *plotter) scatter(y coordinate, jobs []*study.Job, filled func(*study.Job) bool) []chart.Point {
	points := make([]chart.Point, len(jobs))
	for i, j := range jobs {
		points[i] = chart.Point{
			X: p.x.of(j).Number(), Y: y.of(j).Number(),
			Detached: true, Doubtful: doubtful(j), Filled: filled != nil && filled(j),
		}
	}
	return points
}
