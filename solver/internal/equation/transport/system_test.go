package transport

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/problem/problemtest"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

// started returns a system at the affine map.
func started(t *testing.T, p problem.Problem, n int) *System {
	t.Helper()
	arena := new(grid.Arena)
	t.Cleanup(arena.Release)
	s, err := newSystem(p, grid.New(grid.Shape{N: n, Dim: 2}), team.New(t.Context(), 1), arena, nil)
	if err != nil || s.Start(nil) != nil {
		t.Fatal("no start: ", err)
	}
	return s
}

func randomBox(random *rand.Rand) mesh.Box {
	lo := mesh.Point{random.NormFloat64(), random.NormFloat64()}
	return mesh.Box{Dim: 2, Lo: lo, Hi: mesh.Point{lo[0] + 0.5 + random.Float64(), lo[1] + 0.5 + random.Float64()}}
}

func TestAffineMapCarriesUniformDensities(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 3))
	for range 10 {
		from, to := randomBox(random), randomBox(random)
		s := started(t, problemtest.Transport(from, to, problemtest.Constant(3), problemtest.Constant(7)), 40)
		found, err := s.Finish(equation.Ending{Settled: true})
		squared := 0.0
		for axis := range 2 {
			shift := (to.Lo[axis] + to.Hi[axis] - from.Lo[axis] - from.Hi[axis]) / 2
			squared += shift*shift + math.Pow(to.Side(axis)-from.Side(axis), 2)/12
		}
		distance, massError := found.Transport.Wasserstein, found.Transport.MassError
		if err != nil || found.Residual > 1e-10 || math.Abs(massError) > 1e-12 || math.Abs(distance/math.Sqrt(squared)-1) > 1e-3 {
			t.Errorf("%v to %v: %+v, %v", from, to, found, err)
		}
	}
}

// With a wrong term in the Jacobian, the steps would converge only linearly.
func TestNewtonIsFastForEveryKindOfTarget(t *testing.T) {
	square := problemtest.Unit(2)
	for name, target := range map[string]problemtest.Func{
		"uniform": problemtest.Constant(1),
		"smooth":  func(p mesh.Point) float64 { return 2 + math.Sin(3*p[0]*p[1]) },
		"jump":    func(p mesh.Point) float64 { return 2 + math.Floor(p[0]+0.57) },
	} {
		s := started(t, problemtest.Transport(square, square, func(p mesh.Point) float64 { return 1 + p[0]*p[1] }, target), 20)
		if tabulated := s.table != nil; tabulated != (name == "jump") {
			t.Errorf("%s: the target is tabulated: %t", name, tabulated)
		}
		newton := nonlinear.NewtonSqrt(s, nonlinear.Options{Linear: linear.Options{Accuracy: 1e-6, Afford: func(int64) error { return nil }}})
		outcome, err := nonlinear.Run(s.Iterate(), newton, nonlinear.Limits{Tol: 1e-12, MaxIterations: 8}, nil)
		if err != nil || outcome.Status != nonlinear.Converged {
			t.Errorf("%s: %s, %v", name, outcome.Status, err)
		}
	}
}

func TestHatHasWeightOneAndItsCentre(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 4))
	for range 100 {
		var w hat
		centre, reach := 80+10*random.Float64(), 1+(maxReach-1)*random.Float64()
		w.set(centre, reach, 200)
		var total, mean, byCentre float64
		for i, node := range w.node[:w.count] {
			total += w.weight[i]
			mean += w.weight[i] * float64(node)
			byCentre += w.byCentre[i] * float64(node)
		}
		if math.Abs(total-1) > 1e-14 || math.Abs(mean-centre) > 0.02 || math.Abs(byCentre-1) > 0.12 {
			t.Errorf("centre %g, reach %g: weight %g, mean %g, slope %g", centre, reach, total, mean, byCentre)
		}
	}
}
