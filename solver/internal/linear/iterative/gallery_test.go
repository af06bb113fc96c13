package iterative

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

func floats(size int) []float64 { return make([]float64, size) }

func start(ctx context.Context, tb testing.TB, a *stencil.Matrix, o Options, threads int) *Solver {
	tb.Helper()
	workers, arena := team.New(ctx, threads), new(grid.Arena)
	tb.Cleanup(arena.Release)
	tb.Cleanup(workers.Close)
	s := New(a.N, o, workers, arena)
	if err := s.SetMatrix(a); err != nil {
		tb.Fatal(err)
	}
	return s
}

// laplacian returns -Δ with hy = aspect·hx.
func laplacian(n int, aspect float64) *stencil.Matrix {
	a, xx := stencil.New(n, false, floats), float64((n+1)*(n+1))
	a.Definite = true
	for k := range n {
		a.SetLaplacian(k, xx, xx/(aspect*aspect))
	}
	return a
}

type field func(x, y float64) float64

func sample(n int, f field) []float64 {
	v := floats(n * n)
	for i := range v {
		v[i] = f(float64(i%n+1)/float64(n+1), float64(i/n+1)/float64(n+1))
	}
	return v
}

func smooth(x, y float64) float64 { return math.Exp(x - y*y) }
func corner(x, y float64) float64 { return math.Exp(-400 * (x*x + y*y)) }

func rough(n int) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	return sample(n, func(_, _ float64) float64 { return random.NormFloat64() })
}

// relativeResidual shares no code with the solvers.
func relativeResidual(a *stencil.Matrix, x, b []float64) float64 {
	var rr, bb float64
	for i, r := range b {
		bb += r * r
		for at := range 9 {
			if w := a.Weights[at/3][at%3]; w != nil && w[i] != 0 {
				r -= w[i] * x[i+(at/3-1)*a.N+at%3-1]
			}
		}
		rr += r * r
	}
	return math.Sqrt(rr / bb)
}

// A problem is det D²u = f on the unit square.
type problem struct{ boundary, f field }

var problems = map[string]problem{
	"gaussian": {
		func(x, y float64) float64 { return -math.Exp(-centred(x, y) / 2) },
		func(x, y float64) float64 { return (1 - centred(x, y)) * math.Exp(-centred(x, y)) },
	},
	"flat": {
		func(x, y float64) float64 { return math.Pow(max(math.Sqrt(centred(x, y))-0.2, 0), 2) / 2 },
		func(x, y float64) float64 { return max(1-0.2/math.Sqrt(centred(x, y)), 0) },
	},
	"sphere": {
		func(x, y float64) float64 { return -math.Sqrt(max(2-x*x-y*y, 0)) },
		func(x, y float64) float64 { return 2 / ((2 - x*x - y*y) * (2 - x*x - y*y)) },
	},
	"constant": {func(_, _ float64) float64 { return 0 }, func(_, _ float64) float64 { return 1 }},
}

func centred(x, y float64) float64 { return (x-0.5)*(x-0.5) + (y-0.5)*(y-0.5) }

// A form gives an equation's residual, and its derivatives by u_xx, u_yy and u_xy.
type form func(a, b, c, f float64) (residual, byA, byB, byC float64)

func poissonForm(a, b, _, f float64) (residual, byA, byB, byC float64) {
	return a + b - 2*math.Sqrt(f), 1, 1, 0
}

func determinantForm(a, b, c, f float64) (residual, byA, byB, byC float64) {
	return a*b - c*c - f, b, a, -2 * c
}

func rootForm(a, b, c, f float64) (residual, byA, byB, byC float64) {
	s := max(math.Sqrt((a-b)*(a-b)+4*c*c+4*f), 1e-300)
	return a + b - s, 1 - (a-b)/s, 1 + (a-b)/s, -4 * c / s
}

// linearise sets m and rhs to Newton's system at the interior values u.
func (p problem) linearise(m *stencil.Matrix, rhs, u []float64, equation form) {
	n, w := m.N, &m.Weights
	h := 1 / float64(n+1)
	at := func(j, k int) float64 {
		if j < 0 || k < 0 || j == n || k == n {
			return p.boundary(float64(j+1)*h, float64(k+1)*h) / (h * h)
		}
		return u[k*n+j] / (h * h)
	}
	for k := range n {
		for j := range n {
			r, xx, yy, xy := equation(at(j-1, k)-2*at(j, k)+at(j+1, k), at(j, k-1)-2*at(j, k)+at(j, k+1),
				(at(j+1, k+1)+at(j-1, k-1)-at(j+1, k-1)-at(j-1, k+1))/4, p.f(float64(j+1)*h, float64(k+1)*h))
			rhs[k*n+j] = r
			for i, weight := range [9]float64{-xy / 4, -yy, xy / 4, -xx, 2 * (xx + yy), -xx, xy / 4, -yy, -xy / 4} {
				w[i/3][i%3][k*n+j] = weight / (h * h)
			}
		}
		m.Trim(k)
	}
}

// convexGuess is the solution of the Gaussian problem less c·x(1-x)y(1-y).
func convexGuess(n int, c float64) []float64 {
	return sample(n, func(x, y float64) float64 { return problems["gaussian"].boundary(x, y) - c*x*(1-x)*y*(1-y) })
}

// jacobian returns Newton's first system from convexGuess.
func jacobian(n int, c float64, equation form) (a *stencil.Matrix, b []float64) {
	a, b = stencil.New(n, true, floats), floats(n*n)
	problems["gaussian"].linearise(a, b, convexGuess(n, c), equation)
	return a, b
}

// newton solves p from the Poisson guess, and returns the linear steps of each Newton step.
func (p problem) newton(tb testing.TB, n int, equation form, o Options) (inner []int) {
	tb.Helper()
	a, u, v, b := stencil.New(n, true, floats), floats(n*n), floats(n*n), floats(n*n)
	s := start(tb.Context(), tb, laplacian(n, 1), o, 1)
	for current := form(poissonForm); len(inner) < 30; current = equation {
		p.linearise(a, b, u, current)
		if err := s.SetMatrix(a); err != nil {
			tb.Fatal(err)
		}
		steps, err := s.Solve(v, b)
		if err != nil {
			tb.Fatalf("after steps %v: %v", inner, err)
		}
		inner = append(inner, steps)
		squares := 0.0
		for i, update := range v {
			u[i] += update
			squares += update * update
		}
		if math.Sqrt(squares)/float64(n+1) < 1e-11 {
			return inner[1:]
		}
	}
	tb.Fatalf("no convergence, with steps %v", inner)
	return nil
}
