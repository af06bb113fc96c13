package problem

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	surveyCells = 48 // a side, of the lattice on the target's whole rectangle
	zoomCells   = 8  // a side, of each finer lattice around an extreme
	zooms       = 4
)

// TargetRange returns the least and the greatest value of the target. Those of a function are sought on a
// lattice, and then on ever finer ones around the best point so far. They are NaN if it is not finite there.
func (p Problem) TargetRange() kernel.Interval {
	found := kernel.Empty
	if p.TargetImage != nil {
		found.Include(p.TargetImage.Values)
		return found
	}
	target := p.Points(TargetValue, max(p.Box.Side(0), p.Box.Side(1))/surveyCells)
	whole := newLattice(target, p.Target, surveyCells)
	found.Include(whole.values)
	for _, extreme := range []func([]float64) float64{slices.Min[[]float64], slices.Max[[]float64]} {
		near := whole
		for i := 0; i < zooms && kernel.Finite(found.Lo); i++ {
			near = newLattice(target, near.around(extreme(near.values)), zoomCells)
			found.Include(near.values)
		}
	}
	return found
}

// A lattice has a function's values at the nodes of a rectangle, row after row.
type lattice struct {
	*mesh.Mesh
	values []float64
}

func newLattice(f mesh.PointFunc, box mesh.Box, cells int) lattice {
	side := cells + 1
	l := lattice{mesh.New(box, cells-1), make([]float64, side*side)}
	x, y := make([]float64, side), make([]float64, side)
	for j := range x {
		x[j] = l.Coordinate(0, j)
	}
	for k := range side {
		height := l.Coordinate(1, k)
		for j := range y {
			y[j] = height
		}
		f(l.values[k*side:][:side], mesh.Rows{x, y})
	}
	return l
}

// around returns the cells that touch the first node with a given value.
func (l lattice) around(value float64) mesh.Box {
	last := l.N + 1
	i := max(slices.Index(l.values, value), 0)
	j, k := i%(last+1), i/(last+1)
	return mesh.Box{Dim: 2, Lo: l.Point(max(j-1, 0), max(k-1, 0)), Hi: l.Point(min(j+1, last), min(k+1, last))}
}
