// Package mesh places the nodes of a uniform grid on a box or a curved domain, in two or three
// dimensions. It shares out passes over them, and takes differences along lattice vectors.
//
// A node is named by its place j along x and by its row, which is k in two dimensions and
// k + l·(N+2) in three.
package mesh

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A Box has its sides along the axes.
type Box struct {
	Dim    int
	Lo, Hi Point
}

// A Point has a coordinate for each axis. Those of unused axes are zero.
type Point [3]float64

// Describe spells a point for a message.
func (b Box) Describe(p Point) string {
	if b.Dim == 3 {
		return fmt.Sprintf("(x, y, z) = (%.7g, %.7g, %.7g)", p[0], p[1], p[2])
	}
	return fmt.Sprintf("(x, y) = (%.7g, %.7g)", p[0], p[1])
}

// Side returns the box's length along an axis.
func (b Box) Side(axis int) float64 { return b.Hi[axis] - b.Lo[axis] }

// Volume returns the product of the sides.
func (b Box) Volume() float64 {
	volume := b.Side(0)
	for axis := 1; axis < b.Dim; axis++ {
		volume *= b.Side(axis)
	}
	return volume
}

// A Vector leads from one node to another, in cells along each axis.
type Vector [3]int

func (v Vector) plus(e Vector) Vector { return Vector{v[0] + e[0], v[1] + e[1], v[2] + e[2]} }

// nearVectors are those of the centred differences, by dimension: the axes, and then for each two
// axes their sum and their difference.
var nearVectors = [4][]Vector{
	2: {{1, 0}, {0, 1}, {1, 1}, {1, -1}},
	3: {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, -1, 0}, {1, 0, 1}, {1, 0, -1}, {0, 1, 1}, {0, 1, -1}},
}

// diagonals returns the indices in nearVectors of the sum and the difference of two different axes.
func (b Box) diagonals(first, second int) (sum, difference int) {
	pair := first + second - 1 // xy, xz and yz are 0, 1 and 2
	sum = b.Dim + 2*pair
	return sum, sum + 1
}

// layers returns how many planes a block of nodes with the given side has.
func (b Box) layers(side int) int {
	if b.Dim == 3 {
		return side
	}
	return 1
}

// A Mesh has N+2 nodes along each side of a box. Those numbered 0 or N+1 lie on its boundary. The
// others are the unknowns, unless [Mesh.Cut] leaves some out.
type Mesh struct {
	Box
	N       int
	H       Point    // the spacings
	Vectors []Vector // along which differences are taken; those of the centred scheme come first

	rows     []row // nil until Cut
	unknowns int
	inside   []PointFunc     // for each thread; nil on a box
	arms     kernel.Interval // of the boundary values at the ends of arms
	shortest float64         // arm
	guarded  bool
}

// New returns the mesh with n interior nodes a side.
func New(b Box, n int) *Mesh {
	m := &Mesh{Box: b, N: n, Vectors: nearVectors[b.Dim], unknowns: 1, arms: kernel.Empty, shortest: 1}
	for axis := range b.Dim {
		m.H[axis] = b.Side(axis) / float64(n+1)
		m.unknowns *= n
	}
	return m
}

// Shape returns that of the mesh's grids.
func (m *Mesh) Shape() grid.Shape { return grid.Shape{N: m.N, Dim: m.Dim} }

// Curved reports whether the domain is cut out of its box.
func (m *Mesh) Curved() bool { return m.inside != nil }

// Unknowns returns their number.
func (m *Mesh) Unknowns() int { return m.unknowns }

// ShortestArm returns the least fraction of a lattice vector from an unknown to the boundary.
func (m *Mesh) ShortestArm() float64 { return m.shortest }

// Width returns the largest spacing.
func (m *Mesh) Width() float64 { return max(m.H[0], m.H[1], m.H[2]) }

// Cell returns the volume of a cell.
func (m *Mesh) Cell() float64 { return Box{Dim: m.Dim, Hi: m.H}.Volume() }

// Fraction returns how far along a side the i-th node lies, from 0 to 1.
func (m *Mesh) Fraction(i int) float64 { return float64(i) / float64(m.N+1) }

// Coordinate returns that of the i-th node along an axis. It is exact at both ends, where rounding
// could otherwise leave the set on which the data is defined.
func (m *Mesh) Coordinate(axis, i int) float64 {
	if i == m.N+1 {
		return m.Hi[axis]
	}
	return m.Lo[axis] + m.Side(axis)*m.Fraction(i)
}

