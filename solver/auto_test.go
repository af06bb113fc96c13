package solver

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

func TestAutoOnStiffProblems(t *testing.T) {
	for name, c := range map[string]struct {
		f      Formulas
		s      Settings
		within int
	}{
		"square":   {Formulas{F: "1", Boundary: "0"}, Settings{N: 130}, 12},
		"monotone": {Formulas{F: "1", Boundary: "0"}, Settings{N: 49, Scheme: Monotone}, 15},
		"curved":   {Formulas{F: "1", Boundary: "0", Inside: "x^2+y^2 < 1.1"}, Settings{N: 70}, 15},
		"cube":     {Formulas{F: "1", Boundary: "0", Z1: 1}, Settings{N: 31}, 15},
		"crease":   {Formulas{F: "0", Boundary: "abs(x-0.5)"}, Settings{N: 129}, 200}, // multigrid fails on it
	} {
		t.Run(name, func(t *testing.T) {
			p := compiled(t, c.f)
			c.s.Method, c.s.Threads = Auto, 1
			r := mustSolve(t, p, c.s)
			if r.Status != Converged || r.Iterations > c.within {
				t.Fatalf("%s after %d iterations", r.Status, r.Iterations)
			}
			checkEstimate(t, p, c.s)
			c.s.Method, c.s.MaxIterations = NewtonSqrt, 1
			if name == "crease" { // the solution is known, and the Jacobian there is singular
				if math.Abs(r.UMean-0.25) > 1e-9 {
					t.Errorf("the mean is %g", r.UMean)
				}
			} else if next, err := SolveWith(t.Context(), p, c.s, Options{Start: r.U}); err != nil || !(next.UpdateNorm <= 1e-12) {
				t.Errorf("an exact Newton step from the result is %g: %v", next.UpdateNorm, err)
			}
		})
	}
}

// With rows that are not made symmetric and a plain V-cycle, a step takes 4.
func TestMultigridTakesFewCyclesBesideSingularWalls(t *testing.T) {
	for _, side := range []float64{1, 1e-30, 1e30} {
		p := compiled(t, Formulas{Domain: Domain{0, side, 0, side}, F: "1", Boundary: "0"})
		r := mustSolve(t, p, Settings{N: 400, Method: Auto})
		if r.Status != Converged || slices.ContainsFunc(r.History, func(s Step) bool { return s.InnerIterations > 3 }) {
			t.Errorf("on a side of %g: %s after the steps %v", side, r.Status, r.History)
		}
	}
}

// The short steps before Newton's must not pass for a solution on a coarser mesh, as they would with a loose tol or a large n.
func TestAStiffProblemsStartIsAsGoodAtAnyTol(t *testing.T) {
	startError := func(tol float64) float64 {
		r := mustSolve(t, unitF, Settings{N: 255, Method: Auto, Tol: tol})
		return slices.MaxFunc(r.History, func(a, b Step) int { return cmp.Compare(a.UpdateNorm, b.UpdateNorm) }).UpdateNorm
	}
	if loose, strict := startError(1e-9), startError(1e-13); loose > 1.5*strict {
		t.Errorf("the largest update is %.2g with a loose tol, and %.2g with a strict one", loose, strict)
	}
}

func TestAutoOnStiffProblemsIgnoresTheThreadCount(t *testing.T) {
	s := Settings{N: parallelN, Method: Auto, Threads: 1}
	one := mustSolve(t, unitF, s)
	s.Threads = 3
	if three := mustSolve(t, unitF, s); three.Threads != 3 || !slices.Equal(one.U.Data, three.U.Data) {
		t.Errorf("1 thread and %d differ", three.Threads)
	}
}

func TestMomentumKeepsTheSolution(t *testing.T) {
	fast, plain := mustSolve(t, Flat(), Settings{N: 140, Method: Auto}), mustSolve(t, Flat(), Settings{N: 140, Method: Local})
	if fast.Status != Converged || 2*fast.Iterations > plain.Iterations || math.Abs(fast.UMean-plain.UMean) > 1e-9 {
		t.Errorf("a mean of %.12g after %d steps, against %.12g after %d", fast.UMean, fast.Iterations, plain.UMean, plain.Iterations)
	}
}

// Cells that are far from square couple the nodes far more strongly along some axes.
func TestCurvedDomainsWithLongCells(t *testing.T) {
	for _, f := range []Formulas{
		{Domain: Domain{-1, 1, -0.01, 0.01}, Exact: bowl2, Inside: "x^2+(100*y)^2 < 1"},
		{Domain: Domain{-1, 1, -0.05, 0.05}, Z0: -0.05, Z1: 0.05, Exact: bowl3, Inside: "x^2+400*(y^2+z^2) < 1"},
		{Domain: Domain{-1, 1, -1, 1}, Z0: -0.01, Z1: 0.01, Exact: bowl3, Inside: "x^2+y^2+(100*z)^2 < 1"},
	} {
		for _, m := range []Method{Local, Auto} {
			r := mustSolve(t, compiled(t, f), Settings{N: 32, Method: m})
			if r.Status != Converged || r.Iterations > 50 || r.InnerIterations > 4*r.Iterations || r.ErrorMax > 1e-4 {
				t.Errorf("%s, %s: %s after %d iterations with an error of %g", f.Inside, m, r.Status, r.Iterations, r.ErrorMax)
			}
		}
	}
}
