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

	"github.com/masweep/masweep/solver/internal/auto"
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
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
	// The boundary values are the problem's. It is not changed.
	Start Field

	// OnStep, if set, is called after each iteration, counted from 1, on the caller's goroutine.
	// To stop the solve, cancel its context.
	OnStep func(iteration int, step Step)

	// Stop, if set, is asked before each iteration. Once it says yes, the solve returns [ErrStopped] with
	// the figures of its last iterate, which a cancelled context would lose.
	Stop func() bool

	// Outputs are numbers to take from the last iterate, for [Result.Outputs].
	Outputs []Output
}

// ErrStopped says that [Options.Stop] ended the solve. The result that comes with it has no status.
var ErrStopped = errors.New("the solve was stopped")

// stoppable is a method that heeds [Options.Stop].
type stoppable struct {
	nonlinear.Method
	stop func() bool
}

func (m stoppable) Step() (nonlinear.Step, error) {
	if m.stop() {
		return nonlinear.Step{}, ErrStopped
	}
	return m.Method.Step()
}

// SolveWith is [Solve] with options.
func SolveWith(ctx context.Context, p Problem, s Settings, o Options) (Result, error) {
	began := time.Now()
	if p == nil {
		return Result{}, errorf(ReasonInvalid, "no problem was given")
	}
	givenTol := s.Tol
	s = s.on(p)
	if givenTol == 0 && s.Scheme.declaration().tol == 0 {
		s.Tol = DefaultTol(p)
	}
	traits := p.traits(s.Dim)
	mistakes := errors.Join(p.validate(), s.validate(traits), o.Start.validate(s.N, traits), validateOutputs(o.Outputs, traits.Box))
	if mistakes != nil {
		return Result{}, errors.Join(&Error{ReasonInvalid, mistakes}, ctx.Err())
	}
	if err := cmp.Or(ctx.Err(), checkSpacing(traits.Box, s.N)); err != nil {
		return Result{}, err
	}
	t := newTask(p, s)
	plan := t.plan(ctx)
	if err := cmp.Or(ctx.Err(), t.checkMemory(ctx, plan)); err != nil {
		return Result{}, err
	}

	threads := team.New(ctx, t.size.Threads)
	defer threads.Close()
	arena := grid.Arena{Team: threads}
	defer arena.Release()

	v, err := newSolve(t, o, threads, &arena)
	if err != nil {
		return Result{}, withReason(err)
	}
	method, err := v.start(plan)
	if err != nil {
		return Result{}, withReason(err)
	}
	setup := time.Since(began)

	if o.Stop != nil {
		method = stoppable{method, o.Stop}
	}
	r, err := v.run(method)
	if err != nil && !errors.Is(err, ErrStopped) {
		return Result{}, withReason(err)
	}
	r.Threads, r.SetupTime, r.SolveTime = threads.Size(), setup, time.Since(began)-setup
	for _, output := range o.Outputs {
		r.Outputs = append(r.Outputs, output.of(v.sys.Solution()))
	}
	return r, cmp.Or(ctx.Err(), err)
}

// withReason gives an error in the data its reason.
func withReason(err error) error {
	switch {
	case errors.As(err, new(mesh.DataError)):
		return &Error{ReasonBadData, err}
	case errors.As(err, new(equation.DensityError)):
		return &Error{ReasonBadDensity, err}
	case errors.Is(err, mesh.ErrEmpty):
		return errorf(ReasonEmptyDomain, "%w: %s", err, ReasonEmptyDomain.Remedy())
	}
	return err
}

// A solve is one call of [SolveWith].
type solve struct {
	task
	problem problem.Problem // on the wanted branch
	options Options
	team    *team.Team
	sys     equation.System
	iterate nonlinear.Iterate // set by start
}

func newSolve(t task, o Options, threads *team.Team, arena *grid.Arena) (v *solve, err error) {
	v = &solve{task: t, problem: onBranch(t.given, t.settings), options: o, team: threads}
	var u grid.Grid
	if t.settings.DiscardU {
		u = arena.Grid(t.size.Shape())
	} else if u, err = grid.OnHeap(threads.Context(), t.size.Shape()); err != nil {
		return nil, err
	}
	v.sys, err = t.scheme.New(v.problem, u, threads, arena)
	return v, err
}

