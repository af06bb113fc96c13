package dirichlet

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// diagnostics describe an iterate.
type diagnostics struct {
	kernel.Figures // of the determinant

	errors  mesh.Norms      // NaN without an exact solution
	u       kernel.Interval // over all nodes
	f       kernel.Interval // over the unknowns
	mean    float64
	limited float64 // the share of the unknowns at which the stencil is too narrow
	dim     int
}

// A limiter is a scheme that can count the nodes of a piece at which its stencil is too narrow.
type limiter interface {
	Limited(f []float64, at grid.Piece) int
}

// diagnose measures the iterate. It overwrites f with the error, so no step may follow.
func (s *System) diagnose() (diagnostics, error) {
	s.Release()
	wide, isWide := s.scheme.(limiter)
	var limited atomic.Int64
	all := s.gather(s.ByPieces(func(length int, at grid.Piece) {
		band := &s.bands[at.Band]
		s.Include(&band.u, length, at)
		f := s.rhs(length, at)
		band.f.Include(f)
		s.residual(s.threads[at.Thread].spare[:length], f, kernel.Determinant(), at)
		if isWide {
			limited.Add(int64(wide.Limited(f, at)))
		}
		if s.problem.Exact {
			s.storeError(length, at)
		}
	}))
	d := diagnostics{Figures: s.TakeExtrema(), errors: mesh.UnknownNorms, u: all.u, f: all.f, mean: s.Mean(), dim: s.Dim}
	d.limited = float64(limited.Load()) / float64(s.Unknowns())
	if s.problem.Exact {
		d.errors = s.With(s.f).Norms()
	}
	return d, s.err()
}

// roughness returns that of f, and must precede diagnose. If f depends on ∇u, it may be steep at zero gradient and
// smooth at the solution's, whose own scatter may make it rough in turn. A jump or a pole shows at both.
func (s *System) roughness(end equation.Ending) float64 {
	atZero := s.Roughness(&s.f)
	if atZero <= mesh.SmoothRoughness || s.gradient == nil || !end.Settled {
		return atZero
	}
	return min(atZero, s.RoughnessOf(func(j, row int) float64 { return s.rhs(1, grid.Piece{J: j, K: row})[0] }))
}

// storeError puts the error in the place of f, at a piece and at the boundary nodes that touch it.
func (s *System) storeError(length int, at grid.Piece) {
	s.exact(s.f.At(at, length), at)
	kernel.Difference(s.f.At(at, length), s.f.At(at, length), s.U.At(at, length), 1)
	s.Border(length, at, func(length int, at grid.Piece, _ float64) {
		s.data.Exact(s.f.At(at, length), at)
		kernel.Difference(s.f.At(at, length), s.f.At(at, length), s.U.At(at, length), 1)
	})
}

// negativeF reports whether f falls below zero by more than the rounding of a determinant.
func (d diagnostics) negativeF() bool {
	const roundings = 64
	const nearRoot = 1e4 // with a residual so many times smaller than its terms, the Hessian shows the size of f's terms
	size, terms := d.f.Hi, math.Pow(d.High, float64(d.dim))
	if d.Residual <= terms/nearRoot {
		size = max(size, terms)
	}
	return d.f.Lo < -roundings*kernel.Epsilon*size
}

// notConvex says which figure shows that an iterate that meets the stop rule is not convex, and
// its value; or it returns "". At a root with f ≥ 0 in two dimensions the eigenvalues have one
// sign, so the trace decides. In three they need not, unless the method has only convex roots.
func (s *System) notConvex(d diagnostics, end equation.Ending) (figure string, value float64) {
	if s.declared.kind.OneRoot {
		return "", 0
	}
	slack := s.traceSlack(d, end.Tol)
	if trace := 2 * d.Low; trace < -slack {
		return "the trace of the Hessian", trace
	}
	if d.negativeF() || s.Dim == 3 && !end.ClampsF {
		if found, _ := s.Eigenvalues(); found.Low < -slack {
			return "an eigenvalue of the Hessian", found.Low
		}
	}
	return "", 0
}

// traceSlack returns how far below zero the trace may lie at a convex solution. Where f = 0 the
// true trace may vanish, leaving only the errors of the mesh, of rounding and of the stop rule.
func (s *System) traceSlack(d diagnostics, tol float64) float64 {
	const (
		meshErrors   = 100  // in a typical curvature
		roundings    = 1000 // of u, in a second difference
		armRoundings = 10   // more, for each time that the shortest arm goes into a cell
		updates      = 20   // of the size of tol, which may have been left out
	)
	var diagonal, overSides, overCells float64
	for axis := range s.Dim {
		side := s.Side(axis)
		diagonal += side * side
		overSides += 1 / (side * side)
		overCells += 1 / (s.H[axis] * s.H[axis])
	}
	typical := min(d.High, (d.u.Hi-d.u.Lo)/diagonal)
	rounding := (roundings + armRoundings*(1/s.ShortestArm()-1)) * kernel.Epsilon * d.u.Magnitude() * overCells
	stopping := updates * tol / math.Sqrt(s.Volume()) * overSides
	return typical/meshErrors + rounding + stopping
}
