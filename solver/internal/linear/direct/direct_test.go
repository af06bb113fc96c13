package direct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

func newSolver(ctx context.Context, tb testing.TB, n, threads int) *Solver {
	workers, arena := team.New(ctx, threads), new(grid.Arena)
	tb.Cleanup(arena.Release)
	tb.Cleanup(workers.Close)
	return New(n, workers, arena)
}

func noise(size int, seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, uint64(size))), make([]float64, size)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func laplacian(n int) *stencil.Matrix {
	a := stencil.New(n, false, grid.Aligned)
	for k := range n {
		a.SetLaplacian(k, 1, 2.5)
	}
	a.Definite = true
	return a
}

// random returns a matrix that is unsymmetric and thoroughly indefinite.
func random(n int, corners bool, seed uint64) *stencil.Matrix {
	a := stencil.New(n, corners, func(size int) []float64 {
		seed++
		return noise(size, seed)
	})
	for k := range n {
		a.Trim(k)
	}
	return a
}

func eachEntry(a *stencil.Matrix, visit func(i, j int, w float64)) {
	for q := range 9 {
		for i, w := range a.Weights[q/3][q%3] {
			if w != 0 {
				visit(i, i+(q/3-1)*a.N+q%3-1, w)
			}
		}
	}
}

func solve(tb testing.TB, s *Solver, a *stencil.Matrix, b []float64) []float64 {
	tb.Helper()
	if err := s.SetMatrix(a); err != nil {
		tb.Fatalf("n = %d: %v", a.N, err)
	}
	x := make([]float64, len(b))
	if steps, err := s.Solve(x, b); steps != 0 || err != nil {
		tb.Fatalf("n = %d: %d steps, %v", a.N, steps, err)
	}
	return x
}

func checkResidual(t *testing.T, a *stencil.Matrix, x, b []float64) {
	t.Helper()
	r := slices.Clone(b)
	eachEntry(a, func(i, j int, w float64) { r[i] -= w * x[j] })
	if got := floats.Norm(r, 2) / floats.Norm(x, 2); math.IsNaN(got) || got > 1e-13 {
		t.Errorf("n = %d: backward error %g", a.N, got)
	}
}

func TestAgainstDenseSolve(t *testing.T) {
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 16, 19, 20, 23} {
		s, b := newSolver(t.Context(), t, n, 2), noise(n*n, 0)
		for kind, a := range []*stencil.Matrix{laplacian(n), random(n, false, 1), random(n, true, 10), random(n, true, 20)} {
			dense := mat.NewDense(n*n, n*n, nil)
			eachEntry(a, dense.Set)
			var want mat.VecDense
			if err := want.SolveVec(dense, mat.NewVecDense(n*n, b)); err != nil {
				t.Fatal(err)
			}
			x := solve(t, s, a, b)
			if got := floats.Distance(x, want.RawVector().Data, 2) / want.Norm(2); math.IsNaN(got) || got > 1e-10 {
				t.Errorf("n = %d, matrix %d: error %g", n, kind, got)
			}
		}
	}
}

func TestBigFrontsOnAnyThreads(t *testing.T) {
	for _, a := range []*stencil.Matrix{laplacian(64), laplacian(131), random(100, false, 1), random(277, true, 1)} {
		b := noise(a.N*a.N, 0)
		want := solve(t, newSolver(t.Context(), t, a.N, 1), a, b)
		checkResidual(t, a, want, b)
		for _, threads := range []int{2, 5} {
			if !slices.Equal(solve(t, newSolver(t.Context(), t, a.N, threads), a, b), want) {
				t.Errorf("n = %d: %d threads change the result", a.N, threads)
			}
		}
	}
}

// With a zero diagonal, every box of odd size is singular, though the even grid is not.
func TestSingularFronts(t *testing.T) {
	for _, n := range []int{6, 12, 30, 64} {
		a, b := laplacian(n), noise(n*n, 0)
		a.Definite = false
		clear(a.Weights[1][1])
		s := newSolver(t.Context(), t, n, 2)
		checkResidual(t, a, solve(t, s, a, b), b)
		if n == 30 && !s.perturbed.Load() {
			t.Error("no pivot was replaced")
		}
	}
}

func TestRowScalesDoNotMatter(t *testing.T) {
	const n = 21
	s, a, b := newSolver(t.Context(), t, n, 1), random(n, true, 1), noise(n*n, 0)
	want := solve(t, s, a, b)
	for i := range b {
		scale := math.Ldexp(1, i*37%400-200)
		b[i] *= scale
		for q := range 9 {
			a.Weights[q/3][q%3][i] *= scale
		}
	}
	if !slices.Equal(solve(t, s, a, b), want) {
		t.Error("scaling the rows changes the result")
	}
}

