package mesh

import (
	"math"
	"slices"
)

// A cutter is one thread's part of [Mesh.Cut].
type cutter struct {
	*Mesh
	inside, boundary PointFunc

	line, points Rows
	values       []float64
	rays         []ray
}

// A ray is searched for the boundary, which lies between lo and hi.
type ray struct {
	from, step Point
	lo, hi     float64
}

func (c *cutter) evaluate(f PointFunc, at Rows) []float64 {
	c.values = slices.Grow(c.values[:0], len(at[0]))[:len(at[0])]
	f(c.values, at)
	return c.values
}

func (c *cutter) findRuns(k int) (runs []run) {
	if !c.interior(c.Place(1, k)) {
		return nil
	} else if c.inside == nil {
		return []run{{first: 1, end: c.N + 1}}
	}
	if c.line[0] == nil {
		c.line[0] = c.Nodes().Axes[0][1 : c.N+1]
	}
	// A node is in if it is, and so are the points a margin from it. Those differ from the row in
	// one coordinate, so each takes one more evaluation along it.
	in, p := make([]bool, c.N+2), c.Point(0, k)
	for probe := -1; probe < 2*c.Dim; probe++ {
		at, shifted := c.line, p
		if probe >= 0 {
			shifted = c.advance(p, c.direction(probe), margin)
		}
		if at[1], at[2] = shifted[1:2], shifted[2:]; probe == 0 || probe == 1 {
			c.points[0] = c.points[0][:0]
			for _, x := range at[0] {
				c.points[0] = append(c.points[0], x+margin*c.H[0]*float64(1-2*probe))
			}
			at[0] = c.points[0]
		}
		found := false
		for i, v := range c.evaluate(c.inside, at) {
			in[i+1] = v > 0 && (probe < 0 || in[i+1])
			found = found || in[i+1]
		}
		if !found {
			return nil
		}
	}
	for j := 1; j <= c.N; j++ {
		if in[j] && !in[j-1] {
			runs = append(runs, run{first: j})
		}
		if in[j] {
			runs[len(runs)-1].end = j + 1
		}
	}
	return runs
}

// reached returns the places along x from which an arm of row k reaches a node with a value: an
// unknown or, on a box, any node.
func (c *cutter) reached(k, arm int) (places []run) {
	e, place := c.direction(arm), c.Place(0, k)
	for axis := 1; axis < c.Dim; axis++ {
		if i := place[axis] + e[axis]; i < 0 || i > c.N+1 {
			return nil
		}
	}
	if c.inside == nil {
		return []run{{first: -e[0], end: c.N + 2 - e[0]}}
	}
	for _, r := range c.rows[k+c.rowOf(e)].runs {
		places = append(places, run{first: r.first - e[0], end: r.end - e[0]})
	}
	return places
}

// toBox returns the fraction of a vector from a place to the box's boundary.
func (m *Mesh) toBox(place, e Vector) float64 {
	theta := math.Inf(1)
	for axis := range m.Dim {
		if e[axis] > 0 {
			theta = min(theta, float64(m.N+1-place[axis])/float64(e[axis]))
		} else if e[axis] < 0 {
			theta = min(theta, float64(place[axis])/float64(-e[axis]))
		}
	}
	return theta
}

func (c *cutter) findCuts(k int) (cuts []Cut) {
	type end struct{ j, arm int }
	var ends []end
	for arm := range 2 * len(c.Vectors) {
		for _, own := range c.rows[k].runs {
			j := own.first
			for _, r := range append(c.reached(k, arm), run{first: own.end, end: own.end}) {
				for ; j < min(r.first, own.end); j++ {
					ends = append(ends, end{j, arm})
				}
				j = max(j, r.end)
			}
		}
	}
	if ends == nil {
		return nil
	}
	slices.SortStableFunc(ends, func(a, b end) int { return a.j - b.j })

	// An arm along an axis has further rays, a margin to its side, which give the boundary's slope.
	sloped := func(arm int) bool { return c.inside != nil && arm < 2*c.Dim }
	c.rays = c.rays[:0]
	for _, e := range ends {
		r := ray{from: c.Point(e.j, k), hi: 1}
		for axis, cells := range c.direction(e.arm) {
			r.step[axis] = float64(cells) * c.H[axis]
		}
		if sloped(e.arm) {
			r.hi = 2
		}
		r.hi = min(r.hi, c.toBox(c.Place(e.j, k), c.direction(e.arm)))
		c.rays = append(c.rays, r)
		for axis := 0; axis < c.Dim && sloped(e.arm); axis++ {
			if beside := r; axis != e.arm/2 {
				beside.from = c.advance(r.from, c.Vectors[axis], margin)
				c.rays = append(c.rays, beside)
			}
		}
	}
	c.bisect()

	c.points = c.points.First(0)
	rays := c.rays
	for _, e := range ends {
		if len(cuts) == 0 || cuts[len(cuts)-1].J != e.j {
			cuts = append(cuts, Cut{e.j, make([]Arm, 2*len(c.Vectors))})
		}
		r, arm := rays[0], &cuts[len(cuts)-1].Arms[e.arm]
		if rays, arm.Theta = rays[1:], min(max(r.lo, margin*margin), 1); sloped(e.arm) {
			sum := 1.0
			for range c.Dim - 1 {
				slope := (rays[0].lo - r.lo) / margin
				sum, rays = sum+slope*slope*slope*slope, rays[1:]
			}
			arm.share = 1 / sum
		}
		c.points.Append(c.advance(r.from, c.direction(e.arm), arm.Theta), c.Dim)
	}
	cut := 0
	for i, value := range c.evaluate(c.boundary, c.points) {
		if cuts[cut].J != ends[i].j {
			cut++
		}
		cuts[cut].Arms[ends[i].arm].Value = value
	}
	return cuts
}

// bisect moves the lo of each ray to the last point inside the domain, where the data is defined.
func (c *cutter) bisect() {
	if c.inside == nil {
		for i := range c.rays {
			c.rays[i].lo = c.rays[i].hi
		}
		return
	}
	for axis := range c.Dim {
		c.points[axis] = slices.Grow(c.points[axis][:0], len(c.rays))[:len(c.rays)]
	}
	for range 52 {
		for axis := range c.Dim {
			row := c.points[axis]
			for i := range c.rays {
				r := &c.rays[i]
				row[i] = r.from[axis] + (r.lo+r.hi)/2*r.step[axis]
			}
		}
		for i, v := range c.evaluate(c.inside, c.points) {
			if r := &c.rays[i]; v > 0 {
				r.lo = (r.lo + r.hi) / 2
			} else {
				r.hi = (r.lo + r.hi) / 2
			}
		}
	}
}
