package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Laplacian returns a solver for -Δ.
func Laplacian(f *mesh.Field, tol float64) *Solver {
	offsets, rows := Offsets(f.Dim, 1), []mesh.Row{f.LaplacianRow()}
	set := weightsOfRows(f, offsets)
	s := New(f, offsets, tol, func(weights [][]float64, at grid.Piece) { set(weights, rows, at) })
	s.constant = true
	return s
}

// Where u is singular at a wall, every coarse matrix is a little too stiff, and that adds up over the levels.
// A second cycle at this depth costs 3% in two dimensions, and saves a quarter of the cycles.
const twiceCycledDepth = 3

// Jacobian returns a solver for -J, whose rows have a term for each axis and each diagonal between two axes. At each
// Load it calls rowsAt at every piece, right after the source. typical is as for [mesh.Row.Symmetriser].
func Jacobian(f *mesh.Field, tol, typical float64, rowsAt mesh.RowSource) (s *Solver) {
	offsets := Offsets(f.Dim, 2)
	set := weightsOfRows(f, offsets)
	s = New(f, offsets, tol, func(weights [][]float64, at grid.Piece) {
		rows, factors := rowsAt(len(weights[0]), at), s.factorsFrom(at)
		for i := range rows {
			factors[i] = -float32(rows[i].Symmetriser(typical))
		}
		set(weights, rows, at)
		for _, w := range weights {
			kernel.SubtractWeighted(w, s.gmres.zeros, factors, w)
		}
	})
	s.factors = s.gmres.memory.singles(s.gmres.size())
	if f.Dim == 2 {
		s.gmres.cycleTwice(twiceCycledDepth)
	}
	return s
}

// weightsOfRows returns a function that takes the row of each node of a piece, or one for them all.
func weightsOfRows(f *mesh.Field, offsets []Offset) func(weights [][]float64, rows []mesh.Row, at grid.Piece) {
	own, last := len(offsets)/2, len(offsets)-1 // opposite offsets lie at opposite places
	var along []int                             // the slot of each of the mesh's vectors
	for _, e := range f.Vectors {
		along = append(along, slices.Index(offsets, Offset(e)))
	}
	return func(weights [][]float64, rows []mesh.Row, at grid.Piece) {
		f.Segments(len(weights[0]), at, func(from, to int, cut *mesh.Cut) {
			for i := from; i < to; i++ {
				r := &rows[0]
				if len(rows) > 1 {
					r = &rows[i]
				}
				if cut != nil {
					setCut(weights, i, offsets, f.Mesh, r, at)
					continue
				}
				diagonal := 0.0
				for term, vector := range r.Vector[:r.Terms] {
					w, slope := r.Weight[term], 0.0
					if int(vector) < f.Dim {
						slope = r.Slope[vector]
					}
					ahead, behind := along[vector], last-along[vector]
					weights[ahead][i] = -w - slope
					weights[behind][i] = -w + slope
					diagonal += 2 * w
				}
				weights[own][i] = diagonal
			}
		})
	}
}

// setCut sets the weights of the i-th node of a piece, which has an arm that ends on the boundary.
func setCut(weights [][]float64, i int, offsets []Offset, m *mesh.Mesh, r *mesh.Row, at grid.Piece) {
	for _, w := range weights {
		w[i] = 0
	}
	var room [maxOffsets]mesh.Entry
	from := m.Place(at.J+i, at.K)
	for _, e := range m.Entries(room[:0], r, at.J+i, at.K) {
		to := m.Place(e.J, e.K)
		slot := slices.Index(offsets, Offset{to[0] - from[0], to[1] - from[1], to[2] - from[2]})
		weights[slot][i] += e.Weight
	}
}