func TestBadSystems(t *testing.T) {
	for _, n := range []int{1, 3, 9, 41} {
		s, x, b := newSolver(t.Context(), t, n, 2), make([]float64, n*n), noise(n*n, 0)
		if _, err := s.Solve(x, b); !errors.Is(err, errNoMatrix) {
			t.Errorf("n = %d, no matrix: %v", n, err)
		}
		for _, c := range []struct {
			name  string
			spoil func(a *stencil.Matrix, diagonal []float64)
			want  error
		}{
			{"NaN", func(_ *stencil.Matrix, d []float64) { d[n/2] = math.NaN() }, errNotFinite},
			{"infinity", func(_ *stencil.Matrix, d []float64) { d[n/2] = math.Inf(-1) }, errNotFinite},
			{"zero diagonal", func(_ *stencil.Matrix, d []float64) { clear(d) }, errSingular},
			{"Neumann", func(a *stencil.Matrix, d []float64) {
				sums := make([]float64, n*n)
				eachEntry(a, func(i, _ int, w float64) { sums[i] += w })
				floats.Sub(d, sums)
			}, errSingular},
		} {
			a := laplacian(n)
			a.Definite = false
			c.spoil(a, a.Weights[1][1])
			err := s.SetMatrix(a)
			if _, again := s.Solve(x, b); !errors.Is(err, c.want) || !errors.Is(again, c.want) {
				t.Errorf("n = %d, %s: %v, then %v", n, c.name, err, again)
			}
		}
		a := random(n, false, 1)
		checkResidual(t, a, solve(t, s, a, b), b)
		if _, err := s.Solve(x, make([]float64, n*n)); err != nil || floats.Norm(x, 1) != 0 {
			t.Errorf("n = %d, b = 0: %v", n, err)
		}
		b[0] = math.NaN()
		if _, err := s.Solve(x, b); !errors.Is(err, errNotFinite) {
			t.Errorf("n = %d, NaN in b: %v", n, err)
		}
	}
}

// countdown is a context that is cancelled after some calls of Err.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyPoint(t *testing.T) {
	const n = 70
	a, x, b := random(n, true, 1), make([]float64, n*n), noise(n*n, 0)
	for calls := 0; ; calls += 1 + calls/8 {
		ctx := &countdown{t.Context(), calls}
		s := newSolver(ctx, t, n, 1)
		err := s.SetMatrix(a)
		if err == nil {
			_, err = s.Solve(x, b)
		}
		if ctx.left >= 0 {
			checkResidual(t, a, x, b)
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("after %d calls: %v", calls, err)
		}
	}
}

func TestNoAllocations(t *testing.T) {
	const n = 70
	s, a, b := newSolver(t.Context(), t, n, 2), random(n, true, 1), noise(n*n, 0)
	x := solve(t, s, a, b)
	if count := testing.AllocsPerRun(5, func() {
		_ = s.SetMatrix(a)
		_, _ = s.Solve(x, b)
		Memory(n, true)
	}); count != 0 {
		t.Errorf("%g allocations", count)
	}
}

func TestTotalCountsEveryFront(t *testing.T) {
	for n := 1; n < 200; n++ {
		tree := newTree(n, n%3 == 0)
		var want extent
		var s shape
		for level := range tree.last + 1 {
			want.updates = 0
			for box := range 1 << level {
				s.set(tree, level, box)
				want.add(&s, 1)
			}
		}
		if got, _ := tree.total(); got != want || got.swaps != n*n {
			t.Fatalf("n = %d: %+v, want %+v", n, got, want)
		}
	}
}

func TestMemory(t *testing.T) {
	for _, a := range []*stencil.Matrix{laplacian(1), laplacian(30), random(50, true, 1), laplacian(200), random(255, true, 1)} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s := newSolver(t.Context(), t, a.N, 1)
		if err := s.SetMatrix(a); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		used := int64(after.TotalAlloc-before.TotalAlloc) + s.arena.Mapped()
		if ratio := float64(Memory(a.N, s.corners)) / float64(used); ratio < 1/1.3 || ratio > 1.3 {
			t.Errorf("n = %d: the forecast is %.2f of the %d bytes used", a.N, ratio, used)
		}
	}
	if got := Memory(32768, true); got < 1e12 || got > 3e12 {
		t.Errorf("%d bytes for the largest grid", got)
	}
}

func BenchmarkSolver(b *testing.B) {
	for _, n := range []int{100, 400, 1000} {
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprintf("n=%d/threads=%d", n, threads), func(b *testing.B) {
				s, a, rhs := newSolver(b.Context(), b, n, threads), laplacian(n), noise(n*n, 0)
				x := solve(b, s, a, rhs)
				b.Run("factorise", func(b *testing.B) {
					for b.Loop() {
						_ = s.SetMatrix(a)
					}
				})
				b.Run("solve", func(b *testing.B) {
					for b.Loop() {
						_, _ = s.Solve(x, rhs)
					}
				})
			})
		}
	}
}

func BenchmarkMemory(b *testing.B) {
	for b.Loop() {
		Memory(1000, true)
	}
}
