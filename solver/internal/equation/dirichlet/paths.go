package dirichlet

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Freeze implements [nonlinear.Freezer].
func (s *System) Freeze() bool {
	if s.gradient == nil {
		return false
	}
	if kernel.Finite(s.rangeOfF().Hi) {
		s.share = 0
	}
	return s.share == 0
}

// Release implements [nonlinear.Freezer]. It returns to the true equation from any of the paths.
func (s *System) Release() { s.share, s.lift = 1, 0 }

// GradientPath leads through f(x, t·∇u), from t = 0. It is for a system that can be frozen.
func (s *System) GradientPath() nonlinear.Path {
	const stride = 0.25
	return nonlinear.Path{Move: func(t float64) { s.share = t }, Stride: stride, End: 1}
}

// LiftPath leads through f + ε^d in d dimensions. Where f = 0 the residual has kinks, between which Newton's
// method can circle, and ε rounds them off. It starts as a typical curvature, and the position counts the digits that it has lost.
func (s *System) LiftPath() nonlinear.Path {
	const stride, digits, depthsPerCurvature = 0.5, 15, 8
	u, diagonal := s.Range(), 0.0
	for axis := range s.Dim {
		diagonal += s.Side(axis) * s.Side(axis)
	}
	curvature := depthsPerCurvature * (u.Hi - u.Lo) / diagonal
	return nonlinear.Path{Stride: stride, End: digits, Move: func(position float64) {
		s.lift = 0
		if position < digits {
			s.lift = math.Pow(curvature*math.Pow(10, -position), float64(s.Dim))
		}
	}}
}

// Guard changes the differences at a curved boundary to those of [mesh.Mesh.Guard], and reports whether that changed the equations.
func (s *System) Guard() bool {
	if !s.Curved() || s.Guarded() {
		return false
	}
	pinched := s.Mesh.Guard()
	s.mended = s.gradient != nil || pinched > 0 && s.declared.stencil == linear.Centred
	return s.mended
}

// Homogeneous reports whether f is zero at every node.
func (s *System) Homogeneous() bool {
	f := s.rangeOfF()
	return f.Lo == 0 && f.Hi == 0
}

func (s *System) rangeOfF() kernel.Interval {
	return s.gather(s.ByPieces(func(length int, at grid.Piece) { s.bands[at.Band].f.Include(s.f.At(at, length)) })).f
}
