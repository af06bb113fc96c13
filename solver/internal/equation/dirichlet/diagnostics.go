package dirichlet

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Diagnostics describe an iterate.
type Diagnostics struct {
	kernel.Figures                 // of the determinant
	Errors         mesh.Norms      // NaN without an exact solution
	U              kernel.Interval // over all nodes
	F              kernel.Interval // over the unknowns
	Mean           float64
	Limited        float64 // the share of the unknowns at which the stencil is too narrow

	dim int
}

// Diagnose measures the iterate. It overwrites f with the error, so no step may follow.
func (s *System) Diagnose() (Diagnostics, error) {
	s.Release()
	wide, _ := s.scheme.(interface {
		Limited([]float64, grid.Piece) int
	})
	var limited atomic.Int64
	all := s.gather(s.ByPieces(func(length int, at grid.Piece) {
		band := &s.bands[at.Band]
		s.Include(&band.u, length, at)
		f := s.rhs(length, at)
		band.f.Include(f)
		s.residual(s.threads[at.Thread].spare[:length], f, kernel.Determinant(), at)
		if wide != nil {
			limited.Add(int64(wide.Limited(f, at)))
		}
		if !s.problem.Exact {
			return
		}
		s.exact(s.f.At(at, length), at)
		kernel.Difference(s.f.At(at, length), s.f.At(at, length), s.U.At(at, length), 1)
		s.Border(length, at, func(length int, at grid.Piece, _ float64) {
			s.data.Exact(s.f.At(at, length), at)
			kernel.Difference(s.f.At(at, length), s.f.At(at, length), s.U.At(at, length), 1)
		})
	}))
	d := Diagnostics{s.TakeExtrema(), mesh.UnknownNorms, all.u, all.f, s.Mean(), float64(limited.Load()) / float64(s.Unknowns()), s.Dim}
	if s.problem.Exact {
		d.Errors = s.With(s.f).Norms()
	}
	return d, s.err()
}

// NegativeF reports whether f falls below zero by more than the rounding of a determinant.
func (d Diagnostics) NegativeF() bool {
	size, terms := d.F.Hi, math.Pow(d.High, float64(d.dim))
	if d.Residual <= terms/1e4 { // near a root, the Hessian shows the size of f's terms
		size = max(size, terms)
	}
	return d.F.Lo < -64*kernel.Epsilon*size
}

// NotConvex says which figure shows that an iterate that meets the stop rule is not convex, and
// its value; or it returns "". At a root with f ≥ 0 in two dimensions the eigenvalues have one
// sign, so the trace decides. In three they need not, unless the method has only convex roots.
func (s *System) NotConvex(d Diagnostics, tol float64, convexRoots bool) (figure string, value float64) {
	if s.kind.OneRoot {
		return "", 0
	}
	slack := s.traceSlack(d, tol)
	if trace := 2 * d.Low; trace < -slack {
		return "the trace of the Hessian", trace
	}
	if d.NegativeF() || s.Dim == 3 && !convexRoots {
		if found, _ := s.Eigenvalues(); found.Low < -slack {
			return "an eigenvalue of the Hessian", found.Low
		}
	}
	return "", 0
}

// traceSlack returns how far below zero the trace may lie at a convex solution. Where f = 0 the
// true trace may vanish, leaving only the errors below.
func (s *System) traceSlack(d Diagnostics, tol float64) float64 {
	var diagonal, overSides, overCells float64
	for axis := range s.Dim {
		side := s.Side(axis)
		diagonal, overSides, overCells = diagonal+side*side, overSides+1/(side*side), overCells+1/(s.H[axis]*s.H[axis])
	}
	typical := min(d.High, (d.U.Hi-d.U.Lo)/diagonal)
	rounding := (1000 + 10*(1/s.ShortestArm()-1)) * kernel.Epsilon * d.U.Magnitude() * overCells
	stopping := 20 * tol / math.Sqrt(s.Volume()) * overSides
	return typical/100 + rounding + stopping
}