// Place returns a node's number along each axis.
func (m *Mesh) Place(j, row int) Vector { return Vector{j, row % (m.N + 2), row / (m.N + 2)} }

// rowOf returns the row of a place, or the rows that a vector advances.
func (m *Mesh) rowOf(v Vector) int { return v[1] + v[2]*(m.N+2) }

// Point returns where a node lies.
func (m *Mesh) Point(j, row int) (p Point) {
	for axis, i := range m.Place(j, row) {
		p[axis] = m.Coordinate(axis, i)
	}
	return p
}

// interior reports whether a place is off the box's boundary.
func (m *Mesh) interior(place Vector) bool {
	for _, i := range place[:m.Dim] {
		if i < 1 || i > m.N {
			return false
		}
	}
	return true
}

// Number counts the unknowns from 0, row after row. It is -1 at any other node.
func (m *Mesh) Number(j, row int) int {
	if m.Curved() {
		for _, r := range m.rows[row].runs {
			if r.first <= j && j < r.end {
				return r.number + j - r.first
			}
		}
		return -1
	}
	place := m.Place(j, row)
	if !m.interior(place) {
		return -1
	}
	rowsBefore := place[1] - 1
	if m.Dim == 3 {
		rowsBefore += (place[2] - 1) * m.N
	}
	return rowsBefore*m.N + j - 1
}

// Nodes are the points of a tensor grid, which need not be uniform.
type Nodes struct {
	Axes  Rows
	Width float64 // of the mesh that is being solved, which formulas may use

	Arena *grid.Arena // for tables at these nodes; it may be nil
}

// Nodes returns the coordinates of all nodes.
func (m *Mesh) Nodes() Nodes { return m.nodesIn(nil) }

func (m *Mesh) nodesIn(arena *grid.Arena) Nodes {
	at, all := Nodes{Width: m.Width(), Arena: arena}, arena.Scratch(m.Dim*(m.N+2))
	for axis := range m.Dim {
		at.Axes[axis] = all[axis*(m.N+2):][:m.N+2]
		for i := range at.Axes[axis] {
			at.Axes[axis][i] = m.Coordinate(axis, i)
		}
	}
	return at
}

// Dim returns the number of axes.
func (n Nodes) Dim() int {
	if len(n.Axes[2]) > 0 {
		return 3
	}
	return 2
}

// Split returns the places of a row along y and z.
func (n Nodes) Split(row int) (k, l int) { return row % len(n.Axes[1]), row / len(n.Axes[1]) }

// Point returns where the first node of a piece lies.
func (n Nodes) Point(at grid.Piece) (p Point) {
	for axis := range n.Axes {
		if n.Axes[axis] != nil {
			p[axis] = n.Along(axis, at, 1)[0]
		}
	}
	return p
}

// Along returns one coordinate of the nodes of a piece: a single value where they share it.
func (n Nodes) Along(axis int, at grid.Piece, length int) []float64 {
	if axis == 0 {
		return n.Axes[0][at.J:][:length]
	}
	k, l := n.Split(at.K)
	if axis == 1 {
		return n.Axes[1][k:][:1]
	}
	return n.Axes[2][l:][:1]
}

// Rows holds a row of values for each axis, such as a gradient or the coordinates of some points.
// Those of unused axes are empty.
type Rows [3][]float64

// First returns the first values of each row.
func (r Rows) First(length int) Rows {
	for axis, row := range r {
		r[axis] = row[:min(length, len(row))]
	}
	return r
}

// At returns the i-th value of each row. A row of one value has it everywhere.
func (r Rows) At(i int) (p Point) {
	for axis, row := range r {
		if len(row) > 0 {
			p[axis] = row[min(i, len(row)-1)]
		}
	}
	return p
}

// Append adds a point with dim coordinates.
func (r *Rows) Append(p Point, dim int) {
	for axis := range dim {
		r[axis] = append(r[axis], p[axis])
	}
}

// A PointFunc sets dst to its values at as many points. It serves one thread.
type PointFunc func(dst []float64, at Rows)

// At returns the value at one point.
func (f PointFunc) At(p Point) float64 {
	value := []float64{0}
	f(value, Rows{p[:1], p[1:2], p[2:]})
	return value[0]
}
