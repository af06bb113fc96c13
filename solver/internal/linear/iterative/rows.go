package iterative

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/amg"
	"github.com/masweep/masweep/solver/internal/linear/krylov"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

// A RowsSolver is a [Solver] for a matrix of any pattern.
type RowsSolver struct {
	// Solve is as [Solver.Solve].
	Solve func(x, b []float64) (steps int, err error)
	// Update prepares to solve with the matrix as it stands. It must succeed before Solve.
	Update func() error
}

// NewRows returns a solver for a, on a mesh of n points a side.
func NewRows(a *sparse.Rows, n int, o Options, t *team.Team, arena *grid.Arena) *RowsSolver {
	s := &RowsSolver{Update: func() error { return nil }}
	c := krylov.Config{A: a, Tol: o.Tol, MaxSteps: maxSteps(n, o), Team: t, Arena: arena}
	var hierarchy *amg.Hierarchy
	switch o.Preconditioner {
	case ILU:
		factors := sparse.NewRowsILU(a)
		s.Update = factors.Set
		c.Precondition = factors.Apply
	case AMG:
		hierarchy = amg.New(a.Size(), t, arena)
		hierarchy.Light = o.Light
		c.Precondition = hierarchy.Apply
	case Custom:
		c.Precondition = o.Apply
	}
	iteration := methods[o.Method].build(c)
	s.Solve = iteration.Solve
	if hierarchy != nil {
		r := &reuse{iteration: iteration, a: a, hierarchy: hierarchy}
		r.built, r.latest = grid.Table[float32](arena, a.Size()), grid.Table[float32](arena, a.Size())
		s.Update, s.Solve = r.update, r.solve
	}
	return s
}
