package solver

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

func compiled(t testing.TB, f Formulas, constants ...float64) Problem {
	t.Helper()
	family, err := f.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return family.Problem(constants...)
}

func converged(t testing.TB, p Problem, s Settings) Result {
	t.Helper()
	r, err := Solve(t.Context(), p, s)
	if err != nil || r.Status != Converged {
		t.Fatalf("%+v: %s %s, %v", s, r.Status, r.Message, err)
	}
	return r
}

// curvatureFormulas is [Curvature], with the constants mu_x, mu_y and sigma.
func curvatureFormulas(t testing.TB, sigma, muX, muY float64) Problem {
	t.Helper()
	expand := strings.NewReplacer("R", "((x-mu_x)^2+(y-mu_y)^2)").Replace
	return compiled(t, Formulas{
		Exact: expand("-exp(-R/(2*sigma^2))"),
		F:     expand("exp(-R/sigma^2)*(1-R/sigma^2)/sigma^4 / (1+exp(-R/sigma^2)*R/sigma^4)^2 * (1+ux^2+uy^2)^2"),
	}, muX, muY, sigma)
}

func TestFormulasEqualTheBuiltIn(t *testing.T) {
	own, builtIn := curvatureFormulas(t, 1.2, 0.4, 0.6), Curvature(1.2, 0.4, 0.6)
	for _, s := range []Settings{{N: 1}, {N: 300, Threads: 2}, {N: 30, Method: Newton}, {N: 63, Method: Auto}} {
		got, want := converged(t, own, s), converged(t, builtIn, s)
		if got.Iterations != want.Iterations || math.Abs(got.ErrorMax-want.ErrorMax) > 1e-12 || math.Abs(got.FMin-want.FMin) > 1e-12 {
			t.Errorf("%+v: %d iterations and error %g, want %d and %g", s, got.Iterations, got.ErrorMax, want.Iterations, want.ErrorMax)
		}
	}
}

func TestManufacturedSolutionHasOrderTwo(t *testing.T) {
	for branch, sign := range map[Branch]float64{Convex: 1, Concave: -1} {
		p := compiled(t, Formulas{Domain: Domain{-1, 2, 0, 1}, Exact: "s*(exp(a*(x^2+y^2)/2) + x*y/10)"}, sign, 0.3)
		coarse, fine := converged(t, p, Settings{N: 31, Branch: branch}), converged(t, p, Settings{N: 63, Branch: branch})
		if order := math.Log2(coarse.ErrorMax / fine.ErrorMax); math.Abs(order-2) > 0.02 {
			t.Errorf("%s: the order is %g", branch, order)
		}
	}
}

func TestBadFormulaProblems(t *testing.T) {
	for want, p := range map[string]Problem{
		"f is NaN at (x, y) = (0.5, 0.25)":                compiled(t, Formulas{Exact: "hypot(x-0.5, y-0.25)"}),
		"zero gradient is +Inf at (x, y) = (0.75, 0.25)":  compiled(t, Formulas{F: "(1+ux^2)/abs(x-0.75)", Boundary: "0"}),
		"the boundary value is -Inf at (x, y) = (0, 0)":   compiled(t, Formulas{F: "1", Boundary: "log(x+y)"}),
		"exact solution is +Inf at (x, y) = (0.25, 0.25)": compiled(t, Formulas{F: "1", Boundary: "0", Exact: "1/(x-h)"}),
		"1 constants, but 0 values":                       compiled(t, Formulas{Exact: "a"}),
		"the constant a must be finite":                   compiled(t, Formulas{Exact: "a"}, math.NaN()),
	} {
		if _, err := Solve(t.Context(), p, Settings{N: 3}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// BenchmarkFormulaCurvature reports the time of the formulas over that of the built-in problem,
// each the best of its runs.
func BenchmarkFormulaCurvature(b *testing.B) {
	problems := [2]Problem{curvatureFormulas(b, 1, 0.5, 0.5), Curvature(1, 0.5, 0.5)}
	for _, n := range []int{255, 1023} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			best := [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for i, p := range problems {
					r := converged(b, p, Settings{N: n, Threads: 1})
					best[i] = min(best[i], r.SetupTime+r.SolveTime)
				}
			}
			b.ReportMetric(float64(best[0])/float64(best[1]), "formula/built-in")
		})
	}
}

func ExampleFormulas() {
	family, err := Formulas{Exact: "exp(a*(x^2+y^2)/2)", Domain: Domain{X0: -1, X1: 2, Y1: 1}}.Compile()
	if err != nil {
		panic(err)
	}
	r, err := Solve(context.Background(), family.Problem(0.25), Settings{N: 50})
	fmt.Println(family.Constants()[0].Name, r.Status, r.ErrorMax < 1e-4, err)
	// Output: a converged true <nil>
}
