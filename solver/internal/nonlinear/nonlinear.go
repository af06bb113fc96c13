// Package nonlinear holds the iterations, each written once for every mesh and scheme: the stop
// rule, the fixed-point methods, Anderson mixing and Newton's method.
package nonlinear

import (
	"errors"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A System is a discretised equation with its iterate.
type System interface {
	Iterate() *mesh.Field

	// Source returns a visitor that fills in the residual of the present iterate, and gathers the
	// figures for TakeExtrema. It serves for one pass.
	Source(kernel.Form) grid.Visitor
	// TakeExtrema returns what was gathered since it was last called.
	TakeExtrema() kernel.Figures
	// Eigenvalues makes a pass for max λ₊ and min λ₋, as High and Low, and for max f.
	Eigenvalues() (found kernel.Figures, maxF float64)

	// Laplacian returns a solver for -Δ.
	Laplacian(linear.Options) linear.Solver
	// Jacobian returns a solver for the negated Jacobian of the residual that it is loaded from.
	Jacobian(linear.Options) linear.Solver
}

// A Method is a nonlinear iteration at work on one system.
type Method interface {
	// Step computes an update and adds it to the iterate. An error means that the linear solver
	// broke down, and that the iterate is unchanged.
	Step() (Step, error)
}

// Step is what one step did.
type Step struct {
	UpdateNorm      float64
	ResidualMax     float64 // at the iterate from which the update was computed
	Lambda          float64 // NaN for a method that has no Λ
	InnerIterations int

	Provisional bool // a small update does not show that the iterate is a solution
}

// Limits say when to stop.
type Limits struct {
	Tol           float64
	MaxIterations int
}

// Outcome is how an iteration ended.
type Outcome struct {
	Status          Status
	Failure         error // with LinearFailure, and with Diverged if it is a [NoRoot]
	InnerIterations int
}

// An Iterate is what [Run] needs to know of the unknowns.
type Iterate interface {
	// Size returns their norm, for judging what rounding explains.
	Size() float64
	// Err returns why the work was cancelled, if it was.
	Err() error
}

// Run steps until the stop rule gives a status, and shows each step to record unless that is nil.
// Its only error is that of the context.
func Run(u Iterate, m Method, limits Limits, record func(Step)) (o Outcome, err error) {
	rule := newStopRule(limits, u.Size)
	for o.Status == "" {
		step, failure := m.Step()
		if err := u.Err(); err != nil {
			return o, err
		}
		o.InnerIterations += step.InnerIterations
		if failure != nil {
			o.Status, o.Failure = LinearFailure, failure
			if errors.As(failure, new(NoRoot)) {
				o.Status = Diverged
			}
			break
		}
		if record != nil {
			record(step)
		}
		o.Status = rule.judge(step.UpdateNorm, step.Provisional)
	}
	return o, nil
}
