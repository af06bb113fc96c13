package sweep

import (
	"fmt"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
)

// assemble combines each case with params, the sample and the overrides, and counts the jobs.
func (d *builder) assemble(r *reader) {
	if d.cases == nil {
		d.cases = []sweepCase{{location: d.paramsLocation}}
	}
	var jobs float64
	longest := &axis{location: d.paramsLocation}
	d.sampled = d.sample.axes(r)
	common := d.params.with(d.sampled)
	for _, c := range d.cases {
		g := common.with(c.crossProduct).with(d.overrides)
		if g.find(pN) < 0 && !d.malformed {
			r.Add(c.location, `the mesh is missing; give n, cells or h, such as "n: 50"`)
		}
		for _, a := range g {
			if a.size > longest.size {
				longest = a
			}
		}
		jobs += g.size() * float64(max(d.repeats, 1))
		d.products = append(d.products, g)
	}
	if !d.malformed {
		d.checkUserProblems(r)
		d.defaultEuler(r)
	}
	if jobs > float64(r.maxJobs) {
		detail := ""
		if longest.size > 1 {
			detail = fmt.Sprintf(" (%s takes %s values)", longest.name, formatCount(longest.size))
		}
		r.Add(longest.location, "the sweep has %s jobs%s, over the limit of %s; shrink it, or raise --max-jobs",
			formatCount(jobs), detail, diagnostic.WithCommas(r.maxJobs))
	}
}

func formatCount(n float64) string {
	const largestExact = 1e15
	if n > largestExact {
		return "more than 10^15"
	}
	return diagnostic.WithCommas(int(n))
}

// expand fills in the ranges of a sweep that is within its limit, and checks what needs their values.
func (d *builder) expand(r *reader) {
	for _, g := range d.products {
		g.expand()
	}
	for _, a := range d.params {
		if i := d.sampled.indexOfSame(a); i >= 0 {
			r.Warn(a.location, "sample gives %s too, so this one has no effect", d.sampled[i].name)
		} else {
			d.axes = append(d.axes, a)
		}
	}
	d.axes = append(d.axes, d.sampled...)
	for _, c := range d.cases {
		d.axes = append(d.axes, c.crossProduct...)
	}
	d.axes = append(d.axes, d.overrides...)
	for _, a := range d.axes {
		r.warnOfRepeats(a)
	}
	d.checkWidths(r)
	d.defineOutputs(r)
	if r.Count == 0 {
		d.checkFileFormulas(r)
	}
}
