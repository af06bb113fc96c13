package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/masweep/masweep/solver/internal/mesh"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var gaussian = Gaussian(1, 0.5, 0.5)

// tilted has no symmetry, hx ≠ hy, and an f that depends on each part of the gradient.
var tilted = Funcs{
	Domain: Domain{-0.5, 1, 0.25, 0.75},
	Exact:  func(x, y float64) float64 { return math.Exp(x/2) + x*x/2 + x*y/4 + y*y/2 },
	FGradient: func(x, y, ux, uy float64) float64 {
		offX, offY := ux-(math.Exp(x/2)/2+x+y/4), uy-(x/4+y)
		return (math.Exp(x/2)/4 + 1 - 1.0/16) * math.Exp(offX/10-offY/5)
	},
}

func constant(c float64) func(x, y float64) float64 { return func(_, _ float64) float64 { return c } }

// sign returns the factor that makes the branch's solution convex.
func (b Branch) sign() float64 {
	if b == Concave {
		return -1
	}
	return 1
}

func mustSolve(tb testing.TB, p Problem, s Settings) Result {
	tb.Helper()
	r, err := Solve(tb.Context(), p, s)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func expectClose(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s: got %.9g, want %.9g", what, got, want)
	}
}

func TestSecondOrder(t *testing.T) {
	for name, p := range map[string]Problem{
		"gaussian": Gaussian(1.2, 0.4, 0.65), "curvature": Curvature(1.2, 0.4, 0.65),
		"oscillating": Oscillating(1.2, 0.4, 0.65, 2.5, 2e-3), "exp": Exp(), "tilted": tilted,
	} {
		coarse, fine := mustSolve(t, p, Settings{N: 63}), mustSolve(t, p, Settings{N: 127})
		expectClose(t, name+": order in max", math.Log2(coarse.ErrorMax/fine.ErrorMax), 2, 0.01)
		expectClose(t, name+": order in l2", math.Log2(coarse.ErrorL2/fine.ErrorL2), 2, 0.01)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	for _, p := range []Problem{Curvature(1, 0.4, 0.5), tilted} {
		for _, guess := range []Guess{PoissonGuess, ConvexGuess} {
			var want Result
			for _, threads := range []int{1, 2, 5} {
				r := mustSolve(t, p, Settings{N: 410, Guess: guess, GuessC: 0.1, MaxIterations: 6, Threads: threads})
				if r.Threads != threads {
					t.Errorf("used %d threads of %d", r.Threads, threads)
				}
				r.Threads, r.SetupTime, r.SolveTime = 0, 0, 0
				if threads == 1 {
					want = r
				} else if !reflect.DeepEqual(r, want) {
					t.Errorf("%T from %s: %d threads give another result than 1", p, guess, threads)
				}
			}
		}
	}
	if r := mustSolve(t, gaussian, Settings{N: 50, Threads: 8}); r.Threads != 1 {
		t.Errorf("a small grid used %d threads", r.Threads)
	}
}

// TestFigures recomputes a result's figures from its field, on rows longer than a piece.
func TestFigures(t *testing.T) {
	for _, n := range []int{1, 7, 1030} {
		r := mustSolve(t, tilted, Settings{N: n, Guess: ConvexGuess, GuessC: 0.1, MaxIterations: 1})
		m, u := mesh.New(tilted.box(0, 0), n), r.U.At
		var residual, errorMax, errors2, updates2 float64
		uMin, fMin := math.Inf(1), math.Inf(1)
		for k := range n + 2 {
			for j := range n + 2 {
				x, y := m.Coordinate(0, j), m.Coordinate(1, k)
				e := u(j, k) - tilted.Exact(x, y)
				uMin, errorMax, errors2 = min(uMin, u(j, k)), max(errorMax, math.Abs(e)), errors2+e*e
				if min(j, k) == 0 || max(j, k) == n+1 {
					if e != 0 {
						t.Fatalf("the boundary node (%d, %d) is off by %g", j, k, e)
					}
					continue
				}
				s, q := m.Fraction(j), m.Fraction(k)
				v := e + 0.1*s*(1-s)*q*(1-q)
				a := (u(j-1, k) + u(j+1, k) - 2*u(j, k)) / (m.H[0] * m.H[0])
				b := (u(j, k-1) + u(j, k+1) - 2*u(j, k)) / (m.H[1] * m.H[1])
				c := (u(j+1, k+1) + u(j-1, k-1) - u(j+1, k-1) - u(j-1, k+1)) / (4 * m.H[0] * m.H[1])
				f := tilted.FGradient(x, y, (u(j+1, k)-u(j-1, k))/(2*m.H[0]), (u(j, k+1)-u(j, k-1))/(2*m.H[1]))
				residual, fMin, updates2 = max(residual, math.Abs(a*b-c*c-f)), min(fMin, f), updates2+v*v
			}
		}
		expectClose(t, "ResidualMax", r.ResidualMax, residual, 1e-6)
		expectClose(t, "ErrorMax", r.ErrorMax, errorMax, 1e-12)
		expectClose(t, "ErrorL2", r.ErrorL2, math.Sqrt(m.H[0]*m.H[1]*errors2), 1e-10)
		expectClose(t, "UpdateNorm", r.UpdateNorm, math.Sqrt(m.H[0]*m.H[1]*updates2), 1e-10)
		expectClose(t, "UMin", r.UMin, uMin, 0)
		expectClose(t, "FMin", r.FMin, fMin, 1e-12)
	}
}

func TestHistory(t *testing.T) {
	// The guess is exact, with the Hessian diag(3, 1), and f is too small by 1.
	p := Funcs{F: constant(2), Exact: func(x, y float64) float64 { return (3*x*x + y*y) / 2 }}
	r := mustSolve(t, p, Settings{N: 20, Guess: ConvexGuess, Eta: 1.5})
	if len(r.History) != r.Iterations || r.History[r.Iterations-1].UpdateNorm != r.UpdateNorm {
		t.Errorf("%d iterations ending at %g have the history %v", r.Iterations, r.UpdateNorm, r.History)
	}
	expectClose(t, "first residual", r.History[0].ResidualMax, 1, 1e-11)
	expectClose(t, "first Λ", r.History[0].Lambda, 4.5, 1e-11)
	capped := mustSolve(t, p, Settings{N: 20, Guess: ConvexGuess, Eta: 1.5, LambdaMax: 3})
	expectClose(t, "capped Λ", capped.History[0].Lambda, 3, 0)
	expectClose(t, "capped update", capped.History[0].UpdateNorm, 1.5*r.History[0].UpdateNorm, 1e-11)
}

func TestDiscardU(t *testing.T) {
	s := Settings{N: 600, Method: Auto}
	kept := mustSolve(t, gaussian, s)
	s.DiscardU = true
	if r := mustSolve(t, gaussian, s); r.U.Data != nil || r.ErrorL2 != kept.ErrorL2 {
		t.Errorf("%d values are left, and the error is %g, not %g", len(r.U.Data), r.ErrorL2, kept.ErrorL2)
	}
}

func TestWithoutExactSolution(t *testing.T) {
	bowl := func(x, y float64) float64 { return x*x + y*y }
	for _, guess := range []Guess{PoissonGuess, ConvexGuess, SaddleGuess} {
		s := Settings{N: 21, Guess: guess, GuessC: 0.5}
		r := mustSolve(t, Funcs{F: constant(4), Boundary: bowl}, s)
		if r.Status != Converged || !math.IsNaN(r.ErrorMax) || !math.IsNaN(r.ErrorL2) {
			t.Errorf("%s: %s with errors %g and %g", guess, r.Status, r.ErrorMax, r.ErrorL2)
		}
		expectClose(t, "the centre", r.U.At(11, 11), 0.5, 1e-10)
		// Here the Poisson guess is the exact solution, so it must be perturbed alike.
		known := mustSolve(t, Funcs{F: constant(4), Exact: bowl}, s)
		expectClose(t, "the first Λ", r.History[0].Lambda, known.History[0].Lambda, 1e-10)
	}
}

func TestErrors(t *testing.T) {
	nanAt := func(x0, y0 float64) func(x, y float64) float64 {
		return func(x, y float64) float64 {
			if x == x0 && y == y0 {
				return math.NaN()
			}
			return 1
		}
	}
	one, small := constant(1), Settings{N: 3}
	inverse := func(_, _, ux, _ float64) float64 { return 1 / ux }
	for _, c := range []struct {
		p    Problem
		s    Settings
		want string
	}{
		{nil, small, "no problem"},
		{gaussian, Settings{}, "N must"},
		{gaussian, Settings{N: MaxN + 1}, "N must"},
		{gaussian, Settings{N: 3, Method: "secant"}, `unknown method "secant"`},
		{gaussian, Settings{N: 3, Linear: GMRESDST}, "cannot use"},
		{gaussian, Settings{N: 3, Guess: "lucky"}, "unknown guess"},
		{gaussian, Settings{N: 3, Guess: SaddleGuess, GuessC: math.Inf(1)}, "GuessC"},
		{gaussian, Settings{N: 3, Branch: "olive"}, "unknown branch"},
		{gaussian, Settings{N: 3, Eta: -1}, "Eta"},
		{gaussian, Settings{N: 3, LambdaMax: math.NaN()}, "LambdaMax"},
		{gaussian, Settings{N: 3, Tol: math.NaN()}, "Tol"},
		{gaussian, Settings{N: 3, MaxIterations: -1}, "MaxIterations"},
		{gaussian, Settings{N: 3, Threads: -1}, "Threads"},
		{gaussian, Settings{N: 3, Anderson: -1}, "Anderson"},
		{gaussian, Settings{N: 3, Linear: CG, LinearTol: 1}, "LinearTol"},
		{gaussian, Settings{N: 3, Linear: Green, GreenM: -1}, "GreenM"},
		{gaussian, Settings{N: 1000, Linear: GreenDense}, "needs 7.3 TiB"},
		{Gaussian(0, 0, 0), small, "sigma"},
		{Funcs{Exact: one}, small, "exactly one of F and FGradient"},
		{Funcs{F: one}, small, "Boundary or Exact"},
		{Funcs{Domain: Domain{1, 0, 0, 1}, F: one, Exact: one}, small, "domain"},
		{Funcs{Domain: Domain{0, 1e-200, 0, 1}, F: one, Exact: one}, small, "spacings"},
		{Funcs{F: nanAt(0.25, 0.75), Boundary: one}, Settings{N: 511, Threads: 3}, "f is NaN at (x, y) = (0.25, 0.75)"},
		{Funcs{F: one, Boundary: nanAt(1, 0)}, small, "boundary value is NaN at (x, y) = (1, 0)"},
		{Funcs{F: one, Exact: nanAt(0.5, 0.25)}, small, "exact solution is NaN at (x, y) = (0.5, 0.25)"},
		{Funcs{FGradient: inverse, Exact: one}, small, "zero gradient is +Inf at (x, y) = (0.25, 0.25)"},
		{Funcs{FGradient: inverse, Exact: one}, Settings{N: 3, Guess: ConvexGuess}, "initial guess is +Inf"},
	} {
		if _, err := Solve(t.Context(), c.p, c.s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	// f is not needed on the boundary.
	mustSolve(t, Funcs{F: nanAt(0, 0.5), Boundary: one}, small)
}

// TestCancellation counts the work done after cancelling, in the set-up and in the iteration.
func TestCancellation(t *testing.T) {
	const n, threads = 400, 2
	for _, after := range []int64{1, n * n / 2, 3 * n * n / 2, 7 * n * n / 2} {
		ctx, cancel := context.WithCancel(t.Context())
		var calls, late atomic.Int64
		p := Funcs{Boundary: constant(0), FGradient: func(_, _, _, _ float64) float64 {
			if calls.Add(1) == after {
				cancel()
			}
			if ctx.Err() != nil {
				late.Add(1)
			}
			return 1
		}}
		if _, err := Solve(ctx, p, Settings{N: n, Threads: threads}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d calls: got %v", after, err)
		}
		if late.Load() > threads*17*n {
			t.Errorf("cancelled after %d calls: %d more followed, over a band for each thread", after, late.Load())
		}
		cancel()
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "bad f" {
			t.Errorf("recovered %v", got)
		}
	}()
	mustSolve(t, Funcs{Boundary: constant(0), F: func(_, y float64) float64 {
		if y > 0.6 {
			panic("bad f")
		}
		return 1
	}}, Settings{N: parallelN, Threads: 3})
}

func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{3, 30, 100, 255, 500, 1000, 1008, 1023, 2047} {
		for _, threads := range []int{1, 0} {
			b.Run(fmt.Sprintf("n=%d/threads=%d", n, threads), func(b *testing.B) {
				b.ReportAllocs()
				var r Result
				for b.Loop() {
					r = mustSolve(b, gaussian, Settings{N: n, Guess: ConvexGuess, GuessC: 1, Threads: threads})
				}
				b.ReportMetric(float64(r.Iterations), "iterations")
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*r.Iterations*n*n), "ns/node/iteration")
			})
		}
	}
}
