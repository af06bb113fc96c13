// Package linear says what the nonlinear iterations ask of a linear solver, on any mesh.
//
// The folders below it hold the solvers. Two of them join a mesh to the solver that the options
// choose: rectangle, and assembled for any other mesh or stencil. The methods are poisson,
// multigrid, green, direct and iterative. The last is made of krylov, amg and sparse.
package linear

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
)

// A Solver solves A·v = b with v = 0 on the boundary, where A is -Δ or a negated Jacobian. The
// solve is in two halves, so that a method can scale v by what it learnt while computing b. Each
// visits every unknown once, by the bands and pieces of the mesh.
type Solver interface {
	// Load reads b from source, and returns the number of iterative steps that the solve took.
	Load(source grid.Visitor) (steps int, err error)
	// Store passes v to sink.
	Store(sink grid.Visitor)
}

// A Reloader is a solver for a Jacobian that can keep its matrix, which spares assembling and preparing it.
type Reloader interface {
	// Reload is Load with the matrix of the latest Load.
	Reload(source grid.Visitor) (steps int, err error)
}

// Kind is a family of linear solvers.
type Kind int

// The kinds.
const (
	Fast        Kind = iota // the mesh's fast Poisson solver
	Series                  // the Green's series, as matrix products
	DenseSeries             // the Green's series, as one matrix
	Direct
	Iterative
	Multigrid // geometric, for Jacobians
)

// Options choose a solver.
type Options struct {
	Kind      Kind
	Iteration iterative.Options // its Custom preconditioner is the fast Poisson solver
	Modes     int               // of a series, along each axis

	// Accuracy is the relative error allowed to geometric multigrid, which is also the fast solver of a
	// curved domain. Zero asks for as many digits as it can give.
	Accuracy float64

	// Afford is asked before a solver takes memory that the estimate of its solve may not include.
	Afford func(bytes int64) error
}

// Broken returns a solver whose every Load fails.
func Broken(err error) Solver { return broken{err} }

type broken struct{ err error }

func (b broken) Load(grid.Visitor) (int, error) { return 0, b.err }
func (broken) Store(grid.Visitor)               {}

// UsesFast reports whether the solver needs the mesh's fast Poisson solver.
func (o Options) UsesFast() bool {
	if o.Kind == Iterative {
		return o.Iteration.Preconditioner == iterative.Custom
	}
	return o.Kind == Fast
}

// Exact makes a Solver of one that cannot fail and takes no steps.
func Exact(s Fused) Solver {
	if chain, ok := s.(Chain); ok {
		return exactChain{exact{s}, chain}
	}
	return exact{s}
}

// A Chain is a solver that can end one solve and begin the next in one pass. That cannot fail and takes no steps.
type Chain interface {
	// StoreAndLoad calls source at a row only after sink has had that row and the two beside it.
	StoreAndLoad(sink, source grid.Visitor)
}

type exactChain struct {
	exact
	Chain
}

// Fused is a fast solver, which stores neither b nor v.
type Fused interface {
	Load(source grid.Visitor)
	Store(sink grid.Visitor)
}

type exact struct{ Fused }

func (e exact) Load(source grid.Visitor) (int, error) {
	e.Fused.Load(source)
	return 0, nil
}
