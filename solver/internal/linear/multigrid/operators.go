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
// Their terms must be in the order of the mesh's vectors.
func weightsOfRows(f *mesh.Field, offsets []Offset) func(weights [][]float64, rows []mesh.Row, at grid.Piece) {
	own, last := len(offsets)/2, len(offsets)-1 // opposite offsets lie at opposite places
	var along []int                             // the slot of each of the mesh's vectors
	for _, e := range f.Vectors {
		along = append(along, slices.Index(offsets, Offset(e)))
	}
	return func(weights [][]float64, rows []mesh.Row, at grid.Piece) {
		step := min(len(rows)-1, 1) // from one node's row to the next's
		f.Segments(len(weights[0]), at, func(from, to int, cut *mesh.Cut) {
			if cut != nil {
				setCut(weights, from, offsets, f.Mesh, &rows[from*step], at)
				return
			}
			diagonal := weights[own][from:to]
			clear(diagonal)
			for term, slot := range along[:rows[0].Terms] {
				ahead, behind := weights[slot][from:to], weights[last-slot][from:to]
				for i := range diagonal {
					r := &rows[(from+i)*step]
					w, slope := r.Weight[term], 0.0
					if term < f.Dim {
						slope = r.Slope[term]
					}
					ahead[i], behind[i] = -w-slope, -w+slope
					diagonal[i] += 2 * w
				}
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
