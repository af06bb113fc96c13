package resample

import (
	"math"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

func TestQuinticsAreExact(t *testing.T) {
	workers := team.New(t.Context(), 3)
	defer workers.Close()
	sample := func(n int) grid.Grid {
		g := grid.New(grid.Shape{N: n, Dim: 2})
		for k := range n + 2 {
			for j := range n + 2 {
				x, y := float64(j)/float64(n+1), float64(k)/float64(n+1)
				g.Row(k)[j] = (math.Pow(x, 5) - x + 2) * (math.Pow(y-0.3, 5) + y*y + 1)
			}
		}
		return g
	}
	for _, sizes := range [][2]int{{4, 9}, {15, 31}, {70, 140}, {50, 7}, {300, 601}, {600, 40}} {
		src, dst, want := sample(sizes[0]), sample(sizes[1]), sample(sizes[1])
		Blend(&dst, 3, &src, -2, Interior, workers)
		for i, x := range dst.Data {
			if math.Abs(x-want.Data[i]) > 1e-13 {
				t.Fatalf("%v: value %d is %g, want %g", sizes, i, x, want.Data[i])
			}
		}
	}
}
