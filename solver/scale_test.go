package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// inUnits restates a problem on the unit square with u multiplied by size and lengths by length.
// In its formulas X and Y are the coordinates, and P and Q the gradient.
func inUnits(tb testing.TB, f Formulas, size, length float64) Problem {
	tb.Helper()
	names := strings.NewReplacer("X", fmt.Sprintf("(x/%g)", length), "Y", fmt.Sprintf("(y/%g)", length),
		"P", fmt.Sprintf("(ux*%g)", length/size), "Q", fmt.Sprintf("(uy*%g)", length/size))
	scaled := func(text string, by float64) string {
		if text == "" {
			return ""
		}
		return fmt.Sprintf("%g*(%s)", by, names.Replace(text))
	}
	return compiled(tb, Formulas{
		Domain: Domain{X1: length, Y1: length},
		Exact:  scaled(f.Exact, size), Boundary: scaled(f.Boundary, size), F: scaled(f.F, (size/length/length)*(size/length/length)),
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 1))
	for _, f := range []Formulas{
		{Exact: "exp((X^2+Y^2)/2)"},
		{Exact: "-exp(-((X-0.4)^2+(Y-0.5)^2)/2)"},
		{Exact: "exp((X^2+Y^2)/2)", F: "(1+X^2+Y^2)*exp(X^2+Y^2)*exp((P-X*exp((X^2+Y^2)/2))/4)"},
		{F: "1+X*Y", Boundary: "X^2+Y^2"},
		{F: "1", Boundary: "0"},
		{F: "X-0.3", Boundary: "X^2+Y^2"},
		{Exact: "X^2+X*Y+Y^2"},
	} {
		for _, method := range []Method{LScheme, Guarded, Local, Newton, NewtonSqrt, Auto} {
			if method == Newton && strings.HasPrefix(f.F, "X-") {
				continue // where there is no solution, rounding decides how Newton's method fails
			}
			s := Settings{N: 7 + random.IntN(9), Method: method}
			if f.Exact != "" {
				s.N *= 3
			}
			want := mustSolve(t, inUnits(t, f, 1, 1), s)
			// The ordinary tolerance asks for 9 to 15 digits, so a solve that ends near the limit may end on either side of it.
			for limit := s.WithDefaults().MaxIterations; want.Status == Converged && 3*want.Iterations > 2*limit; {
				s.N--
				want = mustSolve(t, inUnits(t, f, 1, 1), s)
			}
			for range 12 {
				size, length := math.Pow(10, -12+21*random.Float64()), math.Pow(10, -6+11*random.Float64())
				r := mustSolve(t, inUnits(t, f, size, length), s)
				what := fmt.Sprintf("%v, %s, n = %d, u × %g, lengths × %g", f, method, s.N, size, length)
				if r.Status != want.Status || !slices.Equal(r.Reasons, want.Reasons) {
					t.Errorf("%s: %s %v after %d iterations, want %s %v after %d",
						what, r.Status, r.Reasons, r.Iterations, want.Status, want.Reasons, want.Iterations)
				} else if r.Status == Converged {
					expectClose(t, what+": the centre", r.U.At(s.N/2, s.N/2)/size, want.U.At(s.N/2, s.N/2), 1e-6)
					if want.ErrorMax > 1e-9 {
						expectClose(t, what+": the error", r.ErrorMax/size, want.ErrorMax, 1e-3)
					}
				}
			}
		}
	}
}

func TestOrdersInAnyUnits(t *testing.T) {
	const bowl = "exp((X^2+Y^2)/2)"
	for _, c := range []struct {
		exact        string
		size, length float64
	}{{bowl, 1e-3, 1e-3}, {bowl, 1e-6, 1e-6}, {bowl, 1e-3, 1}, {bowl, 1e6, 1}, {"101325+" + bowl, 1, 1}, {"1e4*X+" + bowl, 1, 1}} {
		var errors []float64
		for _, cells := range []int{16, 64, 256} {
			r := mustSolve(t, inUnits(t, Formulas{Exact: c.exact}, c.size, c.length), Settings{N: cells - 1})
			errors = append(errors, r.ErrorMax/c.size)
			if r.Status != Converged || r.Message != "" {
				t.Errorf("%v, %d cells: %s (%s)", c, cells, r.Status, r.Message)
			}
		}
		expectClose(t, fmt.Sprint(c, ": the first order"), math.Log2(errors[0]/errors[1])/2, 1.99, 0.003)
		expectClose(t, fmt.Sprint(c, ": the last error"), errors[2], 1.049e-6, 1e-3)
	}
}

func TestOrdinaryProblemsKeepTheirTolerance(t *testing.T) {
	for _, p := range []Problem{
		nil, Gaussian(1000, 0, 0), Flat(), tilted, unitF,
		compiled(t, Formulas{Exact: "-exp(-((x-0.5)^2+(y-0.5)^2)/128)"}),
		compiled(t, Formulas{Exact: "exp((x^2+y^2)/2)", Domain: Domain{-1, 2, 0, 1}}),
		compiled(t, Formulas{Exact: "100*exp((x^2+y^2)/2)"}),
		compiled(t, Formulas{Exact: "0.01*exp((x^2+y^2)/2)"}),
		compiled(t, Formulas{Exact: "hypot(x-0.5, y-0.5)"}),
		compiled(t, Formulas{F: "0", Boundary: "0"}),
	} {
		if tol := DefaultTol(p); tol != 1e-12 {
			t.Errorf("%+v: %g", p, tol)
		}
	}
}

// Differences of f by the gradient need a step in the problem's units.
func TestFuncsSlopesInAnyUnits(t *testing.T) {
	for _, size := range []float64{1e-12, 1, 1e9} {
		p := Funcs{
			Boundary:  func(x, y float64) float64 { return size * (x*x + y*y) },
			FGradient: func(_, _, ux, _ float64) float64 { return size * size * math.Exp(ux/size) },
		}
		if r := mustSolve(t, p, Settings{N: 15, Method: NewtonSqrt}); r.Status != Converged || r.Iterations > 7 {
			t.Errorf("u × %g: %s after %d iterations", size, r.Status, r.Iterations)
		}
	}
}
