package scheme

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// centred3 takes the Hessian by centred differences on the nineteen nearest nodes.
type centred3 struct {
	field      *mesh.Field
	weights    kernel.Weights3
	row, plane int
}

func newCentred3(f *mesh.Field) *centred3 {
	return &centred3{f, kernel.NewWeights3(f.H), f.Offset(mesh.Vector{0, 1, 0}), f.Offset(mesh.Vector{0, 0, 1})}
}

func (s *centred3) hessian(j, row int, cut *mesh.Cut) kernel.Hessian3 {
	if cut == nil {
		return s.weights.Hessian(s.field.U.Data, s.field.Index(j, row), s.row, s.plane)
	}
	entry := func(a, b int) float64 { return s.field.CutHessian(cut, row, a, b) }
	return kernel.Hessian3{XX: entry(0, 0), YY: entry(1, 1), ZZ: entry(2, 2), XY: entry(0, 1), XZ: entry(0, 2), YZ: entry(1, 2)}
}

func (s *centred3) Residual(dst, f []float64, form kernel.Form, at grid.Piece, e *kernel.Extrema) {
	s.field.Segments(len(dst), at, func(from, to int, cut *mesh.Cut) {
		if cut != nil {
			dst[from] = s.hessian(at.J+from, at.K, cut).Residual(f[from], form, e)
			return
		}
		first := s.field.Index(at.J+from, at.K)
		kernel.Residual3(dst[from:to], s.field.U.Data, first, s.row, s.plane, f[from:to], form, s.weights, e)
	})
}

func (s *centred3) Jacobian(rows []mesh.Row, f []float64, form kernel.Form, at grid.Piece) {
	h := s.field.H
	s.field.Segments(len(rows), at, func(from, to int, cut *mesh.Cut) {
		for i := from; i < to; i++ {
			by, byF := s.hessian(at.J+i, at.K, cut).Derivatives(f[i], form)
			if cut.Pinched() {
				by.XY, by.XZ, by.YZ = 0, 0, 0
			}
			xx, yy, zz := by.XX/(h[0]*h[0]), by.YY/(h[1]*h[1]), by.ZZ/(h[2]*h[2])
			xy, xz, yz := by.XY/(4*h[0]*h[1]), by.XZ/(4*h[0]*h[2]), by.YZ/(4*h[1]*h[2])
			rows[i] = mesh.Row{
				Terms: 9, Vector: mesh.InOrder, ByF: byF,
				Weight: [9]float64{xx, yy, zz, xy, -xy, xz, -xz, yz, -yz},
			}
		}
	})
}
