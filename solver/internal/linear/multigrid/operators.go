package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Laplacian returns a solver for -Δ.
func Laplacian(f *mesh.Field, tol float64) *Solver {
	rows := []mesh.Row{f.LaplacianRow()}
	s := ofRows(f, Offsets(f.Dim, 1), tol, func(int, grid.Piece) []mesh.Row { return rows })
	s.constant = true
	return s
}

// Jacobian returns a solver for -J, whose rows have a term for each axis and each diagonal between
// two axes. At each Load it calls rows at every piece, right after the source.
func Jacobian(f *mesh.Field, tol float64, rows func(length int, at grid.Piece) []mesh.Row) *Solver {
	return ofRows(f, Offsets(f.Dim, 2), tol, rows)
}

// ofRows takes a function that gives the row of each node of a piece, or one for them all.
func ofRows(f *mesh.Field, offsets []Offset, tol float64, rowsAt func(length int, at grid.Piece) []mesh.Row) *Solver {
	own, last := len(offsets)/2, len(offsets)-1 // opposite offsets lie at opposite places
	var along []int                             // the slot of each of the mesh's vectors
	for _, e := range f.Vectors {
		along = append(along, slices.Index(offsets, Offset(e)))
	}
	return New(f, offsets, tol, func(weights [][]float64, at grid.Piece) {
		rows := rowsAt(len(weights[0]), at)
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
	})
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
