package problem

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// leastBend is the part of the solution's depth by which a flat must bend to count.
const leastBend = 1e-4

// A flat is sampled as finely as the mesh, within these numbers of cells along a side.
const (
	fewestLineCells, mostLineCells = 32, 256
	fewestFaceCells, mostFaceCells = 8, 48

	// coverRatio is about how much longer a flat is than the part of a curved boundary that it covers.
	coverRatio = 2
)

// A bender takes second differences of the boundary values along straight lines of the boundary.
type bender struct {
	outline  // only its mesh is set on a box
	boundary mesh.PointFunc
	scale    Scale
	bend     Curvature
}

// BoundaryBend says how the boundary values bend along the straight parts of the boundary, in any direction.
// No convex function takes values that bend down, and the discrete solution then has a layer at every n.
func (p Problem) BoundaryBend(m *mesh.Mesh, size Scale) Curvature {
	b := bender{outline: outline{Mesh: m}, boundary: p.Points(BoundaryValue, m.Width()), scale: size}
	lineCells, faceCells := max(m.N+1, fewestLineCells), max(m.N+1, fewestFaceCells)
	var flats []flat
	if m.Curved() {
		b.outline = p.outline(m)
		flats = b.flats()
		lineCells, faceCells = coverRatio*lineCells, coverRatio*faceCells
	} else {
		flats = boxFlats(p.Box)
	}
	for _, f := range flats {
		if len(f.sides) == 1 {
			b.alongLine(f, min(lineCells, mostLineCells))
		} else {
			b.overFace(f, min(faceCells, mostFaceCells))
		}
	}
	return b.bend
}

// values returns the boundary values at points of a flat, or NaN where it has left the boundary.
func (b *bender) values(f flat, points []mesh.Point) []float64 {
	var inner, outer []bool
	if b.Curved() {
		inner = b.contains(points, func(int) mesh.Point { return times(-1, f.out) })
		outer = b.contains(points, func(int) mesh.Point { return f.out })
	}
	onBoundary := func(i int) bool { return inner == nil || inner[i] && !outer[i] }
	rows := newRows(len(points), b.Dim)
	for i, point := range points {
		if onBoundary(i) {
			rows.Append(clamp(plus(point, -1, f.out), b.Box), b.Dim)
		}
	}
	values, taken := make([]float64, len(points)), len(rows[0])
	b.boundary(values[:taken], rows)
	for i := len(points) - 1; i >= 0; i-- {
		if onBoundary(i) {
			taken--
			values[i] = values[taken]
		} else {
			values[i] = math.NaN()
		}
	}
	return values
}

// slack returns the size up to which a second difference of a flat's values says nothing.
func (b *bender) slack(f flat, values []float64, cells int) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if kernel.Finite(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	fromCoordinates := (hi - lo) * length(f.corner) / length(f.sides[0])
	rounding := dataRoundings * kernel.Epsilon * (max(b.scale.Magnitude, hi, -lo) + fromCoordinates)
	return leastBend*b.scale.Depth/float64(cells*cells) + rounding
}

func (b *bender) alongLine(f flat, cells int) {
	points := make([]mesh.Point, cells+1)
	for i := range points {
		points[i] = plus(f.corner, float64(i)/float64(cells), f.sides[0])
	}
	u := b.values(f, points)
	slack := b.slack(f, u, cells)
	for i := 1; i < cells; i++ {
		second := u[i-1] - 2*u[i] + u[i+1]
		b.bend.note(second, second, slack)
	}
}

// overFace differences along the lattice, and then along the axes of each Hessian that may be indefinite.
// The Hessian itself proves nothing, as differences across a convex crease can make it so.
func (b *bender) overFace(f flat, cells int) {
	side := cells + 1
	right, up := times(1/float64(cells), f.sides[0]), times(1/float64(cells), f.sides[1])
	points := make([]mesh.Point, side*side)
	for i := range points {
		points[i] = plus(plus(f.corner, float64(i%side), right), float64(i/side), up)
	}
	u := b.values(f, points)
	slack := b.slack(f, u, cells)
	var middles []float64
	var ends []mesh.Point // two for each of middles
	for k := 1; k < cells; k++ {
		for i := k*side + 1; i < k*side+cells; i++ {
			second := func(step int) float64 { return u[i-step] - 2*u[i] + u[i+step] }
			xx, yy, xy := second(1), second(side), (second(side+1)-second(side-1))/4
			b.bend.note(min(xx, yy), max(xx, yy), slack)
			indefinite := xy*xy > xx*yy && math.Abs(xy) > slack
			if !indefinite {
				continue
			}
			sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
			for _, step := range [2]mesh.Point{plus(times(cos, right), sin, up), plus(times(-sin, right), cos, up)} {
				middles = append(middles, u[i])
				ends = append(ends, plus(points[i], -1, step), plus(points[i], 1, step))
			}
		}
	}
	u = b.values(f, ends)
	for i, middle := range middles {
		second := u[2*i] - 2*middle + u[2*i+1]
		b.bend.note(second, second, slack)
	}
}
