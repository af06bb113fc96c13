package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/team"
)

// lscheme is the paper's Algorithms 1 and 2: -Δv = ρ/Λ with Λ = min(η·max |λ₊|, LambdaMax).
type lscheme struct {
	*fixedPoint
	residual poisson.Visitor
}

func newLScheme(sys *system, s Settings) stepper {
	return &lscheme{newFixedPoint(sys, s), sys.source(kernel.Determinant())}
}

func (m *lscheme) step() (progress, error) {
	steps, err := m.linear.load(m.residual)
	found := m.sys.takeExtrema()
	return m.advance(found, m.lambda(found.high), steps, err)
}

// guarded is the L-scheme on a residual whose only roots are convex: negative eigenvalues count
// with the weight m = max(max λ₊, sqrt(max f)), and Λ = η·m. Finding m takes a pass of its own.
type guarded struct {
	*fixedPoint
	form     kernel.Form
	measure  team.Job
	residual poisson.Visitor
}

func newGuarded(sys *system, s Settings) stepper {
	m := &guarded{fixedPoint: newFixedPoint(sys, s), measure: sys.eigenvalues()}
	m.residual = func(dst []float64, at piece) { sys.residual(dst, sys.rhs(len(dst), at), m.form, at) }
	return m
}

func (m *guarded) step() (progress, error) {
	m.sys.resetIntervals()
	m.sys.team.Run(len(m.sys.bands), m.measure)
	found := m.sys.takeExtrema()
	weight := max(found.high, math.Sqrt(max(m.sys.takeIntervals().f.hi, 0)))
	if weight == 0 {
		weight = -found.low // a concave iterate where f = 0; the update is the same for any m > 0
	}
	m.form = kernel.Penalised(weight)
	steps, err := m.linear.load(m.residual)
	return m.advance(m.sys.takeExtrema(), m.lambda(weight), steps, err)
}

// local takes Λ(x) = (a + b + s)/4 with s = sqrt(g² + 4·max(f, 0)), so that -Δv = a + b - s.
type local struct {
	*fixedPoint
	residual poisson.Visitor
}

func newLocal(sys *system, s Settings) stepper {
	return &local{newFixedPoint(sys, s), sys.source(kernel.SquareRoot())}
}

func (m *local) step() (progress, error) {
	steps, err := m.linear.load(m.residual)
	done, err := m.advance(m.sys.takeExtrema(), 1, steps, err)
	done.Lambda = math.NaN()
	return done, err
}

// fixedPoint is the half of a step that the three methods share: the update.
type fixedPoint struct {
	sys            *system
	linear         linearSolver
	eta, lambdaMax float64
	mixer          *anderson // nil without mixing

	scale  float64 // 1/Λ
	update poisson.Visitor
}

func newFixedPoint(sys *system, s Settings) *fixedPoint {
	p := &fixedPoint{sys: sys, linear: newLinearSolver(sys, s), eta: s.Eta, lambdaMax: s.LambdaMax}
	p.update = func(v []float64, at piece) { sys.add(v, p.scale, at) }
	if s.Anderson > 0 {
		p.mixer = newAnderson(sys, s)
	}
	return p
}

func (p *fixedPoint) lambda(largest float64) float64 {
	if p.lambdaMax > 0 {
		return min(p.eta*largest, p.lambdaMax)
	}
	return p.eta * largest
}

// advance adds the loaded solution, divided by Λ, to the iterate.
func (p *fixedPoint) advance(found extrema, lambda float64, steps int, failure error) (progress, error) {
	done := progress{Step: Step{ResidualMax: found.residual, Lambda: lambda, InnerIterations: steps}}
	p.scale = 1 / lambda
	if lambda == 0 && found.residual == 0 {
		p.scale = 0 // u is a root already
	}
	switch {
	case math.IsNaN(found.residual) && p.mixer != nil && p.mixer.mixed:
		done.UpdateNorm, done.provisional = p.mixer.retract(), true
	case math.IsNaN(found.residual):
		done.UpdateNorm = math.NaN()
	case failure != nil:
		return done, failure
	case p.mixer != nil:
		done.UpdateNorm, done.provisional = p.mixer.advance(p.linear, p.scale)
	default:
		p.linear.store(p.update)
		done.UpdateNorm = p.sys.takeNorm()
	}
	return done, nil
}
