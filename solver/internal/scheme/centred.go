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

// Centred returns the scheme of the paper.
func Centred(f *mesh.Field) Scheme { return &centred{f, kernel.NewWeights(f.H[0], f.H[1])} }

// around returns the iterate's three rows at a piece, from the node before it.
func (s *centred) around(at grid.Piece) (south, centre, north []float64) {
	u := &s.field.U
	return u.From(at.J-1, at.K-1), u.From(at.J-1, at.K), u.From(at.J-1, at.K+1)
}

func (s *centred) Residual(dst, f []float64, form kernel.Form, at grid.Piece, e *kernel.Extrema) {
	south, centre, north := s.around(at)
	kernel.Residual(dst, south, centre, north, f, form, s.weights, e)
}

func (s *centred) Jacobian(rows []Row, f []float64, form kernel.Form, at grid.Piece) {
	south, centre, north := s.around(at)
	root := form == kernel.SquareRoot()
	for i := range rows {
		a, b, c := s.weights.Hessian(south, centre, north, i)
		byA, byB, byC, byF := b, a, -2*c, -1.0
		if root {
			byA, byB, byC, byF = sqrtDerivatives(a, b, c, f[i])
		}
		xy := byC * s.weights.XY
		rows[i].Weight, rows[i].ByF = [4]float64{byA * s.weights.XX, byB * s.weights.YY, xy, -xy}, byF
	}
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
