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

	// rulingStride picks the points of the outline through which lines along the axes are tried.
	rulingStride = 7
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

// contains says of each point, moved by a step, whether it lies in the domain.
func (o outline) contains(points []mesh.Point, step func(i int) mesh.Point) []bool {
	values, in := make([]float64, len(points)), make([]bool, len(points))
	rows := newRows(len(points), o.Dim)
	for i, point := range points {
		moved := plus(point, 1, step(i))
		in[i] = moved == clamp(moved, o.Box)
		rows.Append(clamp(moved, o.Box), o.Dim)
	}
	o.inside(values, rows)
	for i, v := range values {
		in[i] = in[i] && v > 0
	}
	return in
}

func newRows(capacity, dim int) (rows mesh.Rows) {
	for axis := range dim {
		rows[axis] = make([]float64, 0, capacity)
	}
	return rows
}

func clamp(p mesh.Point, b mesh.Box) mesh.Point {
	for axis, x := range p {
		p[axis] = min(max(x, b.Lo[axis]), b.Hi[axis])
	}
	return p
}

// A span is a line or a plane through a point of the outline.
type span struct {
	origin   mesh.Point
	tangents []mesh.Point // unit vectors at right angles
	probe    mesh.Point   // lies on the boundary only if the span follows it
}

// flats finds the straight sides, the plane faces, and in three dimensions some straight lines along the axes, as on a cylinder.
func (o outline) flats() (flats []flat) {
	spans := o.spans()
	probes := make([]mesh.Point, len(spans))
	for i, s := range spans {
		probes[i] = s.probe
	}
	inner := o.contains(probes, func(i int) mesh.Point { return times(-1, o.out(spans[i])) })
	outer := o.contains(probes, func(i int) mesh.Point { return o.out(spans[i]) })
	var found []span
	for i, s := range spans {
		known := func(other span) bool { return o.holds(other, s.origin) && o.holds(other, s.probe) }
		if inner[i] && !outer[i] && !slices.ContainsFunc(found, known) {
			found = append(found, s)
			flats = append(flats, o.cover(s))
		}
	}
	return flats
}

// spans returns the lines and planes that may follow the boundary, those of the highest dimension first.
func (o outline) spans() (spans []span) {
	for _, origin := range o.points {
		if s, found := o.throughNeighbours(origin); found {
			spans = append(spans, s)
		}
	}
	for i := 0; o.Dim == 3 && i < len(o.points); i += rulingStride {
		for _, e := range []mesh.Point{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			inwards := math.Copysign(shortestFlat*o.size, dot(e, plus(o.centre, -1, o.points[i])))
			spans = append(spans, span{o.points[i], []mesh.Point{e}, plus(o.points[i], inwards, e)})
		}
	}
	return spans
}

// throughNeighbours returns the span of a point and its nearest neighbours that are far enough to give a direction.
func (o outline) throughNeighbours(origin mesh.Point) (s span, found bool) {
	s = span{origin: origin, probe: origin}
	least := shortestFlat * o.size * shortestFlat * o.size
	for range o.Dim - 1 {
		var nearest mesh.Point
		best := math.Inf(1)
		for _, other := range o.points {
			chord := plus(other, -1, origin)
			squared := dot(chord, chord)
			if squared < least || squared >= best {
				continue
			}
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
	beyond := max(o.Width(), o.size/4)
	onlyOne := len(s.tangents) < o.Dim-1 // a line in space meets no other point, so all of them bound it
	for _, e := range s.tangents {
		var lo, hi float64
		for _, point := range o.points {
			if onlyOne || o.holds(s, point) {
				along := dot(e, plus(point, -1, s.origin))
				lo, hi = min(lo, along), max(hi, along)
			}
		}
		f.corner = plus(f.corner, lo-beyond, e)
		f.sides = append(f.sides, times(hi-lo+2*beyond, e))
	}
	return f
}
