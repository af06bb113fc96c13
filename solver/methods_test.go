package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
)

var (
	curvature = Curvature(1, 0.5, 0.5)
	// unitF has no classical solution: its Hessian blows up at the corners.
	unitF = Funcs{F: constant(1), Boundary: constant(1)}
)

// variants lists every pair of a method and a linear solver, and the methods with mixing.
func variants() []Settings {
	list := []Settings{{Method: Auto}}
	for _, m := range Methods() {
		for _, l := range LinearSolvers() {
			if m.Supports(l) {
				list = append(list, Settings{Method: m, Linear: l})
			}
		}
		if m.Uses(ParamAnderson) {
			list = append(list, Settings{Method: m, Linear: DST, Anderson: 3})
		}
	}
	return list
}

func (s Settings) label() string {
	return fmt.Sprintf("%s/%s, anderson %d, n = %d, from %s %g", s.Method, s.Linear, s.Anderson, s.N, s.Guess, s.GuessC)
}

// expectSame checks that a converged to sign·b.
func expectSame(t *testing.T, what string, a, b Result, sign float64) {
	t.Helper()
	distance := 0.0
	for k := range a.U.Rows() {
		for j, x := range a.U.Row(k) {
			if y := b.U.At(j, k); !math.IsNaN(x) || !math.IsNaN(y) {
				distance = max(distance, math.Abs(x-sign*y))
			}
		}
	}
	if a.Status != Converged || !(distance < 1e-9) {
		t.Errorf("%s: %s (%s), %g from the solution", what, a.Status, a.Message, distance)
	}
}

func TestVariantsReachOneSolution(t *testing.T) {
	for _, n := range []int{1, 2, 3, 8, 17, 34} {
		for _, p := range []Problem{Curvature(1.2, 0.4, 0.65), tilted} {
			want := mustSolve(t, p, Settings{N: n})
			for _, s := range variants() {
				s.N, s.Guess, s.GuessC = n, ConvexGuess, 0.01
				r := mustSolve(t, p, s)
				expectSame(t, s.label(), r, want, 1)
				if s.uses(ParamLinearTol) != (r.InnerIterations > 0) {
					t.Errorf("%s: %d inner iterations", s.label(), r.InnerIterations)
				}
			}
		}
	}
}

func TestVariantsIgnoreTheThreadCount(t *testing.T) {
	for _, s := range variants() {
		switch {
		case s.Linear == GreenDense:
			s.N = 40
		case s.Linear == DST || s.Method == Auto:
			s.N = parallelN
		case s.uses(ParamLinearTol) && s.Method != Local && s.Method != NewtonSqrt:
			continue
		default:
			s.N = 253 // the least that takes two threads
		}
		s.MaxIterations, s.LinearTol = 1+s.Anderson, 0.1
		var results [2]Result
		for i, threads := range []int{1, 2} {
			s.Threads = threads
			r := mustSolve(t, curvature, s)
			results[i] = Result{U: r.U, UpdateNorm: r.UpdateNorm, InnerIterations: r.InnerIterations, Threads: r.Threads / threads}
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%s: two threads are not used, or give another result than one", s.label())
		}
	}
}

func TestFarGuesses(t *testing.T) {
	for _, p := range []Problem{gaussian, curvature} {
		want := mustSolve(t, p, Settings{N: 47})
		for _, from := range []Settings{{Guess: SaddleGuess, GuessC: 10}, {Guess: SaddleGuess, GuessC: 100}, {Guess: ConvexGuess, GuessC: 30}} {
			for _, s := range []Settings{
				{Method: Guarded}, {Method: Guarded, Anderson: 3}, {Method: Local}, {Method: Local, Anderson: 3},
				{Method: NewtonSqrt}, {Method: NewtonSqrt, Linear: Direct},
			} {
				s.N, s.Guess, s.GuessC = 47, from.Guess, from.GuessC
				expectSame(t, s.label(), mustSolve(t, p, s), want, 1)
			}
		}
	}
}

