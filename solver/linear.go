package solver

import (
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
)

// Linear names the solver of the linear problem inside each iteration.
type Linear string

// The linear solvers.
const (
	DST        Linear = "dst"         // exact, by sine transforms
	Green      Linear = "green"       // truncated Green's series, as matrix products
	GreenDense Linear = "green-dense" // truncated Green's series, as one n²×n² matrix
	AMG        Linear = "amg"         // smoothed-aggregation V-cycles
	CG         Linear = "cg"          // conjugate gradients
	PCGILU     Linear = "pcg-ilu"     // conjugate gradients with incomplete LU
	PCGAMG     Linear = "pcg-amg"     // conjugate gradients with a V-cycle
	Direct     Linear = "direct"      // factorisation
	GMRESILU   Linear = "gmres-ilu"   // restarted GMRES with incomplete LU
	GMRESAMG   Linear = "gmres-amg"   // restarted GMRES with a V-cycle
	GMRESDST   Linear = "gmres-dst"   // restarted GMRES with a Poisson solve
)

// matrices is a set of the kinds of matrix that the methods make.
type matrices int

const (
	laplacian matrices = 1 << iota
	jacobian
)

// A linearSolver is all that is known of a [Linear].
type linearSolver struct {
	name    Linear
	takes   matrices
	options linear.Options

	// A guess at the nanoseconds of a solve for each node: a constant, and a multiple of n.
	nanoseconds, timesN float64
}

func iterates(m iterative.Method, p iterative.Preconditioner) linear.Options {
	return linear.Options{Kind: linear.Iterative, Iteration: iterative.Options{Method: m, Preconditioner: p}}
}

var linearSolvers = []linearSolver{
	{DST, laplacian, linear.Options{Kind: linear.Fast}, 0, 0},
	{Green, laplacian, linear.Options{Kind: linear.Series}, 0, 0},
	{GreenDense, laplacian, linear.Options{Kind: linear.DenseSeries}, 0, 0},
	{AMG, laplacian, iterates(iterative.Stationary, iterative.AMG), 150, 0},
	{CG, laplacian | jacobian, iterates(iterative.CG, iterative.None), 0, 5},
	{PCGILU, laplacian | jacobian, iterates(iterative.CG, iterative.ILU), 0, 5},
	{PCGAMG, laplacian | jacobian, iterates(iterative.CG, iterative.AMG), 150, 0},
	{Direct, laplacian | jacobian, linear.Options{Kind: linear.Direct}, 150, 0},
	{GMRESILU, jacobian, iterates(iterative.GMRES, iterative.ILU), 0, 5},
	{GMRESAMG, jacobian, iterates(iterative.GMRES, iterative.AMG), 300, 0},
	{GMRESDST, jacobian, iterates(iterative.GMRES, iterative.Custom), 150, 0},
}

// LinearSolvers lists the linear solvers. A new one goes last.
func LinearSolvers() (names []Linear) {
	for i := range linearSolvers {
		names = append(names, linearSolvers[i].name)
	}
	return names
}

var unknownLinearSolver linearSolver

func (l Linear) declaration() *linearSolver {
	for i := range linearSolvers {
		if linearSolvers[i].name == l {
			return &linearSolvers[i]
		}
	}
	return &unknownLinearSolver
}

// Uses reports whether the linear solver has a use for a parameter.
func (l Linear) Uses(p Parameter) bool {
	switch l.declaration().options.Kind {
	case linear.Iterative:
		return p == ParamLinearTol
	case linear.Series, linear.DenseSeries:
		return p == ParamGreenM
	}
	return false
}
