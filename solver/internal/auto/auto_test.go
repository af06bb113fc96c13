package auto

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/problem/problemtest"
	"github.com/masweep/masweep/solver/internal/equation/transport"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

var (
	square = problemtest.Unit(2)
	one    = problemtest.Constant(1)
	limits = nonlinear.Limits{Tol: 1e-12, MaxIterations: 1500}

	smooth   = problemtest.Bowl(square, nil)
	singular = problemtest.Dirichlet(square, one, one, nil)
	mild     = problemtest.Transport(square, square, func(p mesh.Point) float64 { return 1 + p[0]*p[1] }, one)
	sharp    = problemtest.Transport(square, square, func(p mesh.Point) float64 { return 1 + 99*math.Floor(p[0]+p[1]*p[1]) }, one)
)

func inBall(p mesh.Point) float64 { return 0.24 - (p[0]-0.5)*(p[0]-0.5) - (p[1]-0.5)*(p[1]-0.5) }

func planFor(t *testing.T, scheme equation.Common, p problem.Problem, n int) Plan {
	t.Helper()
	trial, err := Try(t.Context(), scheme, p)
	if err != nil {
		t.Fatal(err)
	}
	size := equation.Size{Traits: p.Traits, N: n, Threads: 1}
	return NewPlan(Request{Scheme: scheme, Size: size, Limits: limits, Try: func() Trial { return trial }})
}

// solve returns the solution, and the states that its steps left the method in.
func solve(t *testing.T, plan Plan, p problem.Problem, threads int) (u []float64, states []state) {
	t.Helper()
	var arena grid.Arena
	defer arena.Release()
	workers := team.New(t.Context(), threads)
	defer workers.Close()
	solution := grid.New(plan.Size.Shape())
	system, err := plan.Scheme.New(p, solution, workers, &arena)
	if err != nil {
		t.Fatal(err)
	}
	sys := system.(equation.Level)
	method, err := plan.Start(sys, func(int64) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := nonlinear.Run(sys.Iterate(), method, limits, func(nonlinear.Step) { states = append(states, method.state) })
	if err != nil || outcome.Status != nonlinear.Converged {
		t.Fatalf("%s, %v", outcome.Status, err)
	}
	if _, err := sys.Finish(equation.Ending{Settled: true, ClampsF: true}); err != nil {
		t.Fatal(err)
	}
	return solution.Data, slices.Compact(states)
}

// These meshes are the smallest on which every pass has several tasks, so this is the test for the race detector.
func TestTheSolveGoesTheWayOfItsEstimateOnAnyThreads(t *testing.T) {
	for name, c := range map[string]struct {
		scheme equation.Common
		p      problem.Problem
		n      int
		want   []state
	}{
		"smooth":          {dirichlet.Centred, smooth, 128, []state{fixedPoint}},
		"cube":            {dirichlet.Centred, problemtest.Bowl(problemtest.Unit(3), nil), 30, []state{fixedPoint}},
		"disk":            {dirichlet.Centred, problemtest.Bowl(square, inBall), 90, []state{fixedPoint}},
		"singular":        {dirichlet.Centred, singular, 128, []state{smoothing, quickNewton}},
		"monotone":        {dirichlet.Monotone(2), singular, 49, []state{smoothing, quickNewton}},
		"mild densities":  {transport.Scheme{}, mild, 128, []state{fixedPoint}},
		"sharp densities": {transport.Scheme{}, sharp, 128, []state{smoothing, dampedNewton}},
	} {
		plan := planFor(t, c.scheme, c.p, c.n)
		alone, states := solve(t, plan, c.p, 1)
		if !slices.Equal(states, c.want) {
			t.Errorf("%s: the states were %v, want %v", name, states, c.want)
		}
		if expected := plan.Cost(plan.Size).NewtonSteps > 0; expected != (len(states) > 1) {
			t.Errorf("%s: the estimate expects Newton's method: %t", name, expected)
		}
		if together, _ := solve(t, plan, c.p, 3); !slices.Equal(alone, together) {
			t.Errorf("%s: three threads give another solution than one", name)
		}
	}
}

func TestASmallSlowProblemEndsWithAccurateNewtonSteps(t *testing.T) {
	_, states := solve(t, planFor(t, dirichlet.Centred, singular, 100), singular, 1)
	if want := []state{fixedPoint, safeNewton}; !slices.Equal(states, want) {
		t.Errorf("the states were %v, want %v", states, want)
	}
}

// By then the fine mesh's solver lies where the coarser meshes did.
func TestARestartGivesTheFirstIterateAgain(t *testing.T) {
	for name, p := range map[string]problem.Problem{"box": smooth, "disk": problemtest.Bowl(square, inBall)} {
		var arena grid.Arena
		defer arena.Release()
		plan := planFor(t, dirichlet.Centred, p, 130)
		u := grid.New(plan.Size.Shape())
		system, err := plan.Scheme.New(p, u, team.Alone(), &arena)
		if err != nil {
			t.Fatal(err)
		}
		method, err := plan.Start(system.(equation.Level), func(int64) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		first := slices.Clone(u.Data)
		if _, err := method.Step(); err != nil || slices.Equal(u.Data, first) {
			t.Fatalf("%s: the step changed nothing: %v", name, err)
		}
		method.startAgain()
		if !slices.Equal(u.Data, first) {
			t.Errorf("%s: the iterate is another", name)
		}
	}
}

func TestWatchJudgesTheRate(t *testing.T) {
	for rate, want := range map[float64]bool{0.9: false, 0.97: false, 0.99: true, 1: true} {
		w := newWatch(limits, func() float64 { return 1 })
		slow := false
		for step := range 3 * window {
			slow = w.tooSlow(math.Pow(rate, float64(step))) || slow
		}
		if slow != want {
			t.Errorf("a rate of %g is too slow: %t", rate, slow)
		}
	}
}

func TestATrialBlocksNoOtherAndCanBeCancelled(t *testing.T) {
	var memo Memo[string]
	ctx, cancel := context.WithCancel(t.Context())
	began, ended := make(chan struct{}), make(chan error)
	go func() {
		_, err := memo.Get("first", func() (Trial, error) {
			close(began)
			<-ctx.Done()
			return Try(ctx, dirichlet.Centred, singular)
		})
		ended <- err
	}()
	<-began
	try := func() (Trial, error) { return Try(t.Context(), dirichlet.Centred, singular) }
	if found, err := memo.Get("second", try); err != nil || !found.Stiff {
		t.Errorf("beside a running trial: %+v, %v", found, err)
	}
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled trial gives %v", err)
	}
	if found, _ := memo.Get("first", try); !found.Stiff {
		t.Error("the cancelled trial was kept")
	}
}

func TestExtrapolationIsExactForPolynomialsInHSquared(t *testing.T) {
	solved := []*grid.Grid{{Shape: grid.Shape{N: 61}}, {Shape: grid.Shape{N: 30}}, {Shape: grid.Shape{N: 15}}}
	value := func(n int) float64 { return 3 + 50*math.Pow(float64(n+1), -2) - 900*math.Pow(float64(n+1), -4) }
	sum := 0.0
	for i, weight := range lagrangeWeights(solved, 123) {
		sum += weight * value(solved[i].N)
	}
	if math.Abs(sum-value(123)) > 1e-14 {
		t.Errorf("got %.16g, want %.16g", sum, value(123))
	}
}
