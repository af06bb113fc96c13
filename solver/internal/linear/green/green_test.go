package green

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

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

const hx, hy = 0.03, 0.07

type solver interface {
	Solve(x, b []float64) (int, error)
}

type form struct {
	name   string
	build  func(n, modes int, t *team.Team, arena *grid.Arena) solver
	memory func(n, modes int) int64
}

var (
	series = form{"series", func(n, m int, t *team.Team, a *grid.Arena) solver { return NewSeries(n, m, hx, hy, t, a) }, SeriesMemory}
	dense  = form{"dense", func(n, m int, t *team.Team, a *grid.Arena) solver { return NewDense(n, m, hx, hy, t, a) }, DenseMemory}
	forms  = []form{series, dense}
)

type example struct {
	form     form
	n, modes int
}

func resources(ctx context.Context, tb testing.TB, threads int) (*team.Team, *grid.Arena) {
	workers, arena := team.New(ctx, threads), new(grid.Arena)
	tb.Cleanup(arena.Release)
	tb.Cleanup(workers.Close)
	return workers, arena
}

func (f form) start(ctx context.Context, tb testing.TB, n, modes, threads int) solver {
	workers, arena := resources(ctx, tb, threads)
	return f.build(n, modes, workers, arena)
}

func noise(n int) []float64 {
	random, v := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n*n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func solve(t *testing.T, s solver, b []float64) []float64 {
	t.Helper()
	x := make([]float64, len(b))
	if steps, err := s.Solve(x, b); steps != 0 || err != nil {
		t.Fatalf("%d steps, %v", steps, err)
	}
	return x
}

// literal sums the series mode by mode, without folding.
func literal(n, modes int, b []float64) []float64 {
	lx, ly := float64(n+1)*hx, float64(n+1)*hy
	v, mode := make([]float64, n*n), make([]float64, n*n)
	for pq := range modes * modes {
		kx, ky := float64(pq%modes+1)*math.Pi/lx, float64(pq/modes+1)*math.Pi/ly
		for i := range mode {
			mode[i] = math.Sin(kx*float64(i%n+1)*hx) * math.Sin(ky*float64(i/n+1)*hy)
		}
		floats.AddScaled(v, hx*hy*4/(lx*ly)*floats.Dot(mode, b)/(kx*kx+ky*ky), mode)
	}
	return v
}

func TestAgainstLiteralSum(t *testing.T) {
	for _, c := range [][2]int{{1, 1}, {1, 400}, {2, 500}, {3, 4}, {5, 2}, {7, 7}, {7, 40}, {16, 16}, {17, 1}, {30, 50}, {33, 19}} {
		n, modes := c[0], c[1]
		b := noise(n)
		want := literal(n, modes, b)
		for _, f := range forms {
			s := f.start(t.Context(), t, n, modes, 2)
			solve(t, s, slices.Repeat([]float64{math.NaN()}, n*n)) // must leave no trace
			if got := floats.Distance(solve(t, s, b), want, 2) / floats.Norm(want, 2); math.IsNaN(got) || got > 1e-12 {
				t.Errorf("%s, n = %d, %d modes: error %g", f.name, n, modes, got)
			}
		}
	}
}

func TestAliasSum(t *testing.T) {
	for _, a := range []float64{1e-9, 0.3, 50, 1e3, 1e9} {
		for _, step := range []int{4, 62} {
			for _, last := range []int{2, 64 * step, 64*step + 3, 32768} {
				var terms []float64
				for p := 3; p <= last; p += step {
					terms = append(terms, 1/(float64(p*p)+a*a))
				}
				if got, want := aliasSum(a, 3, step, last), floats.SumCompensated(terms); math.IsNaN(got) || math.Abs(got-want) > 4e-15*want {
					t.Errorf("a = %g, step %d, to %d: %g, want %g", a, step, last, got, want)
				}
			}
		}
	}
}

func TestAnyThreads(t *testing.T) {
	for i, c := range []example{{series, 150, 77}, {series, 131, 300}, {series, 9, 32768}, {dense, 37, 50}} {
		f, n, modes := c.form, c.n, c.modes
		b := noise(n)
		want := solve(t, f.start(t.Context(), t, n, modes, 1), b)
		for _, threads := range []int{2, 5} {
			if !slices.Equal(solve(t, f.start(t.Context(), t, n, modes, threads), b), want) {
				t.Errorf("case %d: %d threads change the result", i, threads)
			}
		}
	}
}

func TestFormsAgreeAcrossTiles(t *testing.T) {
	const n, modes = 67, 66
	b := noise(n)
	bySeries := solve(t, series.start(t.Context(), t, n, modes, 2), b)
	byMatrix := solve(t, dense.start(t.Context(), t, n, modes, 2), b)
	if got := floats.Distance(bySeries, byMatrix, 2) / floats.Norm(bySeries, 2); math.IsNaN(got) || got > 1e-12 {
		t.Errorf("they differ by %g", got)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range forms {
		if _, err := f.start(ctx, t, 9, 9, 2).Solve(noise(9), noise(9)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", f.name, err)
		}
	}
}

func TestMemory(t *testing.T) {
	for _, f := range forms {
		for _, c := range [][2]int{{1, 1}, {10, 1000}, {30, 50}, {50, 7}} {
			n, modes := c[0], c[1]
			workers, arena := resources(t.Context(), t, 1)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			s := f.build(n, modes, workers, arena)
			runtime.ReadMemStats(&after)
			used := int64(after.TotalAlloc-before.TotalAlloc) + arena.Mapped()
			if ratio := float64(f.memory(n, modes)) / float64(used); ratio < 1/1.3 || ratio > 1.3 {
				t.Errorf("%s, n = %d: the forecast is %.2f of the %d bytes used", f.name, n, ratio, used)
			}
			x, b := noise(n), noise(n)
			if count := testing.AllocsPerRun(3, func() { _, _ = s.Solve(x, b); f.memory(n, modes) }); count != 0 {
				t.Errorf("%s, n = %d: %g allocations", f.name, n, count)
			}
		}
	}
	if below, top := DenseMemory(32767, 32767), DenseMemory(32768, 32768); below < 9e18 || below >= top || top != math.MaxInt64 {
		t.Errorf("%d and %d bytes for the largest grids", below, top)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []example{{series, 100, 100}, {series, 1000, 1000}, {dense, 50, 50}, {dense, 100, 100}} {
		f, n := c.form, c.n
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprintf("%s/n=%d/threads=%d", f.name, n, threads), func(b *testing.B) {
				s, x, rhs := f.start(b.Context(), b, n, c.modes, threads), noise(n), noise(n)
				for b.Loop() {
					_, _ = s.Solve(x, rhs)
				}
			})
		}
	}
}
