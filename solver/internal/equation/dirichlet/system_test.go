package dirichlet

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/problem/problemtest"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

func newTestSystem(t *testing.T, p problem.Problem, n int) *System {
	t.Helper()
	arena := new(grid.Arena)
	t.Cleanup(arena.Release)
	s, err := newSystem(p, Centred, grid.New(grid.Shape{N: n, Dim: p.Box.Dim}), team.New(t.Context(), 1), arena)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func finish(t *testing.T, s *System) equation.Findings {
	t.Helper()
	found, err := s.Finish(equation.Ending{Settled: true, Tol: 1e-12})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// paraboloid returns the problem whose solution has the Hessian curvature·I, on a random box or ellipsoid.
func paraboloid(random *rand.Rand, curvature float64) problem.Problem {
	box := mesh.Box{Dim: 2 + random.IntN(2)}
	for axis := range box.Dim {
		box.Hi[axis] = 0.5 + random.Float64()
	}
	var inside problemtest.Func
	if random.IntN(2) == 0 {
		inside = func(p mesh.Point) float64 {
			room := 0.23
			for axis := range box.Dim {
				off := p[axis]/box.Hi[axis] - 0.5
				room -= off * off
			}
			return room
		}
	}
	u := func(p mesh.Point) float64 { return curvature*(p[0]*p[0]+p[1]*p[1]+p[2]*p[2])/2 + p[0] }
	p := problemtest.Dirichlet(box, problemtest.Constant(math.Pow(curvature, float64(box.Dim))), u, inside)
	p.Exact = true
	return p
}

func TestPoissonGuessSolvesAParaboloid(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 1))
	for range 20 {
		s := newTestSystem(t, paraboloid(random, 0.5+random.Float64()), 5+random.IntN(10))
		if err := s.Start(nil); err != nil {
			t.Fatal(err)
		}
		if found := finish(t, s); found.Errors.Max > 1e-9 || found.Faults != nil || found.Flaw.Reason != "" {
			t.Errorf("%+v, n = %d: %+v", s.problem.Traits, s.N, found)
		}
	}
}

func TestBumpIsASixteenthAtItsHighest(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 2))
	for range 10 {
		s := newTestSystem(t, paraboloid(random, 1), 11)
		if err := s.StartPerturbed(-2); err != nil {
			t.Fatal(err)
		}
		if got := finish(t, s).Errors.Max; math.Abs(got-2.0/16) > 1e-12 {
			t.Errorf("%+v: the guess is off by %g", s.problem.Traits, got)
		}
	}
}

func TestAConcaveRootIsAFlaw(t *testing.T) {
	dome := func(p mesh.Point) float64 { return -(p[0]*p[0] + p[1]*p[1]) / 2 }
	p := problemtest.Dirichlet(problemtest.Unit(2), problemtest.Constant(1), dome, nil)
	p.Exact = true
	s := newTestSystem(t, p, 9)
	if err := s.StartPerturbed(0); err != nil {
		t.Fatal(err)
	}
	found := finish(t, s)
	if found.Residual > 1e-12 || found.Flaw.Reason != WrongBranch || len(found.Faults) != 1 || found.Faults[0].Reason != OtherBranch {
		t.Errorf("%+v", found)
	}
}
