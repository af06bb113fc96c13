package scheme

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// centred takes the Hessian by centred differences on the nine nearest nodes.
type centred struct {
	field   *mesh.Field
	weights kernel.Weights
}

// Centred is the scheme of the paper.
var Centred = Kind{New: func(f *mesh.Field) Scheme {
	if f.Dim == 3 {
		return newCentred3(f)
	}
	return &centred{f, kernel.NewWeights(f.H[0], f.H[1])}
}}

// around returns the iterate's three rows at a node, from the node before it.
func (s *centred) around(j, k int) (south, centre, north []float64) {
	u := &s.field.U
	return u.From(j-1, k-1), u.From(j-1, k), u.From(j-1, k+1)
}

func (s *centred) cutHessian(cut *mesh.Cut, k int) (a, b, c float64) {
	return s.field.CutHessian(cut, k, 0, 0), s.field.CutHessian(cut, k, 1, 1), s.field.CutHessian(cut, k, 0, 1)
}

func (s *centred) Residual(dst, f []float64, form kernel.Form, at grid.Piece, e *kernel.Extrema) {
	s.field.Segments(len(dst), at, func(from, to int, cut *mesh.Cut) {
		if cut != nil {
			a, b, c := s.cutHessian(cut, at.K)
			dst[from] = kernel.ResidualAt(a, b, c, f[from], form, e)
			return
		}
		south, centre, north := s.around(at.J+from, at.K)
		kernel.Residual(dst[from:to], south, centre, north, f[from:to], form, s.weights, e)
	})
}

func (s *centred) Jacobian(rows []mesh.Row, f []float64, form kernel.Form, at grid.Piece) {
	south, centre, north := s.around(at.J, at.K)
	root := form == kernel.SquareRoot()
	s.field.Segments(len(rows), at, func(from, to int, cut *mesh.Cut) {
		for i := from; i < to; i++ {
			a, b, c := s.weights.Hessian(south, centre, north, i)
			if cut != nil {
				a, b, c = s.cutHessian(cut, at.K)
			}
			byA, byB, byC, byF := b, a, -2*c, -1.0
			if root {
				byA, byB, byC, byF = sqrtDerivatives(a, b, c, f[i])
			}
			if cut.Pinched() {
				byC = 0
			}
			r, xy := &rows[i], byC*s.weights.XY
			r.Terms, r.Vector, r.ByF = 4, mesh.InOrder, byF
			r.Weight[0] = byA * s.weights.XX
			r.Weight[1] = byB * s.weights.YY
			r.Weight[2], r.Weight[3] = xy, -xy
		}
	})
}

// sqrtDerivatives differentiates a + b - s. Where s = 0 it has a kink, and they are those of a + b.
func sqrtDerivatives(a, b, c, f float64) (byA, byB, byC, byF float64) {
	s := math.Sqrt((a-b)*(a-b) + 4*c*c + 4*max(f, 0))
	if s == 0 {
		return 1, 1, 0, 0
	}
	if f > 0 {
		byF = -2 / s
	}
	return 1 - (a-b)/s, 1 + (a-b)/s, -4 * c / s, byF
}
