// Package assembled holds the linear solvers of any mesh, on compressed rows.
package assembled

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Laplacian returns a solver for -Δ.
func Laplacian(*mesh.Field, linear.Options, linear.Solver) linear.Solver { panic("not built") }

// Jacobian returns a solver for -J.
func Jacobian(*mesh.Field, linear.Options, linear.Solver, func(int, grid.Piece) []mesh.Row) linear.Solver {
	panic("not built")
}

// Memory returns the bytes of a solver.
func Memory(int64, int, int, linear.Options) int64 { return 0 }
