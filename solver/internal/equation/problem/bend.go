package problem

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// leastBend is the part of the solution's depth by which a flat must bend to count.
const leastBend = 1e-4

// A flat is sampled as finely as the mesh, within these numbers of cells along a side.
const (
	fewestLineCells, mostLineCells = 32, 256
	fewestFaceCells, mostFaceCells = 8, 48

	// coverCells are added to a flat of a curved domain, as that reaches beyond the part of the boundary that it covers.
	coverCells = 6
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
		lineCells, faceCells = lineCells+coverCells, faceCells+coverCells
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

// BendMemory returns about the bytes that BoundaryBend takes on a mesh of size n. Lines take next to none.
func (t Traits) BendMemory(n int) (bytes int64) {
	const outlineBytes, faces, bytesPerNode = 400 << 10, 6, 100
	if t.Curved {
		bytes = outlineBytes
	}
	if t.Box.Dim == 3 {
		side := int64(min(n+1, mostFaceCells) + 1)
		bytes += faces * side * side * bytesPerNode
	}
	return bytes
}

// values returns the boundary values at points of a flat, or NaN where it has left the boundary.
func (b *bender) values(f flat, points mesh.Rows) []float64 {
	places := b.follows(points, f.out)
	rows, _ := b.pick(places, points, times(-1, f.out))
	taken := make([]float64, len(places))
	b.boundary(taken, rows)
	if len(taken) == len(points[0]) {
		return taken
	}
	values := slices.Repeat([]float64{math.NaN()}, len(points[0]))
	for i, place := range places {
		values[place] = taken[i]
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
	u := b.values(f, f.lattice(cells, b.Dim))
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
	points := f.lattice(cells, b.Dim)
	u := b.values(f, points)
	slack := b.slack(f, u, cells)
	var middles []float64
	var ends mesh.Rows // two for each of middles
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
				ends.Append(plus(points.At(i), -1, step), b.Dim)
				ends.Append(plus(points.At(i), 1, step), b.Dim)
			}
		}
	}
	if middles == nil {
		return
	}
	u = b.values(f, ends)
	for i, middle := range middles {
		second := u[2*i] - 2*middle + u[2*i+1]
		b.bend.note(second, second, slack)
	}
}
