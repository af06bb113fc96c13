package iterative

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver/internal/linear/stencil"
)

type variant struct {
	name string
	Options
}

func variants(tol float64) []variant {
	return []variant{
		{"cg", Options{Method: CG, Preconditioner: None, Tol: tol}},
		{"pcg-ilu", Options{Method: CG, Preconditioner: ILU, Tol: tol}},
		{"pcg-amg", Options{Method: CG, Preconditioner: AMG, Tol: tol}},
		{"amg", Options{Method: Stationary, Preconditioner: AMG, Tol: tol}},
		{"gmres-ilu", Options{Method: GMRES, Preconditioner: ILU, Tol: tol}},
		{"gmres-amg", Options{Method: GMRES, Preconditioner: AMG, Tol: tol}},
	}
}

// solve checks that s reaches tol.
func solve(t *testing.T, s *Solver, a *stencil.Matrix, b []float64, tol float64) (x []float64, steps int) {
	t.Helper()
	x = slices.Repeat([]float64{math.NaN()}, len(b))
	steps, err := s.Solve(x, b)
	if err != nil {
		t.Fatalf("n = %d: %v", a.N, err)
	}
	if got := relativeResidual(a, x, b); !(got <= 1.001*tol) {
		t.Fatalf("n = %d: relative residual %g after %d steps, want at most %g", a.N, got, steps, tol)
	}
	return x, steps
}

func eachVariant(t *testing.T, tol float64, test func(t *testing.T, o Options)) {
	t.Helper()
	for _, v := range variants(tol) {
		t.Run(v.name, func(t *testing.T) { test(t, v.Options) })
	}
}

func TestEverySizeAndShape(t *testing.T) {
	eachVariant(t, 1e-9, func(t *testing.T, o Options) {
		for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 13, 32, 65} {
			unsymmetric, _ := jacobian(n, 0.1, determinantForm)
			varying := laplacian(n, 1)
			varying.Weights[1][1][n*n-1] *= 2
			for _, a := range []*stencil.Matrix{laplacian(n, 1), laplacian(n, 100), laplacian(n, 0.01), varying, unsymmetric} {
				solve(t, start(t.Context(), t, a, o, 2), a, rough(n), o.Tol)
			}
		}
	})
}

func TestMultigridStepsAreFew(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		n      int
		aspect float64
	}{{50, 1}, {100, 1}, {255, 1}, {1000, 1}, {200, 1.9}, {200, 3}, {200, 100}, {200, 0.01}} {
		a := laplacian(c.n, c.aspect)
		s := start(t.Context(), t, a, Options{Preconditioner: AMG, Tol: 1e-5}, 1)
		for _, b := range [][]float64{sample(c.n, smooth), rough(c.n), sample(c.n, corner)} {
			if _, steps := solve(t, s, a, b, 1e-5); steps > 8 {
				t.Errorf("%+v: %d steps", c, steps)
			}
		}
	}
}

// Unpreconditioned, both methods end after as many steps as b has distinct eigenvalues.
func TestFiniteTermination(t *testing.T) {
	a := laplacian(20, 1)
	b := sample(20, func(x, y float64) float64 {
		return math.Sin(math.Pi*x) * (math.Sin(math.Pi*y) + math.Sin(7*math.Pi*y) + math.Sin(16*math.Pi*y))
	})
	for _, method := range []Method{CG, GMRES} {
		if _, steps := solve(t, start(t.Context(), t, a, Options{Method: method, Tol: 1e-9}, 1), a, b, 1e-9); steps != 3 {
			t.Errorf("method %d took %d steps", method, steps)
		}
	}
}

func TestCustomPreconditioner(t *testing.T) {
	const n = 80
	poisson := start(t.Context(), t, laplacian(n, 1), Options{Preconditioner: AMG, Tol: 1e-13}, 2)
	a, b := jacobian(n, 0.1, determinantForm)
	o := Options{Method: GMRES, Preconditioner: Custom, Tol: 1e-8, Apply: func(z, r []float64) {
		if _, err := poisson.Solve(z, r); err != nil {
			t.Error(err)
		}
	}}
	if _, steps := solve(t, start(t.Context(), t, a, o, 2), a, b, o.Tol); steps > 15 {
		t.Errorf("%d steps", steps)
	}
}

func TestConjugateGradientsOnNearlySymmetricJacobians(t *testing.T) {
	for _, n := range []int{30, 90, 200} {
		a, b := jacobian(n, 0.1, determinantForm)
		for _, p := range []Preconditioner{None, ILU, AMG} {
			solve(t, start(t.Context(), t, a, Options{Method: CG, Preconditioner: p, Tol: 1e-5}, 2), a, b, 1e-5)
		}
	}
}

