package mesh

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
)

const (
	// bisections narrow a ray to the last bit of its length.
	bisections = 52

	// leastTheta keeps an arm's weights finite, and its Theta apart from that of an arm that is not cut.
	leastTheta = margin * margin

	// slopeReach is how many cells the rays that give the boundary's slope may go. Those beside an
	// arm can meet the boundary beyond the next node.
	slopeReach = 2
)

// A cutter is one thread's part of [Mesh.Cut].
type cutter struct {
	*Mesh
	inside, boundary PointFunc

	line, points Rows
	values       []float64
	rays         []ray

	// Of the arms that the thread has cut.
	ends      kernel.Interval // their boundary values
	least     float64         // Theta
	notFinite bool            // some boundary value is not finite
}

// A ray is searched for the boundary, which lies between lo and hi.
type ray struct {
	from, step Point
	lo, hi     float64
}

// A cutArm names an arm of node j that ends on the boundary.
type cutArm struct{ j, arm int }

func (c *cutter) evaluate(f PointFunc, at Rows) []float64 {
	c.values = slices.Grow(c.values[:0], len(at[0]))[:len(at[0])]
	f(c.values, at)
	return c.values
}

// findRuns returns the unknowns of row k.
func (c *cutter) findRuns(k int) (runs []run) {
	if !c.interior(c.Place(1, k)) {
		return nil
	}
	if c.inside == nil {
		return []run{{first: 1, end: c.N + 1}}
	}
	in := c.wellInside(k)
	for i := range in {
		if !in[i] {
			continue
		}
		j := i + 1
		if i == 0 || !in[i-1] {
			runs = append(runs, run{first: j})
		}
		runs[len(runs)-1].end = j + 1
	}
	return runs
}

// wellInside says of each interior node of row k whether it lies in the domain, with the points a
// margin from it along each axis. It returns nil if none does.
func (c *cutter) wellInside(k int) []bool {
	if c.line[0] == nil {
		c.line[0] = c.Nodes().Axes[0][1 : c.N+1]
	}
	in, start := slices.Repeat([]bool{true}, c.N), c.Point(0, k)
	// keepInside strikes out the nodes whose point on a line along x is outside.
	keepInside := func(xs []float64, through Point) (someLeft bool) {
		for i, v := range c.evaluate(c.inside, Rows{xs, through[1:2], through[2:]}) {
			in[i] = in[i] && v > 0
		}
		return slices.Contains(in, true)
	}
	if !keepInside(c.line[0], start) {
		return nil
	}
	for arm := range 2 * c.Dim {
		e, xs := c.direction(arm), c.line[0]
		if e[0] != 0 {
			xs = c.shiftedLine(e[0])
		}
		if !keepInside(xs, c.advance(start, e, margin)) {
			return nil
		}
	}
	return in
}

// shiftedLine returns the x of the interior nodes, moved by a margin in the direction of a sign.
func (c *cutter) shiftedLine(sign int) []float64 {
	c.points[0] = c.points[0][:0]
	for _, x := range c.line[0] {
		c.points[0] = append(c.points[0], x+margin*c.H[0]*float64(sign))
	}
	return c.points[0]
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

// findCuts returns the unknowns of row k that have an arm on the boundary.
func (c *cutter) findCuts(k int) (cuts []Cut) {
	ends := c.cutArms(k)
	if len(ends) == 0 {
		return nil
	}
	c.rays = c.rays[:0]
	for _, end := range ends {
		c.addRays(k, end)
	}
	c.bisect()

	c.points = c.points.First(0)
	rays := c.rays
	for _, end := range ends {
		if len(cuts) == 0 || cuts[len(cuts)-1].J != end.j {
			cuts = append(cuts, Cut{J: end.j, Arms: make([]Arm, 2*len(c.Vectors))})
		}
		own, arm := rays[0], &cuts[len(cuts)-1].Arms[end.arm]
		rays = rays[1:]
		arm.Theta = min(max(own.lo, leastTheta), 1)
		if c.needsSlope(end.arm) {
			arm.share = shareOf(own, rays[:c.Dim-1])
			rays = rays[c.Dim-1:]
		}
		c.points.Append(c.advance(own.from, c.direction(end.arm), arm.Theta), c.Dim)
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

// cutArms lists the arms of row k that reach no node with a value, node after node.
func (c *cutter) cutArms(k int) (ends []cutArm) {
	for arm := range 2 * len(c.Vectors) {
		for _, own := range c.rows[k].runs {
			// They start in the gaps between the places that do reach one. An empty run closes the last gap.
			j := own.first
			for _, r := range append(c.reached(k, arm), run{first: own.end, end: own.end}) {
				for ; j < min(r.first, own.end); j++ {
					ends = append(ends, cutArm{j, arm})
				}
				j = max(j, r.end)
			}
		}
	}
	slices.SortStableFunc(ends, func(a, b cutArm) int { return a.j - b.j })
	return ends
}

// needsSlope reports whether an arm has a share in integrals, which depends on the boundary's slope.
func (c *cutter) needsSlope(arm int) bool { return c.inside != nil && c.alongAxis(arm) }

// addRays adds the ray of an arm. If it needs the slope, one follows for each other axis, a margin to its side.
func (c *cutter) addRays(k int, end cutArm) {
	e := c.direction(end.arm)
	own := ray{from: c.Point(end.j, k), hi: 1}
	for axis, cells := range e {
		own.step[axis] = float64(cells) * c.H[axis]
	}
	if c.needsSlope(end.arm) {
		own.hi = slopeReach
	}
	own.hi = min(own.hi, c.toBox(c.Place(end.j, k), e))
	c.rays = append(c.rays, own)
	if !c.needsSlope(end.arm) {
		return
	}
	for axis := range c.Dim {
		if axis != end.arm/2 {
			beside := own
			beside.from = c.advance(own.from, c.Vectors[axis], margin)
			c.rays = append(c.rays, beside)
		}
	}
}

// shareOf returns an arm's share, from where its own ray and those beside it met the boundary.
func shareOf(own ray, beside []ray) float64 {
	sum := 1.0
	for _, r := range beside {
		slope := (r.lo - own.lo) / margin
		sum += slope * slope * slope * slope
	}
	return 1 / sum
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
	for range bisections {
		for axis := range c.Dim {
			row := c.points[axis]
			for i := range c.rays {
				r := &c.rays[i]
				row[i] = r.from[axis] + (r.lo+r.hi)/2*r.step[axis]
			}
		}
		for i, v := range c.evaluate(c.inside, c.points) {
			r := &c.rays[i]
			if v > 0 {
				r.lo = (r.lo + r.hi) / 2
			} else {
				r.hi = (r.lo + r.hi) / 2
			}
		}
	}
}
