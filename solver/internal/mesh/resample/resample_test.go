package resample

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

func TestQuinticsAreExact(t *testing.T) {
	workers := team.New(t.Context(), 3)
	defer workers.Close()
	var arena grid.Arena
	defer arena.Release()
	sample := func(n, dim int) grid.Grid {
		g := grid.New(grid.Shape{N: n, Dim: dim})
		for k := range g.Rows() {
			y, z := float64(k%(n+2))/float64(n+1), float64(k/(n+2))/float64(n+1)
			across := (math.Pow(y-0.3, 5) + y*y + 1) * (1 - math.Pow(z, 5)/2)
			for j := range n + 2 {
				x := float64(j) / float64(n+1)
				g.Row(k)[j] = (math.Pow(x, 5) - x + 2) * across
			}
		}
		return g
	}
	type sizes struct{ from, to, dim int }
	cases := []sizes{{4, 9, 2}, {15, 31, 2}, {70, 140, 2}, {50, 7, 2}, {300, 601, 2}, {600, 40, 2}, {4, 9, 3}, {20, 41, 3}, {40, 35, 3}}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		cases = append(cases, sizes{LeastN + random.IntN(90), 1 + random.IntN(90), 2})
	}
	for _, c := range cases {
		src, dst, want := sample(c.from, c.dim), sample(c.to, c.dim), sample(c.to, c.dim)
		Blend(&dst, 3, &src, -2, Interior, workers, &arena)
		for i, x := range dst.Data {
			if !(math.Abs(x-want.Data[i]) <= 1e-13) {
				t.Fatalf("%v: value %d is %g, want %g", c, i, x, want.Data[i])
			}
		}
	}
}
