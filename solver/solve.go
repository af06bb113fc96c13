// Package solver solves the Monge-Ampère equation det D²u = f(x, ∇u) on a rectangle, with u
// given on the boundary, by centred differences on a uniform grid.
//
// With a = u_xx, b = u_yy and c = u_xy, the residual is ρ = ab - c² - f and the eigenvalues of
// the Hessian are λ± = (a + b ± g)/2, where g = sqrt((a-b)² + 4c²). The default method is the
// L-scheme of Köhle, Menting, Mitra and ten Thije Boonkkamp, "Robust and fast iterative method
// for the elliptic Monge-Ampère equation": solve -Δv = ρ/Λ with Λ = η·max |λ₊| and v = 0 on the
// boundary, add v to u, and stop when sqrt(hx·hy·Σv²) ≤ Tol.
package solver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// Solve solves the problem. How the iteration ended is the result's [Status]: failing to
// converge is not an error. The errors are the context's own, and an [*Error] for an invalid
// problem or settings, a need for more than [Memory], or data that is not finite where it is needed.
//
// The result does not depend on the number of threads, to the last bit.
func Solve(ctx context.Context, p Problem, s Settings) (Result, error) {
	start := time.Now()
	if p == nil {
		return Result{}, errorf(ReasonInvalid, "no problem was given")
	}
	if s.Tol == 0 {
		s.Tol = DefaultTol(p)
	}
	s = s.WithDefaults()
	if err := errors.Join(p.validate(), s.validate()); err != nil {
		return Result{}, errors.Join(&Error{ReasonInvalid, err}, ctx.Err())
	}
	if err := cmp.Or(ctx.Err(), checkMemory(p, s)); err != nil {
		return Result{}, err
	}

	var arena grid.Arena
	defer arena.Release()
	crew := team.New(ctx, s.threads())
	defer crew.Close()

	if s.Branch == Concave {
		p = mirrored{p}
	}
	sys, err := prepare(p, s, crew, &arena)
	if err != nil {
		return Result{}, err
	}
	method := newStepper(p, sys, s)
	setup := time.Since(start)

	r, err := iterate(sys, method, s)
	if err != nil {
		return Result{}, err
	}
	if err := conclude(&r, p, sys, s); err != nil {
		return Result{}, err
	}
	r.Threads, r.SetupTime, r.SolveTime = crew.Size(), setup, time.Since(start)-setup
	return r, nil
}

// prepare returns the system at its initial guess.
func prepare(p Problem, s Settings, crew *team.Team, arena *grid.Arena) (*system, error) {
	var u grid.Grid
	var err error
	if s.DiscardU {
		u = arena.Grid(s.N)
	} else if u, err = grid.OnHeap(crew.Context(), s.N); err != nil {
		return nil, err
	}
	sys, err := newSystem(p, u, crew, arena)
	if err != nil {
		return nil, err
	}
	if s.Method == Auto {
		return sys, sys.nestedGuess(p, s)
	}
	return sys, sys.guess(s.Guess, s.GuessC)
}

// A stepper is a nonlinear method at work on one system.
type stepper interface {
	// step computes an update and adds it to the iterate. An error means that the linear solver
	// broke down, and that the iterate is unchanged.
	step() (progress, error)
}

// progress is what a step did.
type progress struct {
	Step
	provisional bool // a small update does not show that the iterate is a solution
}

func newStepper(p Problem, sys *system, s Settings) stepper {
	switch s.Method {
	case LScheme:
		return newLScheme(sys, s)
	case Guarded:
		return holdGradient(p, sys, s, newGuarded(sys, s))
	case Local:
		return holdGradient(p, sys, s, newLocal(sys, s))
	case Newton:
		return newNewton(sys, s)
	case NewtonSqrt:
		return holdGradient(p, sys, s, newNewton(sys, s))
	}
	return newAuto(p, sys, s)
}

// iterate steps until there is a status. It fills in that and the figures of the history.
func iterate(sys *system, method stepper, s Settings) (Result, error) {
	r := Result{UpdateNorm: math.NaN(), History: make([]Step, 0, min(s.MaxIterations, 32))}
	watch := newMonitor(s, sys.size)
	for r.Status == "" {
		step, failure := method.step()
		if err := sys.team.Err(); err != nil {
			return r, err
		}
		r.InnerIterations += step.InnerIterations
		if failure != nil {
			r.Status, r.Message = LinearFailure, failure.Error()
			break
		}
		r.History = append(r.History, step.Step)
		r.Iterations++
		r.UpdateNorm = step.UpdateNorm
		r.Status = watch.judge(step.UpdateNorm, step.provisional)
	}
	sys.held = false
	return r, nil
}

// conclude measures the last iterate, checks its branch and explains the status.
func conclude(r *Result, p Problem, sys *system, s Settings) error {
	last, err := sys.survey()
	if err != nil {
		return err
	}
	r.ResidualMax, r.ErrorMax, r.ErrorL2 = last.residual, last.errorMax, last.errorL2
	r.UMin, r.FMin = last.u.lo, last.f.lo
	if r.Status == Converged || r.Status == Stagnated {
		if math.IsNaN(last.residual) {
			r.Status = Diverged
		} else if flaw := sys.branchFlaw(last, s); flaw != "" {
			r.Status, r.Message = WrongBranch, flaw
		}
	}
	explain(r, p, sys, s, last, r.Message)
	if s.Branch == Concave {
		r.UMin = 0 - last.u.hi
		sys.negate()
	}
	if !s.DiscardU {
		r.U = Field{N: sys.n, Stride: sys.u.Stride, Data: sys.u.Data}
	}
	return sys.team.Err()
}
