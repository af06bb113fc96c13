// Package mesh places the nodes of a uniform grid on a domain, and shares out passes over them.
package mesh

import "github.com/masweep/masweep/solver/internal/grid"

// A Box is a rectangle with sides along the axes.
type Box struct {
	Dim    int
	Lo, Hi [3]float64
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

// A Mesh has N+2 nodes along each side of a box. Those numbered 0 or N+1 lie on its boundary.
type Mesh struct {
	Box
	N int
	H [3]float64 // the spacings
}

// New returns the mesh with n interior nodes a side.
func New(b Box, n int) *Mesh {
	m := &Mesh{Box: b, N: n}
	for axis := range b.Dim {
		m.H[axis] = b.Side(axis) / float64(n+1)
	}
	return m
}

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

// Nodes are the points of a tensor grid, which need not be uniform.
type Nodes struct {
	Axes  [3][]float64
	Width float64 // of the mesh that is being solved, which formulas may use
}

// Nodes returns the coordinates of all nodes.
func (m *Mesh) Nodes() Nodes {
	at, all := Nodes{Width: m.Width()}, make([]float64, m.Dim*(m.N+2))
	for axis := range m.Dim {
		at.Axes[axis] = all[axis*(m.N+2):][:m.N+2]
		for i := range at.Axes[axis] {
			at.Axes[axis][i] = m.Coordinate(axis, i)
		}
	}
	return at
}

// Along returns one coordinate of the nodes of a piece: a single value where they share it.
func (n Nodes) Along(axis int, at grid.Piece, length int) []float64 {
	if axis == 0 {
		return n.Axes[0][at.J:][:length]
	}
	return n.Axes[1][at.K:][:1]
}