// A loose tolerance is met while f is still held, at the solution of another equation.
func TestHeldGradientIsReleasedBeforeStopping(t *testing.T) {
	for _, m := range []Method{Guarded, Local, NewtonSqrt} {
		if r := mustSolve(t, curvature, Settings{N: 30, Method: m, Guess: ConvexGuess, GuessC: 1, Tol: 2e-4}); r.ErrorL2 > 1e-3 {
			t.Errorf("%s: %s with an error of %g", m, r.Status, r.ErrorL2)
		}
	}
}

func TestAndersonHelpsAndDoesNoHarm(t *testing.T) {
	for _, n := range []int{30, 63, 100} {
		for _, c := range []float64{0.1, 5, 30} {
			s := Settings{N: n, Guess: ConvexGuess, GuessC: c}
			plain := mustSolve(t, gaussian, s)
			for _, s.Anderson = range []int{1, 3, 20} {
				r := mustSolve(t, gaussian, s)
				expectSame(t, s.label(), r, plain, 1)
				if r.Iterations >= plain.Iterations {
					t.Errorf("%s: %d iterations, and %d without mixing", s.label(), r.Iterations, plain.Iterations)
				}
			}
		}
	}
}

func TestConvergedMeansConvex(t *testing.T) {
	want := mustSolve(t, gaussian, Settings{N: 30})
	for _, s := range variants() {
		if s.Linear != DST && s.Linear != Direct {
			continue
		}
		for _, s.GuessC = range []float64{-100, -10, -3, 1, 3, 30} {
			s.N, s.Guess = 30, ConvexGuess
			if r := mustSolve(t, gaussian, s); r.Status == Converged {
				expectSame(t, s.label(), r, want, 1)
			}
		}
	}
	if r := mustSolve(t, gaussian, Settings{N: 30, Method: Newton, Linear: Direct, Guess: ConvexGuess, GuessC: 1}); r.Status != WrongBranch {
		t.Errorf("newton from C = 1: %s", r.Status)
	}
	saddle := Funcs{F: constant(-8), Exact: func(x, y float64) float64 { return 2*x*x - y*y }}
	if r := mustSolve(t, saddle, Settings{N: 7, Guess: ConvexGuess}); r.Status != WrongBranch || !strings.Contains(r.Message, "reaches -2") {
		t.Errorf("a saddle with a positive trace: %s (%s)", r.Status, r.Message)
	}
}

func TestConcaveBranch(t *testing.T) {
	upsideDown := Funcs{
		Domain:    tilted.Domain,
		Exact:     func(x, y float64) float64 { return -tilted.Exact(x, y) },
		FGradient: func(x, y, ux, uy float64) float64 { return tilted.FGradient(x, y, -ux, -uy) },
	}
	for _, m := range []Method{LScheme, Guarded, Local, Newton, NewtonSqrt, Auto} {
		s := Settings{N: 33, Method: m, Guess: ConvexGuess, GuessC: 0.01}
		want := mustSolve(t, tilted, s)
		s.Branch = Concave
		r := mustSolve(t, upsideDown, s)
		expectSame(t, s.label(), r, want, -1)
		if r.ErrorMax != want.ErrorMax || r.Iterations != want.Iterations || r.UMin != upsideDown.Exact(1, 0.75) || r.Message != "" {
			t.Errorf("%s: error %g after %d iterations, least value %g, message %q", m, r.ErrorMax, r.Iterations, r.UMin, r.Message)
		}
	}
	if r := mustSolve(t, upsideDown, Settings{N: 9, Method: Local}); !strings.Contains(r.Message, "set branch") {
		t.Errorf("a concave exact solution on the convex branch: %q", r.Message)
	}
	r := mustSolve(t, gaussian, Settings{N: 9, Method: Local, Branch: Concave})
	if r.Status != Converged || !math.IsNaN(r.ErrorMax) || r.U.At(5, 5) < r.U.At(0, 5) {
		t.Errorf("the concave gaussian: %s, error %g, %g at the centre", r.Status, r.ErrorMax, r.U.At(5, 5))
	}
}

