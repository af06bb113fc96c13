package poisson

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

func newSolver(tb testing.TB, n int, hx, hy float64, threads int) *Solver {
	workers, arena := team.New(tb.Context(), threads), new(grid.Arena)
	tb.Cleanup(arena.Release)
	tb.Cleanup(workers.Close)
	earlier := arena.Lend(int(Memory(n, threads) / 8))
	leftOver := earlier.Scratch(int(Memory(n, threads) / 8))
	for i := range leftOver {
		leftOver[i] = math.NaN() // the solver must not read what it takes without clearing
	}
	earlier.Release()
	return New(n, hx, hy, workers, arena)
}

func noise(n int) []float64 {
	random, v := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n*n)
	for i := range v {
		v[i] = random.Float64() // the mean of ½ gives weight to the smoothest modes
	}
	return v
}

func minusLaplacian(v []float64, n int, hx, hy float64) []float64 {
	at := func(j, k int) float64 {
		if min(j, k) < 0 || max(j, k) >= n {
			return 0
		}
		return v[k*n+j]
	}
	b := make([]float64, n*n)
	for i := range b {
		j, k := i%n, i/n
		b[i] = (2*v[i]-at(j-1, k)-at(j+1, k))/(hx*hx) + (2*v[i]-at(j, k-1)-at(j, k+1))/(hy*hy)
	}
	return b
}

func distance(a, b []float64) (d float64) {
	for i := range a {
		d = max(d, math.Abs(a[i]-b[i]))
	}
	return d
}

func TestInvertsTheLaplacian(t *testing.T) {
	sizes := []int{44, 51, 63, 64, 65, 100, 128, 129, 136, 153, 255, 257, 359, 374, 500, 1008, 1025}
	for n := 1; n <= 40; n++ {
		sizes = append(sizes, n)
	}
	for _, n := range sizes {
		for _, aspect := range []float64{1, 0.37, 3, 1e-3, 1e3} {
			if n > 500 && aspect != 0.37 {
				continue
			}
			hx := 1 / float64(n+1)
			hy := aspect * hx
			want := noise(n)
			b, got := minusLaplacian(want, n, hx, hy), make([]float64, n*n)
			newSolver(t, n, hx, hy, 2).Solve(got, b, n)
			// The residual is at rounding level; the error may be larger by the condition number.
			if r := distance(minusLaplacian(got, n, hx, hy), b) / (4/(hx*hx) + 4/(hy*hy)); !(r < 2e-14) {
				t.Errorf("n = %d, hy/hx = %g: relative residual %g", n, aspect, r)
			}
			if e := distance(got, want); !(e < 2e-16*float64((n+4)*(n+4))) {
				t.Errorf("n = %d, hy/hx = %g: error %g", n, aspect, e)
			}
		}
	}
}

func TestBitsDependOnNeitherThreadsNorEarlierSolves(t *testing.T) {
	for _, n := range []int{5, 34, 70, 299, 300} {
		want := noise(n)
		newSolver(t, n, 0.1, 0.2, 1).Solve(want, want, n)
		for _, threads := range []int{1, 2, 5} {
			s := newSolver(t, n, 0.1, 0.2, threads)
			got := slices.Repeat([]float64{math.NaN()}, n*n)
			s.Solve(got, got, n)
			s.Solve(got, noise(n), n)
			if !slices.Equal(got, want) {
				t.Errorf("n = %d, %d threads: differs by %g", n, threads, distance(got, want))
			}
		}
	}
}

// These meshes begin their transforms with each radix, and have fewer groups of separators than threads.
func TestSharedTransformsGiveTheSameBits(t *testing.T) {
	for _, n := range []int{511, 539, 767, 1023, 1124} {
		want, got := noise(n), noise(n)
		newSolver(t, n, 0.1, 0.2, 1).Solve(want, want, n)
		s := newSolver(t, n, 0.1, 0.2, 20)
		s.Solve(got, got, n)
		if s.schur.shares < 2 || !slices.Equal(got, want) {
			t.Errorf("n = %d in %d shares: differs by %g", n, s.schur.shares, distance(got, want))
		}
	}
}

// The source reads what the sink wrote at the nine nearest nodes, as a residual does.
func TestStoreAndLoadIsStoreAndThenLoad(t *testing.T) {
	for _, n := range []int{1, 16, 17, 18, 34, 47, 100, 1030} {
		iterate := func(threads int, chained bool) []float64 {
			s, u := newSolver(t, n, 0.01, 0.02, threads), noise(n+2)
			sink := func(v []float64, at grid.Piece) {
				for i := range v {
					u[at.K*(n+2)+at.J+i] += v[i]
				}
			}
			source := func(b []float64, at grid.Piece) {
				clear(b)
				for k := at.K - 1; k <= at.K+1; k++ {
					row := u[k*(n+2)+at.J-1:]
					for i := range b {
						b[i] += row[i] + row[i+1] + row[i+2]
					}
				}
			}
			s.Load(source)
			for range 2 {
				if chained {
					s.StoreAndLoad(sink, source)
				} else {
					s.Store(sink)
					s.Load(source)
				}
			}
			s.Store(sink)
			return u
		}
		if got, want := iterate(3, true), iterate(1, false); !slices.Equal(got, want) {
			t.Errorf("n = %d: differs by %g", n, distance(got, want))
		}
	}
}

func TestSolveDoesNotAllocate(t *testing.T) {
	const n = 150
	s, b, v := newSolver(t, n, 1, 1, 2), noise(n), noise(n)
	if allocs := testing.AllocsPerRun(20, func() { s.Solve(v, b, n) }); allocs != 0 {
		t.Errorf("%g allocations a solve", allocs)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{100, 255, 1008, 1023, 1025} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			s, rhs, v := newSolver(b, n, 1, 1, 1), noise(n), noise(n)
			for b.Loop() {
				s.Solve(v, rhs, n)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n*n), "ns/node")
		})
	}
}
