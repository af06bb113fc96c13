package poisson

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// newNeumann returns a function that sets v from b, and returns the mean of b.
func newNeumann(tb testing.TB, m int, hx, hy float64, threads int) func(v, b []float64) float64 {
	workers, arena := team.New(tb.Context(), threads), new(grid.Arena)
	tb.Cleanup(arena.Release)
	tb.Cleanup(workers.Close)
	s, f := NewNeumann(m, hx, hy, workers, arena), new(flat)
	read, write := f.read, f.write
	return func(v, b []float64) float64 {
		*f = flat{v, b, m}
		s.Load(read)
		s.Store(write)
		return s.Mean()
	}
}

func minusReflectedLaplacian(v []float64, m int, hx, hy float64) []float64 {
	reflect := func(j int) int { return min(max(j, -j), 2*(m-1)-j) }
	at := func(j, k int) float64 { return v[reflect(k)*m+reflect(j)] }
	b := make([]float64, m*m)
	for i := range b {
		j, k := i%m, i/m
		b[i] = (2*v[i]-at(j-1, k)-at(j+1, k))/(hx*hx) + (2*v[i]-at(j, k-1)-at(j, k+1))/(hy*hy)
	}
	return b
}

// trapezoidMean is the mean over the cells of the mean of their corners.
func trapezoidMean(v []float64, m int) (mean float64) {
	for k := range m - 1 {
		row := 0.0
		for i := k * m; i < k*m+m-1; i++ {
			row += v[i] + v[i+1] + v[i+m] + v[i+m+1]
		}
		mean += row
	}
	return mean / float64(4*(m-1)*(m-1))
}

func plus(v []float64, c float64) []float64 {
	v = slices.Clone(v)
	for i := range v {
		v[i] += c
	}
	return v
}

func TestNeumannInvertsTheLaplacian(t *testing.T) {
	sizes := []int{63, 64, 65, 66, 100, 128, 129, 136, 137, 153, 257, 500, 1025, 1038}
	for m := 3; m <= 53; m++ {
		sizes = append(sizes, m)
	}
	for _, m := range sizes {
		for _, aspect := range []float64{1, 0.37, 3, 1e-2, 1e2} {
			if m > 500 && aspect != 0.37 {
				continue
			}
			hx := 1 / float64(m-1)
			hy := aspect * hx
			norm := 4/(hx*hx) + 4/(hy*hy)
			want, got := noise(m), make([]float64, m*m)
			want = plus(want, -trapezoidMean(want, m))
			b := minusReflectedLaplacian(want, m, hx, hy)
			solve := newNeumann(t, m, hx, hy, 2)
			for _, mean := range []float64{0, norm / 8} {
				name := fmt.Sprintf("m = %d, hy/hx = %g, mean %g", m, aspect, mean)
				if found := solve(got, plus(b, mean)); !(math.Abs(found-mean) < 1e-15*norm) {
					t.Errorf("%s: found the mean %g", name, found)
				}
				// The first stage solves with the mean still in b, and so adds rounding in proportion to it.
				if r := distance(minusReflectedLaplacian(got, m, hx, hy), b); !(r < 2e-14*norm+1e-14*float64(m)*mean) {
					t.Errorf("%s: relative residual %g", name, r/norm)
				}
				if e := distance(got, want); !(e < 2e-16*norm*max(1, aspect*aspect)) {
					t.Errorf("%s: error %g", name, e)
				}
			}
		}
	}
}

func TestNeumannBitsDependOnNeitherThreadsNorEarlierSolves(t *testing.T) {
	for _, m := range []int{5, 18, 34, 70, 300, 513} {
		want := noise(m)
		newNeumann(t, m, 0.1, 0.2, 1)(want, want)
		for _, threads := range []int{1, 2, 5} {
			solve := newNeumann(t, m, 0.1, 0.2, threads)
			got := slices.Repeat([]float64{math.NaN()}, m*m)
			solve(got, got)
			solve(got, noise(m))
			if !slices.Equal(got, want) {
				t.Errorf("m = %d, %d threads: differs by %g", m, threads, distance(got, want))
			}
		}
	}
}

func TestNeumannVisitsThePiecesOfTheDirichletSolver(t *testing.T) {
	type piece struct {
		grid.Piece
		length int
	}
	record := func(load, store func(grid.Visitor)) (pieces []piece) {
		visit := func(values []float64, at grid.Piece) { pieces = append(pieces, piece{at, len(values)}) }
		load(visit)
		store(visit)
		return pieces
	}
	for _, m := range []int{3, 17, 18, 33, 1025} {
		dirichlet, arena := newSolver(t, m, 1, 1, 1), new(grid.Arena)
		t.Cleanup(arena.Release)
		neumann := NewNeumann(m, 1, 1, dirichlet.team, arena)
		if !slices.Equal(record(neumann.Load, neumann.Store), record(dirichlet.Load, dirichlet.Store)) {
			t.Errorf("m = %d: the pieces differ", m)
		}
	}
}

func TestNeumannDoesNotAllocate(t *testing.T) {
	const m = 150
	solve, b, v := newNeumann(t, m, 1, 1, 2), noise(m), noise(m)
	if allocs := testing.AllocsPerRun(20, func() { solve(v, b) }); allocs != 0 {
		t.Errorf("%g allocations a solve", allocs)
	}
}

func BenchmarkNeumann(b *testing.B) {
	for _, m := range []int{100, 257, 1008, 1025} {
		b.Run(fmt.Sprint("m=", m), func(b *testing.B) {
			solve, rhs, v := newNeumann(b, m, 1, 1, 1), noise(m), noise(m)
			for b.Loop() {
				solve(v, rhs)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*m*m), "ns/node")
		})
	}
}
