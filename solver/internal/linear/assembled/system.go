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
	a := sparse.NewRows(len(points), definite, t, arena)
	if o.Kind == linear.Direct {
		s := direct.NewGraph(a, points, t, arena)
		return system{matrix: a, update: s.Update, solve: s.Solve}
	}
	s := iterative.NewRows(a, n, o.Iteration, t, arena)
	return system{matrix: a, update: s.Update, solve: s.Solve}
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

// The bytes that Memory counts. Those of multigrid are fitted to measurements.
const (
	floatBytes, indexBytes = 8, 4
	pointBytes             = 3*indexBytes + 1 // with the mark of a regular one
	ownVectors             = 4                // x, b, the scales and the divisors of a sweep
	hierarchyBytesPerAxis  = 60               // for each unknown
	coarseFill             = 2                // multigrid builds rows too, of so many times the entries
	workspaceBytes         = 28               // for each entry of the block of rows that is being built
)

// Memory estimates the peak bytes of a solver, beside the fast solver's. Any stencil but [linear.Axes] is a Jacobian's.
func Memory(unknowns int64, dim int, stencil linear.Stencil, o linear.Options) int64 {
	size, entries := float64(unknowns), float64(stencil.Entries(dim))
	matrix := (floatBytes+indexBytes)*entries + indexBytes
	each := matrix + floatBytes*ownVectors + pointBytes
	workspace := workspaceBytes * entries * min(size, sparse.BlockRows)
	if stencil != linear.Axes {
		o = forJacobian(o)
	}
	if o.Kind == linear.Direct {
		each += matrix + factorBytes(size, dim, stencil)
	} else {
		each += floatBytes * float64(o.Iteration.Method.Vectors())
		switch o.Iteration.Preconditioner {
		case iterative.ILU:
			each += matrix
		case iterative.AMG:
			each += hierarchyBytesPerAxis * float64(dim)
			workspace += coarseFill * workspace
		}
	}
	return int64(min(each*size+workspace, math.MaxInt64/2))
}

// factorBytes returns what LU takes for each unknown. The laws are those of nested dissection, and
// their coefficients are fitted to measurements.
func factorBytes(size float64, dim int, stencil linear.Stencil) float64 {
	switch {
	case dim == 3:
		return max(310*math.Cbrt(size)-1200, 200)
	case stencil == linear.Wide: // its separators are thicker
		return 120 * math.Log2(size+1)
	}
	return 66 * math.Log2(size+1)
}
