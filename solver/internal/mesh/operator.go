package mesh

import "github.com/masweep/masweep/solver/internal/grid"

// A Row is a linear operator at one node, as a sum of differences.
type Row struct {
	Terms  int
	Vector [9]uint8   // of each term, as an index of the mesh's Vectors
	Weight [9]float64 // of its second difference, which is u(x+e) - 2u(x) + u(x-e) at a regular node
	Slope  [3]float64 // the weight along each axis of the first difference u(x+e) - u(x-e)
	ByF    float64    // of a Jacobian: the residual's derivative by f
}

// A RowSource returns the rows of the nodes of a piece.
type RowSource func(length int, at grid.Piece) []Row

// leastSymmetriser keeps the weight of a row where f or the curvature vanishes.
const leastSymmetriser = 0.1

// Symmetriser returns the factor that makes a row of a Jacobian that of the determinant, over a typical cofactor.
// Such rows are nearly symmetric, as the cofactors of a Hessian have no divergence. Multigrid then needs fewer cycles.
func (r *Row) Symmetriser(typical float64) float64 {
	inverse := -r.ByF * typical
	if inverse > 0 {
		return leastSymmetriser + 1/inverse
	}
	return leastSymmetriser
}

// InOrder are the Vector of a row whose terms follow the mesh's.
var InOrder = [9]uint8{0, 1, 2, 3, 4, 5, 6, 7, 8}

// LaplacianRow returns Δ.
func (m *Mesh) LaplacianRow() Row {
	r := Row{Terms: m.Dim, Vector: InOrder}
	for axis := range m.Dim {
		r.Weight[axis] = 1 / (m.H[axis] * m.H[axis])
	}
	return r
}

// weights returns the factors of u(x+θe) - u(x) and u(x-θe) - u(x) in the second difference along
// one of the mesh's vectors, and in the first.
func (m *Mesh) weights(c *Cut, vector int) (second, first [2]float64) {
	plus, minus := c.Arms[2*vector].length(), c.Arms[2*vector+1].length()
	second = [2]float64{2 / ((plus + minus) * plus), 2 / ((plus + minus) * minus)}
	if m.guarded {
		return second, [2]float64{2 / (plus + minus), -2 / (plus + minus)}
	}
	return second, [2]float64{minus * second[0], -plus * second[1]}
}

// An Entry is the weight of the unknown at place J of row K.
type Entry struct {
	J, K   int
	Weight float64
}

// Entries appends the matrix row of the negated operator at a node, with the diagonal first. It
// leaves out the boundary values.
func (m *Mesh) Entries(dst []Entry, r *Row, j, row int) []Entry {
	var cut *Cut
	if cuts := m.Cuts(1, grid.Piece{J: j, K: row}); len(cuts) > 0 {
		cut = &cuts[0]
	}
	diagonal, place, slopes := len(dst), m.Place(j, row), r.Slope
	dst = append(dst, Entry{J: j, K: row})
	add := func(vector int, weight, slope float64) {
		second, first := [2]float64{1, 1}, [2]float64{1, -1}
		if cut != nil {
			second, first = m.weights(cut, vector)
		}
		for side := range 2 {
			arm := 2*vector + side
			w, e := weight*second[side]+slope*first[side], m.direction(arm)
			dst[diagonal].Weight += w
			reachesNode := cut == nil || cut.Arms[arm].Theta == 0
			if reachesNode && m.interior(place.plus(e)) {
				dst = append(dst, Entry{j + e[0], row + m.rowOf(e), -w})
			}
		}
	}
	for term, vector := range r.Vector[:r.Terms] {
		slope := 0.0
		if int(vector) < m.Dim {
			// The first difference along an axis shares the entries of the second.
			slope = slopes[vector]
			slopes[vector] = 0
		}
		add(int(vector), r.Weight[term], slope)
	}
	for axis, slope := range slopes {
		if slope != 0 {
			add(axis, 0, slope)
		}
	}
	return dst
}
