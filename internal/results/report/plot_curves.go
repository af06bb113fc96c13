package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
)

// along finds the parameter that changes along a curve: x itself, or else one that x depends on, as h does on n.
func (p *plotter) along(jobs []*job) (_ axis, series [][]*job) {
	candidates := slices.Clone(p.axes)
	if own, varies := p.axis(p.x.name); varies {
		candidates = []axis{own}
	}
	for _, a := range slices.Backward(candidates) {
		if slices.ContainsFunc(jobs, func(j *job) bool { return !a.of(j).IsNumber() }) {
			continue
		}
		series := group(jobs, without(p.axes, a.name))
		if slices.ContainsFunc(series, func(curve []*job) bool {
			return varies(curve, a) && slices.ContainsFunc(curve, func(j *job) bool { return p.x.of(j) != p.x.of(curve[0]) })
		}) {
			return a, series
		}
	}
	return axis{}, nil
}

// addCurves draws a line for each series, or a scatter if the jobs form none.
func (p *plotter) addCurves(jobs []*job) {
	along, series := p.along(jobs)
	differ := slices.DeleteFunc(without(p.axes, along.name), func(a axis) bool { return !varies(jobs, a) })
	p.lines.Title = p.title(jobs, differ)
	styled := differ
	if series == nil || len(series) > maxLabelled {
		styled = fewStyles(jobs, without(differ, p.x.name, p.y.name))
	}
	if len(series) > maxLabelled {
		p.notes = append(p.notes, fmt.Sprintf("There are %d series, too many for the legend to name each; --where chooses among them.", len(series)))
	}
	quantity := slices.Index(p.quantities(), p.y.name)
	limits := quantity >= 0 && slices.Contains(meshColumns, p.x.name) && along.name == "n" && len(series) <= maxLabelled
	if limits {
		p.notes = append(p.notes, limitDoubts(series, quantity)...)
	}
	timed := isTime(p.x.name) || isTime(p.y.name)
	var many func(*job) bool
	if timed && p.x.name != "threads" && along.name != "threads_requested" && !slices.ContainsFunc(styled, func(a axis) bool { return a.name == "threads_requested" }) {
		many = markThreads(&p.lines, jobs)
	}
	machines := timed && slices.ContainsFunc(jobs, func(j *job) bool { return j.cpu != jobs[0].cpu })
	for _, styledAlike := range group(jobs, styled) {
		for _, alike := range partition(styledAlike, func(j *job) string { return when(machines, j.cpu) }) {
			curve := chart.Curve{Label: join(label(alike[0], styled), when(machines, truncate(table.Printable(alike[0].cpu))))}
			curve.Label = cmp.Or(curve.Label, when(len(styled) > 0, "default"))
			if series == nil || len(series) > maxJoined {
				curve.Points = p.scatter(alike, many)
			} else {
				for _, one := range group(alike, differ) {
					points := acrossThreads(one, along, many, func(jobs []*job) []chart.Point { return p.line(jobs, along) })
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
func fewStyles(jobs []*job, axes []axis) (styled []axis) {
	counts := map[axis]int{}
	for _, a := range axes {
		counts[a] = len(a.values(jobs))
	}
	styles := 1
	for _, a := range slices.SortedStableFunc(slices.Values(axes), func(a, b axis) int { return counts[a] - counts[b] }) {
		if styles *= counts[a]; styles <= chart.MaxCurves && 2*counts[a] <= len(jobs) {
			styled = append(styled, a)
		} else {
			break
		}
	}
	slices.SortFunc(styled, func(a, b axis) int { return a.column - b.column })
	return styled
}

// line has a point for each value of the axis, with the median and the range of its repeats.
func (p *plotter) line(jobs []*job, along axis) (points []chart.Point) {
	for _, repeats := range group(jobs, []axis{along}) {
		point := chart.Point{Doubtful: slices.ContainsFunc(repeats, doubtful)}
		point.X, _, _ = medianAndRange(repeats, p.x.of)
		point.Y, point.Low, point.High = medianAndRange(repeats, p.y.of)
		points = append(points, point)
	}
	return points
}

func (p *plotter) scatter(jobs []*job, filled func(*job) bool) []chart.Point {
	points := make([]chart.Point, len(jobs))
	for i, j := range jobs {
		points[i] = chart.Point{X: p.x.of(j).Number(), Y: p.y.of(j).Number(), Detached: true, Doubtful: doubtful(j), Filled: filled != nil && filled(j)}
	}
	return points
}
