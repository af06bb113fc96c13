package mesh

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// Index returns where a node lies in the Data of a grid.
func (f *Field) Index(j, row int) int { return row*f.U.Stride + j }

// Offset returns how far a vector advances in the Data of a grid.
func (f *Field) Offset(e Vector) int { return f.Index(e[0], f.rowOf(e)) }

// Differences returns the second and the first difference at a cut node, along one of the mesh's
// vectors. At a regular node they would be u(x+e) - 2u(x) + u(x-e) and u(x+e) - u(x-e).
func (f *Field) Differences(c *Cut, row, vector int) (second, first float64) {
	i, offset := f.Index(c.J, row), f.Offset(f.Vectors[vector])
	seconds, firsts := f.weights(c, vector)
	neighbours := [2]int{i + offset, i - offset}
	for side, arm := range c.Arms[2*vector:][:2] {
		end := f.armSign * arm.Value
		if arm.Theta == 0 {
			end = f.U.Data[neighbours[side]]
		}
		rise := end - f.U.Data[i]
		second += seconds[side] * rise
		first += firsts[side] * rise
	}
	return second, first
}

// CutHessian returns one entry of the Hessian at a cut node, for axes a ≤ b.
func (f *Field) CutHessian(c *Cut, row, a, b int) float64 {
	if a == b {
		second, _ := f.Differences(c, row, a)
		return second / (f.H[a] * f.H[a])
	}
	if c.pinched {
		return 0
	}
	rising, falling := f.diagonals(a, b)
	sum, _ := f.Differences(c, row, rising)
	difference, _ := f.Differences(c, row, falling)
	return (sum - difference) / (4 * f.H[a] * f.H[b])
}

// step returns the iterate from the node that lies a vector from a piece's first.
func (f *Field) step(at grid.Piece, by Vector) []float64 {
	return f.U.From(at.J+by[0], at.K+f.rowOf(by))
}

func unit(axis, sign int) (e Vector) {
	e[axis] = sign
	return e
}

// nearCuts returns the nodes of a piece at which centred differences need an arm.
func (f *Field) nearCuts(length int, at grid.Piece) []Cut {
	if !f.Curved() {
		return nil
	}
	return f.Cuts(length, at)
}

// Slope sets dst to the centred difference along an axis at a piece.
func (f *Field) Slope(dst []float64, axis int, at grid.Piece) {
	kernel.Difference(dst, f.step(at, unit(axis, 1)), f.step(at, unit(axis, -1)), 1/(2*f.H[axis]))
	for _, c := range f.nearCuts(len(dst), at) {
		_, first := f.Differences(&c, at.K, axis)
		dst[c.J-at.J] = first / (2 * f.H[axis])
	}
}

// Gradient sets g to the centred differences at a piece.
func (f *Field) Gradient(g Rows, at grid.Piece) {
	for axis := range f.Dim {
		f.Slope(g[axis], axis, at)
	}
}

// Curvature sets dst to one entry of the Hessian at a piece, for axes a ≤ b, by centred differences.
func (f *Field) Curvature(dst []float64, a, b int, at grid.Piece) {
	corner := func(alongA, alongB int) []float64 {
		e := unit(b, alongB)
		e[a] = alongA
		return f.step(at, e)
	}
	weight := 1 / (f.H[a] * f.H[a])
	if a == b {
		kernel.Combine(dst, 1, corner(1, 0), 1, corner(-1, 0))
		kernel.Combine(dst, 1, dst, -2, corner(0, 0))
	} else {
		weight = 1 / (4 * f.H[a] * f.H[b])
		kernel.Difference(dst, corner(1, 1), corner(-1, 1), 1)
		kernel.Difference(dst, dst, corner(1, -1), 1)
		kernel.Combine(dst, 1, dst, 1, corner(-1, -1))
	}
	kernel.Combine(dst, weight, dst, 0, dst) // scales dst
	for _, c := range f.nearCuts(len(dst), at) {
		dst[c.J-at.J] = f.CutHessian(&c, at.K, a, b)
	}
}

// Laplacian sets dst to Δu at a piece, using scratch of the same length.
func (f *Field) Laplacian(dst, scratch []float64, at grid.Piece) {
	f.Curvature(dst, 0, 0, at)
	for axis := 1; axis < f.Dim; axis++ {
		f.Curvature(scratch, axis, axis, at)
		kernel.Combine(dst, 1, dst, 1, scratch)
	}
}

// A Derivative counts how often u is differentiated along each axis, at most twice in all.
type Derivative [3]int

// Differentiate sets dst to a derivative of the iterate at a piece, by centred differences.
func (f *Field) Differentiate(dst []float64, d Derivative, at grid.Piece) {
	axes := make([]int, 0, 2)
	for axis, times := range d {
		for range times {
			axes = append(axes, axis)
		}
	}
	switch len(axes) {
	case 0:
		copy(dst, f.U.At(at, len(dst)))
	case 1:
		f.Slope(dst, axes[0], at)
	default:
		f.Curvature(dst, axes[0], axes[1], at)
	}
}
