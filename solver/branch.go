package solver

import (
	"fmt"
	"math"
)

// mirrored is the problem that -u solves. Its convex solution is the concave one, negated.
type mirrored struct{ Problem }

func (p mirrored) traits() traits {
	t := p.Problem.traits()
	t.exact = t.exact && !t.builtIn
	return t
}

func (p mirrored) bind(at nodes, threads int) sampler {
	return mirroredSampler{p.Problem.bind(at, threads)}
}

type mirroredSampler struct{ sampler }

func (s mirroredSampler) exact(dst []float64, at span) {
	s.sampler.exact(dst, at)
	negate(dst)
}

func (s mirroredSampler) boundary(dst []float64, at span) {
	s.sampler.boundary(dst, at)
	negate(dst)
}

func (s mirroredSampler) fGradient(dst, f0, ux, uy []float64, at span) {
	negate(ux, uy)
	s.sampler.(gradientSampler).fGradient(dst, f0, ux, uy, at)
	negate(ux, uy)
}

func (s mirroredSampler) fSlopes(dx, dy, f0, ux, uy []float64, at span) {
	negate(ux, uy)
	s.sampler.(gradientSampler).fSlopes(dx, dy, f0, ux, uy, at)
	negate(ux, uy, dx, dy)
}

// negate changes the sign of all but zeros.
func negate(rows ...[]float64) {
	for _, row := range rows {
		for i, x := range row {
			row[i] = 0 - x
		}
	}
}

// negate turns the iterate of a mirrored problem into that of the problem itself.
func (s *system) negate() { s.team.Run(s.n+2, func(k, _ int) { negate(s.u.Row(k)) }) }

// branchFlaw says why an iterate that meets the stop rule is not convex, or returns "". At a
// root with f ≥ 0 the eigenvalues have one sign, so the trace decides. Where f < 0 they differ.
func (s *system) branchFlaw(last figures, settings Settings) string {
	tolerance, sign := traceTolerance(&s.mesh, last, settings.Tol), 1.0
	if settings.Branch == Concave {
		sign = -1
	}
	if trace := 2 * last.low; trace < -tolerance {
		return fmt.Sprintf("u_xx + u_yy reaches %.3g", sign*trace)
	}
	if last.negativeF() {
		s.team.Run(len(s.bands), s.eigenvalues())
		if least := s.takeExtrema().low; least < -tolerance {
			return fmt.Sprintf("an eigenvalue of the Hessian reaches %.3g", sign*least)
		}
	}
	return ""
}

// traceTolerance returns how far below zero a + b may lie at a convex solution. Where f = 0 the
// true trace may vanish, leaving only the errors below.
func traceTolerance(m *mesh, last figures, tol float64) float64 {
	width, height := m.X1-m.X0, m.Y1-m.Y0
	typical := min(last.high, (last.u.hi-last.u.lo)/(width*width+height*height))
	rounding := 1000 * epsilon * last.u.magnitude() * (1/(m.hx*m.hx) + 1/(m.hy*m.hy))
	stopping := 20 * tol / math.Sqrt(m.area()) * (1/(width*width) + 1/(height*height))
	return typical/100 + rounding + stopping
}
