package solver

import (
	"github.com/masweep/masweep/solver/internal/direct"
	"github.com/masweep/masweep/solver/internal/green"
	"github.com/masweep/masweep/solver/internal/iterative"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

// A linearSolver solves -Δv = b with v = 0 on the boundary. The solve is in two halves, so that
// a method can scale v by what it learnt while computing b. Both visit each interior node once,
// by the bands and pieces of package poisson.
type linearSolver interface {
	// load reads b from source, and returns the number of iterative steps that the solve took.
	load(source poisson.Visitor) (steps int, err error)
	// store passes v to sink.
	store(sink poisson.Visitor)
}

// A vectorSolver solves for x from b. Both hold the interior nodes, row after row.
type vectorSolver interface {
	Solve(x, b []float64) (steps int, err error)
}

// A matrixSolver is a vectorSolver for any stencil.
type matrixSolver interface {
	vectorSolver
	SetMatrix(*stencil.Matrix) error
}

func newLinearSolver(sys *system, s Settings) linearSolver {
	switch s.Linear {
	case DST:
		return dst{sys.poisson()}
	case Green:
		return newBuffered(sys, green.NewSeries(sys.n, s.GreenM, sys.hx, sys.hy, sys.team, sys.arena), nil)
	case GreenDense:
		return newBuffered(sys, green.NewDense(sys.n, s.GreenM, sys.hx, sys.hy, sys.team, sys.arena), nil)
	}
	laplacian := stencil.New(sys.n, false, sys.arena.Floats)
	laplacian.Definite = true
	sys.team.Run(sys.n, func(k, _ int) { laplacian.SetLaplacian(k, sys.weights.XX, sys.weights.YY) })
	solver := newMatrixSolver(sys, s)
	return newBuffered(sys, solver, solver.SetMatrix(laplacian))
}

func newMatrixSolver(sys *system, s Settings) matrixSolver {
	options, iterates := s.iterative()
	if !iterates {
		return direct.New(sys.n, sys.team, sys.arena)
	}
	if s.Linear == GMRESDST {
		exact := sys.poisson()
		options.Apply = func(z, r []float64) { exact.Solve(z, r, sys.n) }
	}
	return iterative.New(sys.n, options, sys.team, sys.arena)
}

// iterative describes the linear solver, if it is an iterative one.
func (s Settings) iterative() (o iterative.Options, ok bool) {
	o.Tol = s.LinearTol
	switch s.Linear {
	case AMG:
		o.Method, o.Preconditioner = iterative.Stationary, iterative.AMG
	case CG:
		o.Method, o.Preconditioner = iterative.CG, iterative.None
	case PCGILU:
		o.Method, o.Preconditioner = iterative.CG, iterative.ILU
	case PCGAMG:
		o.Method, o.Preconditioner = iterative.CG, iterative.AMG
	case GMRESILU:
		o.Method, o.Preconditioner = iterative.GMRES, iterative.ILU
	case GMRESAMG:
		o.Method, o.Preconditioner = iterative.GMRES, iterative.AMG
	case GMRESDST:
		o.Method, o.Preconditioner = iterative.GMRES, iterative.Custom
	default:
		return o, false
	}
	return o, true
}

// dst is the exact solver, which stores neither b nor v.
type dst struct{ *poisson.Solver }

func (d dst) load(source poisson.Visitor) (int, error) {
	d.Load(source)
	return 0, nil
}

func (d dst) store(sink poisson.Visitor) { d.Store(sink) }

// buffered makes a linearSolver of a vectorSolver.
type buffered struct {
	sys    *system
	solver vectorSolver
	broken error // why the set-up failed
	v, b   []float64

	visitor poisson.Visitor
	vector  []float64
	pass    team.Job
}

func newBuffered(sys *system, solver vectorSolver, broken error) *buffered {
	l := &buffered{sys: sys, solver: solver, broken: broken, v: sys.arena.Floats(sys.n * sys.n), b: sys.arena.Floats(sys.n * sys.n)}
	l.pass = sys.byPieces(func(length int, at piece) { l.visitor(sys.flat(l.vector, length, at), at) })
	return l
}

func (l *buffered) visit(vector []float64, visitor poisson.Visitor) {
	l.vector, l.visitor = vector, visitor
	l.sys.team.Run(len(l.sys.bands), l.pass)
}

func (l *buffered) load(source poisson.Visitor) (int, error) {
	if l.broken != nil {
		return 0, l.broken
	}
	l.visit(l.b, source)
	return l.solver.Solve(l.v, l.b)
}

func (l *buffered) store(sink poisson.Visitor) { l.visit(l.v, sink) }
