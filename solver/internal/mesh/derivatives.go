package mesh

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// Gradient holds a row of values for each axis. Those of unused axes are empty.
type Gradient [3][]float64

// First returns the first values of each row.
func (g Gradient) First(length int) Gradient {
	for axis, row := range g {
		g[axis] = row[:min(length, len(row))]
	}
	return g
}

// step returns the iterate from the node that lies the given steps from a piece's first.
func (f *Field) step(at grid.Piece, by [3]int) []float64 { return f.U.From(at.J+by[0], at.K+by[1]) }

func unit(axis, sign int) (e [3]int) {
	e[axis] = sign
	return e
}

// Slope sets dst to the centred difference along an axis at a piece.
func (f *Field) Slope(dst []float64, axis int, at grid.Piece) {
	kernel.Difference(dst, f.step(at, unit(axis, 1)), f.step(at, unit(axis, -1)), 1/(2*f.H[axis]))
}

// Gradient sets g to the centred differences at a piece.
func (f *Field) Gradient(g Gradient, at grid.Piece) {
	for axis := range f.Dim {
		f.Slope(g[axis], axis, at)
	}
}

// Curvature sets dst to one entry of the Hessian at a piece, by centred differences.
func (f *Field) Curvature(dst []float64, a, b int, at grid.Piece) {
	if a == b {
		w := 1 / (f.H[a] * f.H[a])
		kernel.Combine(dst, 1, f.step(at, unit(a, 1)), 1, f.step(at, unit(a, -1)))
		kernel.Combine(dst, 1, dst, -2, f.step(at, [3]int{}))
		kernel.Combine(dst, w, dst, 0, dst)
		return
	}
	corner := func(alongA, alongB int) []float64 {
		e := unit(a, alongA)
		e[b] = alongB
		return f.step(at, e)
	}
	kernel.Difference(dst, corner(1, 1), corner(-1, 1), 1)
	kernel.Difference(dst, dst, corner(1, -1), 1)
	w := 1 / (4 * f.H[a] * f.H[b])
	kernel.Combine(dst, 1, dst, 1, corner(-1, -1))
	kernel.Combine(dst, w, dst, 0, dst)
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
