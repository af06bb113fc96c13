package multigrid

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// stencilCycles is as many as cost about one factorisation.
const stencilCycles = 40

// A StencilSolver solves with a nine-point matrix on a rectangle, for any number of right-hand sides.
type StencilSolver struct {
	solver *Solver
	matrix *stencil.Matrix
}

// ForStencil returns a solver whose solutions have a relative error of about tol.
func ForStencil(f *mesh.Field, tol float64) *StencilSolver {
	s := new(StencilSolver)
	s.solver = New(f, Offsets(2, 2), tol, func(weights [][]float64, at grid.Piece) {
		for i, w := range weights {
			copy(w, stencil.Flat(s.matrix.Weights[i/3][i%3], f.N, len(w), at))
		}
	})
	s.solver.maxCycles = stencilCycles
	return s
}

// SetMatrix takes a matrix, which must stay unchanged until the next Solve.
func (s *StencilSolver) SetMatrix(m *stencil.Matrix) error {
	s.matrix, s.solver.ready = m, false
	return nil
}

// Solve returns the number of cycles.
func (s *StencilSolver) Solve(x, b []float64) (int, error) {
	n := s.matrix.N
	cycles, err := s.solver.Reload(func(dst []float64, at grid.Piece) { copy(dst, stencil.Flat(b, n, len(dst), at)) })
	s.solver.Store(func(src []float64, at grid.Piece) { copy(stencil.Flat(x, n, len(src), at), src) })
	return cycles, err
}
