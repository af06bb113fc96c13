package nonlinear_test

import (
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/problem/problemtest"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

type newMethod func(nonlinear.System, nonlinear.Options) nonlinear.Method

var (
	fast   = nonlinear.Options{Limits: nonlinear.Limits{Tol: 1e-12, MaxIterations: 200}, Eta: 1.1}
	direct = nonlinear.Options{Limits: fast.Limits, Linear: linear.Options{Kind: linear.Direct}}
	mixed  = nonlinear.Options{Limits: fast.Limits, Eta: 1.1, Anderson: 3}
	gmres  = nonlinear.Options{Limits: fast.Limits, Linear: linear.Options{
		Kind: linear.Iterative, Iteration: iterative.Options{Method: iterative.GMRES, Preconditioner: iterative.AMG, Tol: 1e-5},
	}}
)

// solve returns the smooth problem's solution, and the norms of the updates.
func solve(t *testing.T, method newMethod, o nonlinear.Options, n, threads int) (u, updates []float64) {
	t.Helper()
	var arena grid.Arena
	defer arena.Release()
	workers := team.New(t.Context(), threads)
	defer workers.Close()
	solution := grid.New(grid.Shape{N: n, Dim: 2})
	system, err := dirichlet.Centred.New(problemtest.Bowl(problemtest.Unit(2), nil), solution, workers, &arena)
	sys, _ := system.(*dirichlet.System)
	if err != nil || sys.Start(nil) != nil {
		t.Fatal("no start: ", err)
	}
	record := func(done nonlinear.Step) { updates = append(updates, done.UpdateNorm) }
	if outcome, err := nonlinear.Run(sys.Iterate(), method(sys, o), o.Limits, record); err != nil || outcome.Status != nonlinear.Converged {
		t.Fatalf("%s after %d steps, %v", outcome.Status, len(updates), err)
	}
	return solution.Data, updates
}

func TestEveryMethodReachesOneSolutionOnAnyThreads(t *testing.T) {
	const n = 50
	want, _ := solve(t, nonlinear.Newton, direct, n, 1)
	for name, c := range map[string]struct {
		method newMethod
		o      nonlinear.Options
	}{
		"lscheme": {nonlinear.LScheme, fast}, "guarded": {nonlinear.Guarded, fast}, "local": {nonlinear.Local, fast},
		"momentum": {nonlinear.Momentum, fast}, "mixed": {nonlinear.LScheme, mixed},
		"newton": {nonlinear.Newton, gmres}, "newton-sqrt": {nonlinear.NewtonSqrt, direct},
	} {
		alone, _ := solve(t, c.method, c.o, n, 1)
		if !slices.EqualFunc(alone, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
			t.Errorf("%s reaches another solution", name)
		}
		if together, _ := solve(t, c.method, c.o, n, 3); !slices.Equal(alone, together) {
			t.Errorf("%s: three threads give another solution than one", name)
		}
	}
}

func TestNewtonConvergesQuadratically(t *testing.T) {
	for _, method := range []newMethod{nonlinear.Newton, nonlinear.NewtonSqrt} {
		_, updates := solve(t, method, direct, 20, 1)
		for i := 1; i < len(updates); i++ {
			if updates[i] > max(100*updates[i-1]*updates[i-1], 1e-14) {
				t.Errorf("the updates are %.2g", updates)
			}
		}
	}
}

func TestMixingSavesSteps(t *testing.T) {
	_, plain := solve(t, nonlinear.LScheme, fast, 20, 1)
	if _, updates := solve(t, nonlinear.LScheme, mixed, 20, 1); 3*len(updates) > 2*len(plain) {
		t.Errorf("%d steps with mixing, and %d without", len(updates), len(plain))
	}
}

// A countedSystem counts how often its Jacobian is assembled.
type countedSystem struct {
	nonlinear.System
	linear.Solver
	linear.Reloader
	loads int
}

func (s *countedSystem) Jacobian(o linear.Options) linear.Solver {
	s.Solver = s.System.Jacobian(o)
	s.Reloader = s.Solver.(linear.Reloader)
	return s
}

func (s *countedSystem) Load(source grid.Visitor) (int, error) {
	s.loads++
	return s.Solver.Load(source)
}

func TestChordStepsKeepTheJacobianAndTheSolution(t *testing.T) {
	const n = 50
	want, _ := solve(t, nonlinear.Newton, direct, n, 1)
	counted := new(countedSystem)
	method := func(sys nonlinear.System, o nonlinear.Options) nonlinear.Method {
		counted.System = sys
		return nonlinear.NewtonSqrt(counted, o)
	}
	chord := nonlinear.Options{Limits: fast.Limits, Linear: linear.Options{Kind: linear.Multigrid, Accuracy: 1e-2}, ChordGain: 0.05}
	got, updates := solve(t, method, chord, n, 1)
	if counted.loads >= len(updates) || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
		t.Errorf("%d Jacobians for the updates %.2g, or another solution", counted.loads, updates)
	}
}
