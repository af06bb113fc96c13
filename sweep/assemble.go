package sweep

import (
	"fmt"
	"slices"
)

// assemble lays the cases over params and counts the jobs.
func (d *draft) assemble(r *reader) {
	if d.cases == nil {
		d.cases = []sweepCase{{place: d.paramsPlace}}
	}
	var jobs float64
	longest := &axis{place: d.paramsPlace}
	for _, c := range d.cases {
		g := d.params.with(c.grid).with(d.overrides)
		if g.find(pN) < 0 && !d.unreadable {
			r.add(c.place, `the mesh is missing; give n, cells or h, such as "n: 50"`)
		}
		for _, a := range g {
			if a.size > longest.size {
				longest = a
			}
		}
		jobs += g.size() * float64(max(d.repeats, 1))
		d.grids = append(d.grids, g)
	}
	if !d.unreadable {
		d.checkOwnProblems(r)
		d.supplyEuler(r)
	}
	if jobs > float64(r.maxJobs) {
		detail := ""
		if longest.size > 1 {
			detail = fmt.Sprintf(" (%s takes %s values)", longest.name, formatCount(longest.size))
		}
		r.add(longest.place, "the sweep has %s jobs%s, over the limit of %s; shrink it, or raise --max-jobs",
			formatCount(jobs), detail, grouped(r.maxJobs))
	}
}

func formatCount(n float64) string {
	if n > 1e15 {
		return "more than 10^15"
	}
	return grouped(int(n))
}

// expand fills in the ranges of a sweep that is within its limit, and checks what needs their values.
func (d *draft) expand(r *reader) {
	for _, g := range d.grids {
		g.expand()
	}
	d.axes = slices.Clone(d.params)
	for _, c := range d.cases {
		d.axes = append(d.axes, c.grid...)
	}
	d.axes = append(d.axes, d.overrides...)
	for _, a := range d.axes {
		r.warnOfRepeats(a)
	}
	d.checkWidths(r)
}
