package iterative

import (
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

// A weak coupling can change many times over without any entry moving far.
func TestCoarseLevelsAreKeptOnlyWhileTheyServe(t *testing.T) {
	const n = 90
	workers, arena := team.New(t.Context(), 1), new(grid.Arena)
	defer arena.Release()
	a := sparse.NewRows(n*n, false, workers, arena)
	s := NewRows(a, n, Options{Method: Stationary, Preconditioner: AMG, Tol: 1e-8}, workers, arena)
	x, b, r := make([]float64, n*n), slices.Repeat([]float64{1}, n*n), make([]float64, n*n)
	solve := func(alongY float64) int {
		if err := a.Set(func(i, _ int, row *sparse.Sum) {
			row.Add(int32(i), 2+2*alongY)
			for _, side := range []int{-1, 1} {
				if j := i%n + side; 0 <= j && j < n {
					row.Add(int32(i+side), -1)
				}
				if k := i/n + side; 0 <= k && k < n {
					row.Add(int32(i+side*n), -alongY)
				}
			}
		}); err != nil {
			t.Fatal(err)
		}
		if err := s.Update(); err != nil {
			t.Fatal(err)
		}
		steps, err := s.Solve(x, b)
		a.Residual(r, b, x)
		if largest := max(slices.Max(r), -slices.Min(r)); err != nil || largest > 1e-8*n {
			t.Fatalf("residual %g after %d steps: %v", largest, steps, err)
		}
		return steps
	}
	fresh := solve(0.05)
	if steps := solve(0.051); steps > fresh+2 {
		t.Errorf("a small change took %d steps, against %d", steps, fresh)
	}
	if steps := solve(1e-6); steps <= staleFactor*fresh+staleSpare || steps > 2*fresh+50 {
		t.Errorf("a hidden change took %d steps, against %d: the old levels were not tried and then dropped", steps, fresh)
	}
	if steps := solve(1); steps > 30 {
		t.Errorf("a large change took %d steps", steps)
	}
}
