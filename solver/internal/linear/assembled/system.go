package assembled

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

// A system is a matrix with scaled rows, and a solver for it.
type system struct {
	matrix *sparse.Rows
	update func() error
	solve  func(x, b []float64) (steps int, err error) // for b scaled as the rows are
}

// newSystem takes the places of the unknowns on a mesh of n points a side.
func newSystem(points []direct.Point, n int, definite bool, o linear.Options, t *team.Team, arena *grid.Arena) system {
	a := sparse.NewRows(t, arena.Floats(len(points)), definite)
	if o.Kind == linear.Direct {
		s := direct.NewGraph(a, points, t)
		return system{a, s.Update, s.Solve}
	}
	s := iterative.NewRows(a, n, o.Iteration, t, arena)
	return system{a, s.Update, s.Solve}
}

// forJacobian puts the biconjugate gradients in place of the plain ones. Those bear the slight
// asymmetry of a curved domain's Laplacian, but not that of a stencil that changes from node to node.
func forJacobian(o linear.Options) linear.Options {
	if o.Iteration.Method == iterative.CG {
		o.Iteration.Method = iterative.BiCGStab
	}
	return o
}

// set replaces the matrix, as [sparse.Rows.Set] does, and prepares to solve with it.
func (s system) set(row func(i, thread int, entries *sparse.Sum)) error {
	if err := s.matrix.Set(row); err != nil {
		return err
	}
	return s.update()
}

// Memory estimates the peak bytes of a solver, beside the fast solver's. The sizes of a multigrid
// hierarchy and of LU factors are fitted to measurements.
func Memory(unknowns int64, dim, entriesPerRow int, o linear.Options) int64 {
	size, entries := float64(unknowns), float64(entriesPerRow)
	laplacian := entriesPerRow == 2*dim+1
	matrix := 12*entries + 4
	each := matrix + 8*4 + 12 // with x, b, the scales, the divisors of a sweep and the points
	if !laplacian {
		o, each = forJacobian(o), each+rowBytes
	}
	if o.Kind == linear.Direct {
		each += matrix + factorBytes(size, dim, entriesPerRow)
	} else {
		each += 8 * float64(o.Iteration.Method.Vectors())
		switch o.Iteration.Preconditioner {
		case iterative.ILU:
			each += matrix
		case iterative.AMG:
			each += 60 * float64(dim)
		}
	}
	return int64(min(each*size+28*entries*min(size, sparse.BlockRows), math.MaxInt64/2))
}

// factorBytes returns what LU takes for each unknown. Seven entries in two dimensions are those of
// the monotone scheme, whose separators are thicker.
func factorBytes(size float64, dim, entriesPerRow int) float64 {
	switch {
	case dim == 3:
		return max(310*math.Cbrt(size)-1200, 200)
	case entriesPerRow == 7:
		return 120 * math.Log2(size+1)
	}
	return 66 * math.Log2(size+1)
}