func TestAuto(t *testing.T) {
	for name, c := range map[string]struct {
		p      Problem
		within int
	}{
		"gaussian": {gaussian, 4}, "curvature": {curvature, 4}, "oscillating": {Oscillating(1, 0.5, 0.5, 12, 2.7e-4), 25},
		"exp": {Exp(), 6}, "sphere": {Sphere(), 70}, "flat": {Flat(), 250}, "f = 1": {unitF, 12},
	} {
		r := mustSolve(t, c.p, Settings{N: 255, Method: Auto})
		if r.Status != Converged || r.Iterations > c.within {
			t.Errorf("%s: %s after %d iterations", name, r.Status, r.Iterations)
		}
		if stiff := taskToEstimate(c.p, Settings{}).try(t.Context()).Stiff; stiff != (name == "f = 1") {
			t.Errorf("%s: the trial says %t", name, stiff)
		}
	}
	// The middle line has nodes of the coarser meshes only.
	holed := Funcs{
		Exact: func(x, y float64) float64 { return (x*x + y*y) / 2 },
		F:     func(x, _ float64) float64 { return (x - 0.5) / (x - 0.5) },
	}
	if r := mustSolve(t, holed, Settings{N: 62, Method: Auto}); r.Status != Converged || r.ErrorMax > 1e-12 {
		t.Errorf("f with a hole: %s, error %g", r.Status, r.ErrorMax)
	}
}

func TestAMGIsMeshIndependent(t *testing.T) {
	for _, n := range []int{50, 200, 1000} {
		r := mustSolve(t, gaussian, Settings{N: n, Linear: PCGAMG, Guess: ConvexGuess, GuessC: 1, MaxIterations: 2000 / n, Threads: 1})
		if r.InnerIterations > 8*r.Iterations {
			t.Errorf("n = %d: %d steps in %d iterations", n, r.InnerIterations, r.Iterations)
		}
	}
}

// TestJacobians checks, at a rough iterate, that the residual changes along Newton's update as
// the linear model says.
func TestJacobians(t *testing.T) {
	for i, p := range []Problem{gaussian, curvature, tilted} {
		for _, branch := range []Branch{Convex, Concave} {
			for _, form := range []kernel.Form{kernel.Determinant(), kernel.SquareRoot()} {
				checkJacobian(t, fmt.Sprint("problem ", i, ", ", branch, ", ", form), p, Settings{N: 6, Branch: branch}, form)
			}
		}
	}
}

func checkJacobian(t *testing.T, what string, p Problem, s Settings, form kernel.Form) {
	t.Helper()
	const delta = 1e-7
	random := rand.New(rand.NewPCG(1, 2))
	solve, _ := newTestSolve(t, p, s.WithDefaults())
	sys := solve.sys.(*dirichlet.System)
	each := func(visit func(length int, at grid.Piece)) { sys.Run(sys.ByPieces(visit)) }
	each(func(length int, at grid.Piece) {
		for i := range length {
			sys.U.At(at, length)[i] += 0.003 * random.NormFloat64()
		}
	})
	// With a random b, v solves -J·v = b.
	b, v, change := sys.NewGrid(), sys.NewGrid(), sys.NewGrid()
	solver, source := sys.Jacobian(linear.Options{Kind: linear.Direct}), sys.Source(form)
	_, err := solver.Load(func(dst []float64, at grid.Piece) {
		source(dst, at)
		for i := range dst {
			dst[i] = random.NormFloat64()
		}
		copy(b.At(at, len(dst)), dst)
	})
	if err != nil {
		t.Fatal(err)
	}
	solver.Store(func(values []float64, at grid.Piece) { copy(v.At(at, len(values)), values) })
	for _, move := range [2]float64{delta, -2 * delta} {
		each(func(length int, at grid.Piece) { sys.Add(v.At(at, length), move, at) })
		source = sys.Source(form)
		each(func(length int, at grid.Piece) {
			residual := make([]float64, length)
			source(residual, at)
			kernel.Combine(change.At(at, length), 1, change.At(at, length), math.Copysign(0.5/delta, -move), residual)
		})
	}
	for i, want := range b.Data {
		if math.Abs(change.Data[i]-want) > 1e-4 {
			t.Fatalf("%s: -J·v is %g by differences, and %g by the matrix", what, change.Data[i], want)
		}
	}
}
