// Package solver solves the Monge-Ampère equation det D²u = f(x, ∇u) on a box or a curved convex
// domain in two or three dimensions, with u given on the boundary, by finite differences on a
// uniform grid. It also finds the optimal transport map between densities on two rectangles:
// see [TransportFuncs].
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

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/transport"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// Solve solves the problem. How the iteration ended is the result's [Status]: failing to
// converge is not an error. The errors are the context's own, and an [*Error] for an invalid
// problem or settings, a need for more than [Memory], or data that is not finite where it is needed.
//
// The result does not depend on the number of threads, to the last bit.
func Solve(ctx context.Context, p Problem, s Settings) (Result, error) {
	return SolveWith(ctx, p, s, Options{})
}

// Options holds what a solve takes beside its [Settings], which stay comparable.
type Options struct {
	// Start, unless it is empty, is the initial iterate in place of the settings' guess. Its N may
	// differ from the solve's if it is at least 4 and the domain is a box, and it is then interpolated.
	// The boundary values
	// are the problem's. It is not changed.
	Start Field

	// OnStep, if set, is called after each iteration, counted from 1, on the caller's goroutine.
	// To stop the solve, cancel its context.
	OnStep func(iteration int, step Step)

	// Outputs are numbers to take from the last iterate, for [Result.Outputs].
	Outputs []Output
}

// SolveWith is [Solve] with options.
func SolveWith(ctx context.Context, p Problem, s Settings, o Options) (Result, error) {
	began := time.Now()
	if p == nil {
		return Result{}, errorf(ReasonInvalid, "no problem was given")
	}
	if s.Tol == 0 {
		s.Tol = DefaultTol(p)
	}
	s = s.on(p)
	t := p.traits(s.Dim)
	if err := errors.Join(p.validate(), s.validate(t), o.Start.validate(s.N, t), validateOutputs(o.Outputs, t.Box)); err != nil {
		return Result{}, errors.Join(&Error{ReasonInvalid, err}, ctx.Err())
	}
	if err := cmp.Or(ctx.Err(), checkSpacing(t.Box, s.N), checkMemory(p, s)); err != nil {
		return Result{}, err
	}

	var arena grid.Arena
	defer arena.Release()
	threads := team.New(ctx, s.threads(t))
	defer threads.Close()

	v, err := newSolve(p, s, o, threads, &arena)
	if err != nil {
		return Result{}, withReason(err)
	}
	method := v.newMethod(s)
	setup := time.Since(began)

	r, err := v.run(method)
	if err != nil {
		return Result{}, withReason(err)
	}
	r.Threads, r.SetupTime, r.SolveTime = threads.Size(), setup, time.Since(began)-setup
	for _, output := range o.Outputs {
		r.Outputs = append(r.Outputs, output.of(v.solution))
	}
	return r, ctx.Err()
}

// withReason gives an error in the data its reason.
func withReason(err error) error {
	switch {
	case errors.As(err, new(mesh.DataError)):
		return &Error{ReasonBadData, err}
	case errors.As(err, new(transport.DensityError)):
		return &Error{ReasonBadDensity, err}
	case errors.Is(err, mesh.ErrEmpty):
		return errorf(ReasonEmptyDomain, "%w: %s", err, ReasonEmptyDomain.Remedy())
	}
	return err
}

// A solve is one call of [SolveWith].
type solve struct {
	given    Problem
	problem  problem.Problem // on the wanted branch
	settings Settings
	options  Options
	forecast nonlinear.Forecast

	sys      system
	solution *mesh.Field // holds u once finish has run
	// finish measures the last iterate, checks its branch and explains the status. flaw says why that is [LinearFailure].
	finish func(r *Result, flaw string) error
}

type system interface {
	nonlinear.Level
	StartAt(u *grid.Grid) error
}

// newSolve returns a solve at its initial iterate.
func newSolve(p Problem, s Settings, o Options, threads *team.Team, arena *grid.Arena) (v *solve, err error) {
	v = &solve{given: p, problem: onBranch(p, s), settings: s, options: o}
	var u grid.Grid
	if s.DiscardU {
		u = arena.Grid(s.shape(v.problem.Traits))
	} else if u, err = grid.OnHeap(threads.Context(), s.shape(v.problem.Traits)); err != nil {
		return nil, err
	}
	setUp := v.setUpDirichlet
	if v.problem.Transport {
		setUp = v.setUpTransport
	}
	if err := setUp(u, threads, arena); err != nil {
		return nil, err
	}
	switch {
	case o.Start.Data != nil:
		start := arena.Grid(o.Start.shape())
		for k := range start.Rows() {
			if copy(start.Row(k), o.Start.Row(k)); s.Branch == Concave {
				kernel.Negate(start.Row(k))
			}
		}
		return v, v.sys.StartAt(&start)
	case s.Method == Auto:
		v.forecast, err = nonlinear.NestedStart(v.sys, v.plan())
		return v, err
	case s.perturbed() && s.Guess == ConvexGuess:
		return v, v.sys.(*dirichlet.System).StartPerturbed(-s.GuessC)
	case s.perturbed():
		return v, v.sys.(*dirichlet.System).StartPerturbed(s.GuessC)
	}
	return v, v.sys.Start(nil)
}

func (v *solve) newMethod(s Settings) nonlinear.Method {
	declared := s.Method.declaration()
	if declared.new == nil {
		return nonlinear.Auto(v.sys, v.plan(), v.forecast)
	}
	method := declared.new(v.sys, v.methodOptions(s))
	if declared.freezes && s.perturbed() && v.options.Start.Data == nil {
		return nonlinear.FreezeGradient(v.sys.(nonlinear.Freezer), method, min(DefaultTol(v.given)/problem.OrdinaryTol, 1))
	}
	return method
}

func (v *solve) methodOptions(s Settings) nonlinear.Options {
	o := s.options()
	o.Linear.Afford = func(bytes int64) error {
		err := checkGrowth(bytes)
		if err != nil {
			v.solution.Team.Abort(err)
		}
		return err
	}
	return o
}

// run iterates, measures the last iterate, checks its branch and explains the status.
func (v *solve) run(method nonlinear.Method) (Result, error) {
	s := v.settings
	r := Result{UpdateNorm: math.NaN(), Transport: v.problem.Transport, History: make([]Step, 0, min(s.MaxIterations, 32))}
	outcome, err := nonlinear.Run(v.sys.Iterate(), method, s.options().Limits, func(done nonlinear.Step) {
		step := Step{done.UpdateNorm, done.ResidualMax, done.Lambda, done.InnerIterations}
		r.History, r.Iterations, r.UpdateNorm = append(r.History, step), r.Iterations+1, step.UpdateNorm
		if v.options.OnStep != nil {
			v.options.OnStep(r.Iterations, step)
		}
	})
	if err != nil {
		return r, err
	}
	r.Status, r.InnerIterations = Status(outcome.Status), outcome.InnerIterations
	var flaw string
	if outcome.Failure != nil {
		flaw = outcome.Failure.Error()
	}
	if err := v.finish(&r, flaw); err != nil {
		return r, err
	}
	if u := v.solution.U; !s.DiscardU {
		v.solution.Blank()
		r.U = Field{N: s.N, Stride: u.Stride, Data: u.Data, Dim: u.Dim}
	}
	return r, v.solution.Team.Err()
}
