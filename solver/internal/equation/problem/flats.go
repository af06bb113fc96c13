package problem

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	// shortestFlat is the least length, as a part of the domain's, of a straight piece of its boundary.
	// Any smooth curve is straight to rounding over a short enough one.
	shortestFlat = 0.05

	// leastSine is that of the sharpest angle from which a plane is taken.
	leastSine = 0.4

	// These pick the points of the outline through which a flat is sought, and lines along the axes.
	originStride, rulingStride = 2, 7
)

// flatPoints are, by dimension, how many points of the outline are searched for flats.
var flatPoints = [4]int{2: 48, 3: 160}

// A flat is a segment or a rectangle that covers a straight part of the boundary.
type flat struct {
	corner mesh.Point
	sides  []mesh.Point // one or two, at right angles
	out    mesh.Point   // a step just beyond rounding that leaves a curved domain; zero on a box
}

func plus(p mesh.Point, weight float64, q mesh.Point) mesh.Point {
	return mesh.Point{p[0] + weight*q[0], p[1] + weight*q[1], p[2] + weight*q[2]}
}

func times(weight float64, p mesh.Point) mesh.Point { return plus(mesh.Point{}, weight, p) }

func dot(p, q mesh.Point) float64 { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] }

func length(p mesh.Point) float64 { return math.Sqrt(dot(p, p)) }

// across returns what is left of a vector without its parts along some unit vectors at right angles.
func across(v mesh.Point, units []mesh.Point) mesh.Point {
	for _, e := range units {
		v = plus(v, -dot(v, e), e)
	}
	return v
}

// lattice returns the nodes of a flat with so many cells along each side, row after row.
func (f flat) lattice(cells, dim int) (points mesh.Rows) {
	side, rows, up := cells+1, 1, mesh.Point{}
	if len(f.sides) == 2 {
		rows, up = side, f.sides[1]
	}
	for axis := range dim {
		points[axis] = make([]float64, side*rows)
		step := f.sides[0][axis] / float64(cells)
		for k := range rows {
			first := f.corner[axis] + up[axis]*float64(k)/float64(cells)
			for j := range side {
				points[axis][k*side+j] = first + float64(j)*step
			}
		}
	}
	return points
}

// boxFlats returns the edges of a box, and in three dimensions its faces.
func boxFlats(b mesh.Box) (flats []flat) {
	side := func(axis int) (v mesh.Point) {
		v[axis] = b.Side(axis)
		return v
	}
	for axis := range b.Dim {
		second, third := (axis+1)%b.Dim, (axis+2)%b.Dim
		far := b.Lo
		far[second] = b.Hi[second]
		for _, corner := range []mesh.Point{b.Lo, far} {
			flats = append(flats, flat{corner: corner, sides: []mesh.Point{side(axis)}})
			if b.Dim == 3 {
				flats = append(flats, flat{corner: corner, sides: []mesh.Point{side(axis), side(third)}})
				corner[third] = b.Hi[third]
				flats = append(flats, flat{corner: corner, sides: []mesh.Point{side(axis)}})
			}
		}
	}
	return flats
}

// An outline is a sample of the boundary of a curved domain.
type outline struct {
	*mesh.Mesh
	inside         mesh.PointFunc
	points         []mesh.Point
	centre         mesh.Point
	size, rounding float64 // of the domain, and of a point on its boundary
}

func (p Problem) outline(m *mesh.Mesh) outline {
	o := outline{Mesh: m, inside: p.Points(Inside, m.Width())}
	rows, _ := m.Outline(flatPoints[m.Dim])
	for i := range rows[0] {
		o.points = append(o.points, rows.At(i))
		o.centre = plus(o.centre, 1/float64(len(rows[0])), rows.At(i))
	}
	for _, point := range o.points {
		o.size = max(o.size, 2*length(plus(point, -1, o.centre)))
	}
	o.rounding = dataRoundings * kernel.Epsilon * (o.size + length(o.centre))
	return o
}

// follows returns the places of those points that a step leads out of the domain, and the opposite step into it.
// On a box, the points of a flat all do.
func (o outline) follows(points mesh.Rows, out mesh.Point) []int {
	places := make([]int, len(points[0]))
	for i := range places {
		places[i] = i
	}
	if !o.Curved() {
		return places
	}
	places = o.keep(places, points, times(-1, out), true)
	return o.keep(places, points, out, false)
}

// keep returns those of the places whose points, moved by a step, are inside the domain, or those that are not.
func (o outline) keep(places []int, points mesh.Rows, step mesh.Point, inside bool) []int {
	rows, beyondBox := o.pick(places, points, step)
	values := make([]float64, len(places))
	o.inside(values, rows)
	kept := places[:0]
	for i, v := range values {
		if (v > 0 && !beyondBox[i]) == inside {
			kept = append(kept, places[i])
		}
	}
	return kept
}