func TestNewtonOnDegenerateProblems(t *testing.T) {
	t.Parallel()
	for name, p := range problems {
		for _, n := range []int{80, 200} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				t.Parallel()
				inner := p.newton(t, n, rootForm, Options{Method: GMRES, Preconditioner: AMG, Tol: 1e-5})
				if len(inner) > 20 || slices.Max(inner) > 22 {
					t.Errorf("steps %v", inner)
				}
			})
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	t.Parallel()
	const n = 150
	unsymmetric, b := jacobian(n, 0.1, rootForm)
	eachVariant(t, 1e-4, func(t *testing.T, o Options) {
		for _, a := range []*stencil.Matrix{laplacian(n, 1), unsymmetric} {
			want, _ := solve(t, start(t.Context(), t, a, o, 1), a, b, o.Tol)
			for _, threads := range []int{2, 5} {
				if got, _ := solve(t, start(t.Context(), t, a, o, threads), a, b, o.Tol); !slices.Equal(got, want) {
					t.Errorf("%d threads differ from one", threads)
				}
			}
		}
	})
}

func TestScaleOfRightHandSide(t *testing.T) {
	a, b := laplacian(20, 1), rough(20)
	eachVariant(t, 1e-8, func(t *testing.T, o Options) {
		s := start(t.Context(), t, a, o, 1)
		unit, _ := solve(t, s, a, b, o.Tol)
		for _, scale := range []float64{0, 0x1p-700, 0x1p700} {
			x, scaled := slices.Clone(unit), slices.Clone(b)
			for i := range scaled {
				scaled[i] *= scale
			}
			_, err := s.Solve(x, scaled)
			if err != nil || !slices.EqualFunc(x, unit, func(x, unit float64) bool { return x == scale*unit }) {
				t.Errorf("scale %g: x does not follow; error %v", scale, err)
			}
		}
	})
}

func TestToleranceBelowRounding(t *testing.T) {
	eachVariant(t, 1e-30, func(t *testing.T, o Options) {
		for _, n := range []int{1, 3, 60} {
			a := laplacian(n, 1)
			for _, b := range [][]float64{sample(n, smooth), rough(n)} {
				if _, steps := solve(t, start(t.Context(), t, a, o, 1), a, b, 1e-11); steps > 400 {
					t.Errorf("n = %d: %d steps", n, steps)
				}
			}
		}
	})
}

func TestIndefiniteJacobiansAreSolvedOrRefused(t *testing.T) {
	eachVariant(t, 1e-5, func(t *testing.T, o Options) {
		for _, c := range []float64{1, 30, -10} {
			a, b := jacobian(30, c, determinantForm)
			x := floats(len(b))
			steps, err := start(t.Context(), t, a, o, 1).Solve(x, b)
			t.Log(c, steps, err)
			if err == nil && !(relativeResidual(a, x, b) <= 1.001*o.Tol) {
				t.Errorf("C = %g: a wrong solution and no error", c)
			}
		}
	})
}

func TestErrors(t *testing.T) {
	const n = 10
	keep := func(*stencil.Matrix, []float64) {}
	empty := func(a *stencil.Matrix, _ []float64) { *a = *stencil.New(n, false, floats) }
	times := func(factor float64) func(z, r []float64) {
		return func(z, r []float64) {
			for i := range z {
				z[i] = factor * r[i]
			}
		}
	}
	for _, c := range []struct {
		want  string
		o     Options
		spoil func(a *stencil.Matrix, b []float64)
	}{
		{"matrix is not finite", Options{}, func(a *stencil.Matrix, _ []float64) { a.Weights[0][1][50] = math.NaN() }},
		{"right-hand side", Options{}, func(_ *stencil.Matrix, b []float64) { b[7] = math.NaN() }},
		{"right-hand side", Options{}, func(_ *stencil.Matrix, b []float64) { b[7] = math.Inf(-1) }},
		{"conjugate gradients broke down", Options{}, empty},
		{"gmres broke down", Options{Method: GMRES}, empty},
		{"zero pivot", Options{Preconditioner: ILU}, empty},
		{"zero on the diagonal", Options{Preconditioner: AMG}, empty},
		{"diverged", Options{Method: Stationary, Preconditioner: Custom, Tol: 0, Apply: times(1)}, keep},
		{"did not reach linear_tol in 2000 steps", Options{Method: Stationary, Preconditioner: Custom, Tol: 0, Apply: times(1e-9)}, keep},
		{"gmres stalled", Options{Method: GMRES}, func(a *stencil.Matrix, _ []float64) {
			for i := range 9 {
				if w := a.Weights[i/3][i%3]; w != nil {
					clear(w[:n*n/2])
				}
			}
		}},
	} {
		a, b := laplacian(n, 1), rough(n)
		s := start(t.Context(), t, a, c.o, 1)
		c.spoil(a, b)
		_ = s.SetMatrix(a) // Solve repeats its error
		if _, err := s.Solve(floats(n*n), b); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
