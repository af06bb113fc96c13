package assembled

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// bowl is zero on an ellipsoid, and the differences of a quadratic are exact on any arms.
func bowl(p mesh.Point) float64 { return 1 - p[0]*p[0] - p[0]*p[1] - 2*p[1]*p[1] - p[2]*p[2] }

func ellipsoid(t *testing.T, dim, n int) *mesh.Field {
	workers, arena := team.New(t.Context(), 2), new(grid.Arena)
	t.Cleanup(arena.Release)
	t.Cleanup(workers.Close)
	box := mesh.Box{Dim: dim}
	for axis := range dim {
		box.Lo[axis], box.Hi[axis] = -1.25, 1.25
	}
	m := mesh.New(box, n)
	zero := func() mesh.PointFunc { return func(dst []float64, _ mesh.Rows) { clear(dst) } }
	inside := func() mesh.PointFunc {
		return func(dst []float64, at mesh.Rows) {
			for i := range dst {
				dst[i] = 0
				if bowl(at.At(i)) >= 0 {
					dst[i] = 1
				}
			}
		}
	}
	if err := m.Cut(m.Vectors, zero, inside, workers); err != nil {
		t.Fatal(err)
	}
	return mesh.NewField(m, arena.Grid(m.Shape()), workers, arena)
}

// expectBowl checks that a constant right-hand side gives the bowl.
func expectBowl(t *testing.T, name string, f *mesh.Field, s linear.Solver, constant float64) {
	t.Helper()
	steps, err := s.Load(func(values []float64, _ grid.Piece) {
		for i := range values {
			values[i] = constant
		}
	})
	errors := make([]float64, f.Bands())
	s.Store(func(values []float64, at grid.Piece) {
		for i, v := range values {
			errors[at.Band] = max(errors[at.Band], math.Abs(v-bowl(f.Point(at.J+i, at.K))))
		}
	})
	if worst := slices.Max(errors); err != nil || !(worst < 1e-7) {
		t.Errorf("%s in %d-D: error %g after %d steps: %v", name, f.Dim, worst, steps, err)
	}
}

func TestQuadraticsAreExactOnEllipsoids(t *testing.T) {
	all := maps.Clone(choices)
	all["gmres-dst"] = iteration(iterative.GMRES, iterative.Custom)
	for _, f := range []*mesh.Field{ellipsoid(t, 2, 59), ellipsoid(t, 3, 19)} {
		fast, laplacian := Laplacian(f, choices["direct"], nil), float64(2*f.Dim+2)
		for name, o := range all {
			expectBowl(t, name, f, Laplacian(f, o, fast), laplacian)

			row := f.LaplacianRow()
			rows := make([]mesh.Row, f.N)
			s := Jacobian(f, o, fast, func(length int, _ grid.Piece) []mesh.Row { return rows[:length] })
			// The second matrix adds the vector (1, 1), and so has another pattern.
			for _, weight := range []float64{0, 2} {
				row.Terms, row.Weight[f.Dim] = f.Dim+1, weight*row.Weight[0]
				for i := range rows {
					rows[i] = row
				}
				expectBowl(t, name+" for a Jacobian", f, s, laplacian+8*weight)
			}
		}
	}
}