// pick returns the points at some places, moved by a step but not out of the box. It says which that held back.
func (o outline) pick(places []int, points mesh.Rows, step mesh.Point) (rows mesh.Rows, beyondBox []bool) {
	beyondBox = make([]bool, len(places))
	for axis := range o.Dim {
		row, lo, hi := make([]float64, len(places)), o.Lo[axis], o.Hi[axis]
		for i, place := range places {
			row[i] = points[axis][place] + step[axis]
			if row[i] < lo || row[i] > hi {
				row[i], beyondBox[i] = min(max(row[i], lo), hi), true
			}
		}
		rows[axis] = row
	}
	return rows, beyondBox
}

func newRows(capacity, dim int) (rows mesh.Rows) {
	for axis := range dim {
		rows[axis] = make([]float64, 0, capacity)
	}
	return rows
}

// A span is a line or a plane through a point of the outline.
type span struct {
	origin   mesh.Point
	tangents []mesh.Point // unit vectors at right angles
	probe    mesh.Point   // lies on the boundary only if the span follows it
}

// flats finds the straight sides, the plane faces, and in three dimensions some straight lines along the axes, as on a cylinder.
func (o outline) flats() (flats []flat) {
	var found []span
	known := func(point mesh.Point) bool {
		return slices.ContainsFunc(found, func(s span) bool { return o.holds(s, point) })
	}
	try := func(s span) {
		out := o.out(s)
		if o.has(plus(s.probe, -1, out)) && !o.has(plus(s.probe, 1, out)) {
			found = append(found, s)
			flats = append(flats, o.cover(s))
		}
	}
	for i := 0; i < len(o.points); i += originStride {
		if known(o.points[i]) {
			continue
		}
		if s, spanned := o.throughNeighbours(o.points[i]); spanned {
			try(s)
		}
	}
	for i := 0; o.Dim == 3 && i < len(o.points); i += rulingStride {
		for _, e := range []mesh.Point{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			if !known(o.points[i]) {
				inwards := math.Copysign(shortestFlat*o.size, dot(e, plus(o.centre, -1, o.points[i])))
				try(span{o.points[i], []mesh.Point{e}, plus(o.points[i], inwards, e)})
			}
		}
	}
	return flats
}

// has reports whether a point lies in the domain.
func (o outline) has(point mesh.Point) bool {
	for axis, x := range point {
		if x < o.Lo[axis] || x > o.Hi[axis] {
			return false
		}
	}
	return o.inside.At(point) > 0
}

// throughNeighbours returns the span of a point and its nearest neighbours that are far enough to give a direction.
func (o outline) throughNeighbours(origin mesh.Point) (s span, found bool) {
	s = span{origin: origin, probe: origin}
	least := shortestFlat * o.size * shortestFlat * o.size
	for range o.Dim - 1 {
		var nearest mesh.Point
		best := math.Inf(1)
		for i := range o.points {
			other := &o.points[i]
			x, y, z := other[0]-origin[0], other[1]-origin[1], other[2]-origin[2]
			squared := x*x + y*y + z*z
			if squared < least || squared >= best {
				continue
			}
			chord := mesh.Point{x, y, z}
			if length(across(chord, s.tangents)) > leastSine*math.Sqrt(squared) {
				nearest, best = chord, squared
			}
		}
		if math.IsInf(best, 1) {
			return s, false
		}
		tangent := across(nearest, s.tangents)
		s.tangents = append(s.tangents, times(1/length(tangent), tangent))
		s.probe = plus(s.probe, 1/float64(o.Dim), nearest)
	}
	return s, true
}

func (o outline) out(s span) mesh.Point {
	normal := across(plus(s.origin, -1, o.centre), s.tangents)
	if length(normal) == 0 {
		return normal
	}
	return times(o.rounding/length(normal), normal)
}

func (o outline) holds(s span, point mesh.Point) bool {
	return length(across(plus(point, -1, s.origin), s.tangents)) <= o.rounding
}

// cover returns a flat that reaches well beyond the points of the outline in a span.
func (o outline) cover(s span) flat {
	f := flat{corner: s.origin, out: o.out(s)}
	beyond := max(o.Width(), o.size/8)
	onlyOne := len(s.tangents) < o.Dim-1 // a line in space meets no other point, so all of them bound it
	bounding := slices.DeleteFunc(slices.Clone(o.points), func(point mesh.Point) bool { return !onlyOne && !o.holds(s, point) })
	for _, e := range s.tangents {
		var lo, hi float64
		for _, point := range bounding {
			along := dot(e, plus(point, -1, s.origin))
			lo, hi = min(lo, along), max(hi, along)
		}
		f.corner = plus(f.corner, lo-beyond, e)
		f.sides = append(f.sides, times(hi-lo+2*beyond, e))
	}
	return f
}
