package krylov

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

const size = 60 // more than GMRES takes between restarts

var methods = map[string]func(Config) *Solver{
	"cg":         NewCG,
	"bicgstab":   NewBiCGStab,
	"gmres":      NewGMRES,
	"stationary": NewStationary,
}

// dense is an [Operator] that shares no code with the sparse ones.
type dense struct{ entries *mat.Dense }

func (dense) Size() int       { return size }
func (a dense) Norm() float64 { return a.entries.Norm(math.Inf(1)) }

func (a dense) Multiply(y, x []float64) float64 {
	for i := range y {
		y[i] = floats.Dot(a.entries.RawRowView(i), x)
	}
	return floats.Dot(x, y)
}

func (a dense) Residual(r, b, x []float64) {
	a.Multiply(r, x)
	floats.SubTo(r, b, r)
}

func (a dense) exact(t *testing.T, b []float64) []float64 {
	t.Helper()
	var x mat.VecDense
	if err := x.SolveVec(a.entries, mat.NewVecDense(size, b)); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

func tridiagonal(below, diagonal, above float64) dense {
	a := mat.NewDense(size, size, nil)
	for i := range size {
		a.Set(i, i, diagonal)
		if i > 0 {
			a.Set(i, i-1, below)
			a.Set(i-1, i, above)
		}
	}
	return dense{a}
}

func noise(seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, 1)), make([]float64, size)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// run solves from an x of NaNs, which must leave no trace.
func run(t *testing.T, method string, c Config, b []float64) (x []float64, steps int, err error) {
	c.Team, c.Arena = team.New(t.Context(), 1), new(grid.Arena)
	t.Cleanup(c.Team.Close)
	t.Cleanup(c.Arena.Release)
	x = slices.Repeat([]float64{math.NaN()}, size)
	steps, err = methods[method](c).Solve(x, b)
	return x, steps, err
}

func TestSolutionsAgreeWithLU(t *testing.T) {
	symmetric, drifting := tridiagonal(-1, 2.2, -1), tridiagonal(-1.5, 2.2, -0.5)
	jacobi := func(z, r []float64) { floats.ScaleTo(z, 1/2.2, r) }
	for method := range methods {
		for _, a := range []dense{symmetric, drifting} {
			if method == "cg" && a == drifting {
				continue
			}
			b := noise(1)
			x, steps, err := run(t, method, Config{A: a, Precondition: jacobi, Tol: 1e-11, MaxSteps: 1000}, b)
			if miss := floats.Distance(x, a.exact(t, b), 2); err != nil || !(miss < 1e-9) {
				t.Errorf("%s: error %g after %d steps: %v", method, miss, steps, err)
			}
			if method == "gmres" && steps <= restart {
				t.Errorf("gmres took %d steps, and so never restarted", steps)
			}
			if !slices.Equal(b, noise(1)) {
				t.Errorf("%s changed b", method)
			}
		}
	}
}

// With k distinct eigenvalues, a polynomial of degree k takes the residual to zero.
func TestStepsCountTheEigenvalues(t *testing.T) {
	for k := 1; k <= 5; k++ {
		a := tridiagonal(0, 0, 0)
		for i := range size {
			a.entries.Set(i, i, float64(1+i%k))
		}
		// BiCGStab takes two products for each degree, and stops halfway through the last.
		for method, want := range map[string]int{"cg": k, "gmres": k, "bicgstab": 2*k - 1} {
			_, steps, err := run(t, method, Config{A: a, Tol: 1e-10, MaxSteps: size}, noise(2))
			if err != nil || steps != want {
				t.Errorf("%s, %d eigenvalues: %d steps, want %d: %v", method, k, steps, want, err)
			}
		}
	}
}

func TestTheInverseAsPreconditionerTakesOneStep(t *testing.T) {
	a := tridiagonal(-1, 2, -1)
	inverse := func(z, r []float64) { copy(z, a.exact(t, r)) }
	for method := range methods {
		_, steps, err := run(t, method, Config{A: a, Precondition: inverse, Tol: 1e-10, MaxSteps: size}, noise(3))
		if err != nil || steps != 1 {
			t.Errorf("%s: %d steps: %v", method, steps, err)
		}
	}
}

// After k steps GMRES has the least residual over the span of b, A·b, …, Aᵏ⁻¹b. That of conjugate
// gradients is orthogonal to this span.
func TestResidualsMeetTheGalerkinConditions(t *testing.T) {
	a := tridiagonal(-1, 3, -1)
	for method, firstPower := range map[string]int{"cg": 0, "gmres": 1} {
		b, r := noise(4), make([]float64, size)
		x, steps, err := run(t, method, Config{A: a, Tol: 0.01, MaxSteps: size}, b)
		if err != nil || steps < 3 {
			t.Fatalf("%s: %d steps: %v", method, steps, err)
		}
		a.Residual(r, b, x)
		v := slices.Clone(b)
		for power := range firstPower + steps {
			cosine := floats.Dot(r, v) / floats.Norm(r, 2) / floats.Norm(v, 2)
			if power >= firstPower && !(math.Abs(cosine) < 1e-10) {
				t.Errorf("%s: the residual has a cosine of %g with A^%d·b", method, cosine, power)
			}
			a.Multiply(v, slices.Clone(v))
		}
	}
}

func TestFailuresAreNamed(t *testing.T) {
	laplacian, zero := tridiagonal(-1, 2, -1), tridiagonal(0, 0, 0)
	for _, c := range []struct {
		method   string
		a        dense
		maxSteps int
		want     string
	}{
		{"cg", laplacian, 4, "did not reach linear_tol in 4 steps"},
		{"bicgstab", laplacian, 4, "did not reach linear_tol in 4 steps"},
		{"gmres", laplacian, 4, "did not reach linear_tol in 4 steps"},
		{"stationary", laplacian, size, "diverged"},
		{"cg", zero, size, "broke down at step 1"},
		{"bicgstab", zero, size, "broke down at step 1"},
		{"gmres", zero, size, "broke down at step 1"},
	} {
		_, _, err := run(t, c.method, Config{A: c.a, Tol: 1e-10, MaxSteps: c.maxSteps}, noise(5))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.method, err, c.want)
		}
	}
}
