package sparse

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

// The matrix that Apply inverts equals A on the pattern, which defines ILU(0), and has fill elsewhere.
func TestILUMatchesOnThePattern(t *testing.T) {
	const n = 5
	for _, corners := range []bool{false, true} {
		random, workers := rand.New(rand.NewPCG(3, 4)), team.New(t.Context(), 1)
		a := stencil.New(n, corners, func(size int) []float64 {
			weights := make([]float64, size)
			for i := range weights {
				weights[i] = random.NormFloat64()
			}
			return weights
		})
		for i := range n * n {
			a.Weights[1][1][i] += 8
			a.Trim(i / n)
		}
		s, f := NewStencil(n, workers), NewILU(workers, new(grid.Arena))
		if err := s.Set(a); err != nil {
			t.Fatal(err)
		}
		if err := f.Set(s); err != nil {
			t.Fatal(err)
		}
		product := mat.NewDense(n*n, n*n, nil) // transposed
		for i := range n * n {
			unit := make([]float64, n*n)
			unit[i] = 1
			f.Apply(product.RawRowView(i), unit)
		}
		if err := product.Inverse(product); err != nil {
			t.Fatal(err)
		}
		for i := range n * n {
			columns, values := s.Row(i, new(RowBuffer))
			for at, column := range columns {
				if got := product.At(int(column), i); math.Abs(got-values[at]) > 1e-12 {
					t.Errorf("corners %t: entry %d, %d is %g, want %g", corners, i, column, got, values[at])
				}
				product.Set(int(column), i, 0)
			}
		}
		if product.Norm(1) < 1e-3 {
			t.Errorf("corners %t: no fill was dropped", corners)
		}
	}
}
