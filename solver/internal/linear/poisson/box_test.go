package poisson

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

func TestFoldedSineDiagonalisesTheSecondDifference(t *testing.T) {
	for _, n := range append(sequence(1, 1, 130), 191, 200, 255, 383, 511, 1023, 1024) {
		sine := newFoldedSine(n)
		signal, modes := make([]float64, n*lanes), make([]float64, n*lanes)
		for i := range signal {
			signal[i] = math.Sin(float64(i * i))
		}
		want := slices.Clone(signal)
		sine.forward(modes, signal)
		for i := range modes {
			modes[i] *= (2 - 2*math.Cos(math.Pi*float64(sine.modes[i/lanes])/float64(n+1))) * 2 / float64(n+1)
		}
		sine.back(signal, modes)
		want = slices.Concat(make([]float64, lanes), want, make([]float64, lanes))
		for i, got := range signal {
			if second := 2*want[i+lanes] - want[i] - want[i+2*lanes]; !(math.Abs(got-second) < 1e-12) {
				t.Fatalf("n = %d, value %d: got %g, want %g", n, i, got, second)
			}
		}
	}
}

func TestBoxInvertsTheLaplacianWithTheSameBitsOnAnyTeam(t *testing.T) {
	h := [3]float64{0.1, 0.07, 0.23}
	for _, n := range []int{1, 2, 3, 5, 16, 17, 24, 31, 47, 50} {
		w := n + 2
		want, random := make([]float64, w*w*w), rand.New(rand.NewPCG(1, uint64(n)))
		for i := range n * n * n {
			want[1+i%n+(1+i/n%n)*w+(1+i/(n*n))*w*w] = random.NormFloat64()
		}
		solve := func(threads int) []float64 {
			pool := team.New(t.Context(), threads)
			defer pool.Close()
			var arena grid.Arena
			defer arena.Release()
			box, got := NewBox(n, h, pool, &arena), make([]float64, len(want))
			box.Load(func(b []float64, _ grid.Piece) { b[0] = math.NaN() }) // must leave no trace
			box.Store(func([]float64, grid.Piece) {})
			box.Load(func(b []float64, at grid.Piece) {
				for j := range b {
					d := kernel.NewWeights3(h).Hessian(want, at.K*w+at.J+j, w, w*w)
					b[j] = -d.XX - d.YY - d.ZZ
				}
			})
			box.Store(func(v []float64, at grid.Piece) { copy(got[at.K*w+at.J:], v) })
			return got
		}
		got := solve(1)
		for i := range got {
			if !(math.Abs(got[i]-want[i]) < 1e-12) {
				t.Fatalf("n = %d, node %d: got %g, want %g", n, i, got[i], want[i])
			}
		}
		if !slices.Equal(got, solve(3)) {
			t.Errorf("n = %d: three threads give other bits", n)
		}
	}
}

func BenchmarkBox(b *testing.B) {
	for _, n := range []int{63, 100, 127, 200, 255} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var arena grid.Arena
			defer arena.Release()
			box := NewBox(n, [3]float64{1, 1, 1}, team.New(b.Context(), 1), &arena)
			for b.Loop() {
				box.Load(func(values []float64, _ grid.Piece) { clear(values) })
				box.Store(func([]float64, grid.Piece) {})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n*n*n), "ns/node")
		})
	}
}
