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

// addCurves draws a line for each series, or a scatter if the jobs form none.
func (p *plotter) addCurves(jobs []*study.Job) {
	along, series := p.along(jobs)
	differ := slices.DeleteFunc(study.Without(p.Axes, along.Name), func(a study.Axis) bool { return !study.Varies(jobs, a) })
	p.lines.Title = titleOf(p.Study, jobs, differ)
	styled := differ
	if series == nil || len(series) > maxLabelled {
		styled = fewStyles(jobs, study.Without(differ, p.x.name, p.y.name))
	}
	if len(series) > maxLabelled {
		const crowded = "There are %d series, too many for the legend to name each; --where chooses among them."
		p.notes = append(p.notes, fmt.Sprintf(crowded, len(series)))
	}
	quantity := slices.Index(p.Quantities(), p.y.name)
	limits := quantity >= 0 && study.IsMeshColumn(p.x.name) && along.Name == "n" && len(series) <= maxLabelled
	if limits {
		p.notes = append(p.notes, limitDoubts(series, quantity)...)
	}
	timed := isTime(p.x.name) || isTime(p.y.name)
	if note := p.MixedThreadsNoteOn(jobs); timed && note != "" {
		p.notes = append(p.notes, note)
	}
	var many func(*study.Job) bool
	isThreads := func(a study.Axis) bool { return a.Name == "threads_requested" }
	showsThreads := p.x.name == "threads" || isThreads(along) || slices.ContainsFunc(styled, isThreads)
	if timed && !showsThreads {
		many = markThreads(&p.lines, jobs)
	}
	machines := timed && slices.ContainsFunc(jobs, func(j *study.Job) bool { return j.CPU != jobs[0].CPU })
	for _, styledAlike := range study.Group(jobs, styled) {
		for _, alike := range study.Partition(styledAlike, func(j *study.Job) string { return when(machines, j.CPU) }) {
			machine := when(machines, study.Truncate(table.Printable(alike[0].CPU)))
			curve := chart.Curve{Label: study.Join(study.Label(alike[0], styled), machine)}
			curve.Label = cmp.Or(curve.Label, when(len(styled) > 0, "default"))
			if series == nil || len(series) > maxJoined {
				curve.Points = p.scatter(alike, many)
			} else {
				for _, one := range study.Group(alike, differ) {
					points := p.line(one, along)
					fillMarkers(points, study.Group(one, []study.Axis{along}), many)
					points[0].Detached = true
					curve.Points = append(curve.Points, points...)
				}
			}
			if limits {
				curve.Limit = limitOf(alike, quantity)
			}
			p.lines.Curves = append(p.lines.Curves, curve)
		}
	}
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
func (p *plotter) line(jobs []*study.Job, along study.Axis) (points []chart.Point) {
	for _, repeats := range study.Group(jobs, []study.Axis{along}) {
		point := chart.Point{Doubtful: slices.ContainsFunc(repeats, doubtful)}
		point.X, _, _ = study.MedianAndRange(repeats, p.x.of)
		point.Y, point.Low, point.High = study.MedianAndRange(repeats, p.y.of)
		points = append(points, point)
	}
	return points
}

func (p *plotter) scatter(jobs []*study.Job, filled func(*study.Job) bool) []chart.Point {
	points := make([]chart.Point, len(jobs))
	for i, j := range jobs {
		points[i] = chart.Point{
			X: p.x.of(j).Number(), Y: p.y.of(j).Number(),
			Detached: true, Doubtful: doubtful(j), Filled: filled != nil && filled(j),
		}
	}
	return points
}