// start sets the initial iterate, and returns the method. It takes the task's plan.
func (v *solve) start(plan *auto.Plan) (nonlinear.Method, error) {
	given := v.startOnBranch()
	if own, ok := v.sys.(equation.SelfSolving); ok {
		v.iterate = own
		return own, own.Begin(given, v.settings.Tol)
	}
	sys := v.sys.(equation.Level)
	v.iterate = sys.Iterate()
	if plan != nil && given == nil {
		return plan.Start(sys, checkGrowth)
	}
	if err := v.guess(sys, given); err != nil {
		return nil, err
	}
	if plan != nil {
		return plan.Method(sys, checkGrowth), nil
	}
	declared, o := v.settings.Method.declaration(), v.settings.options()
	o.Linear.Afford = checkGrowth
	method := declared.new(sys, o)
	if declared.freezes && v.settings.perturbed() && given == nil {
		unit := min(DefaultTol(v.given)/problem.OrdinaryTol, 1)
		return nonlinear.FreezeGradient(sys.(nonlinear.Freezer), method, unit), nil
	}
	return method, nil
}

// A perturber is the system of a scheme that uses [ParamGuess].
type perturber interface{ StartPerturbed(c float64) error }

func (v *solve) guess(sys equation.Level, given *grid.Grid) error {
	s := v.settings
	switch {
	case given != nil:
		return sys.StartAt(given)
	case !s.perturbed():
		return sys.Start(nil)
	case s.Guess == ConvexGuess:
		return sys.(perturber).StartPerturbed(-s.GuessC)
	}
	return sys.(perturber).StartPerturbed(s.GuessC)
}

// startOnBranch returns a copy of the caller's starting field, negated if that is concave; or nil.
func (v *solve) startOnBranch() *grid.Grid {
	given := v.options.Start
	if given.Data == nil {
		return nil
	}
	start := v.sys.Solution().Arena.Grid(given.shape())
	v.team.Run(start.Rows(), func(k, _ int) {
		copy(start.Row(k), given.Row(k))
		if v.settings.Branch == Concave {
			kernel.Negate(start.Row(k))
		}
	})
	return &start
}

// run iterates, measures the last iterate and explains the status.
func (v *solve) run(method nonlinear.Method) (Result, error) {
	const usualSteps = 32
	s := v.settings
	r := Result{UpdateNorm: math.NaN(), Transport: s.Scheme.IsTransport(), History: make([]Step, 0, min(s.MaxIterations, usualSteps))}
	outcome, err := nonlinear.Run(v.iterate, method, s.limits(), func(done nonlinear.Step) {
		step := Step{done.UpdateNorm, done.ResidualMax, done.Lambda, done.InnerIterations}
		r.History = append(r.History, step)
		r.Iterations, r.UpdateNorm = len(r.History), step.UpdateNorm
		if v.options.OnStep != nil {
			v.options.OnStep(r.Iterations, step)
		}
	})
	if err != nil {
		return r, err
	}
	r.Status, r.InnerIterations = Status(outcome.Status), outcome.InnerIterations

	end := equation.Ending{Settled: r.settled(), Tol: s.Tol, ClampsF: s.Method.declaration().clampsF, Concave: s.Branch == Concave}
	found, err := v.sys.Finish(end)
	if err != nil {
		return r, err
	}
	r.take(found)
	if errors.Is(outcome.Failure, ErrStopped) {
		r.Status, err = "", ErrStopped
	} else {
		v.explain(&r, found, outcome.Failure)
	}
	if solution := v.sys.Solution(); !s.DiscardU {
		solution.Blank()
		r.U = Field{N: s.N, Stride: solution.U.Stride, Data: solution.U.Data, Dim: solution.Dim}
	}
	return r, cmp.Or(v.team.Err(), err)
}
