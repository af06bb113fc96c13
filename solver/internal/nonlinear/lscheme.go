package nonlinear

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Options tune a method. Each takes those that it has a use for.
type Options struct {
	Limits
	Linear    linear.Options
	Eta       float64
	LambdaMax float64 // zero means none
	Anderson  int

	// ChordGain is the ratio of successive updates below which Newton's method keeps its Jacobian.
	ChordGain float64
}

// lscheme is the paper's Algorithms 1 and 2: -Δv = ρ/Λ with Λ = min(η·max |λ₊|, LambdaMax).
// In three dimensions the eigenvalue is squared.
type lscheme struct {
	*fixedPoint

	// With a chain, each update shares its pass over u with the next step's residual.
	chain  linear.Chain
	loaded bool           // that residual is in the solver
	next   kernel.Figures // of that residual
}

// LScheme returns the paper's method.
func LScheme(sys System, o Options) Method {
	m := &lscheme{fixedPoint: newFixedPoint(sys, o, true)}
	if chain, ok := m.linear.(linear.Chain); ok && m.field.Compact() {
		m.chain, m.store = chain, m.storeAndLoad
	}
	return m
}

func (m *lscheme) Step() (Step, error) {
	var steps int
	var err error
	found := m.next
	if !m.loaded {
		steps, err = m.linear.Load(m.sys.Source(kernel.Determinant()))
		found = m.sys.TakeExtrema()
	}
	m.loaded = false
	return m.advance(found, m.lambda(m.cofactor(found.High)), steps, err)
}

func (m *lscheme) storeAndLoad(update grid.Visitor) {
	m.chain.StoreAndLoad(update, m.sys.Source(kernel.Determinant()))
	m.next, m.loaded = m.sys.TakeExtrema(), true
}

// Restart also forgets the residual that was taken ahead.
func (m *lscheme) Restart() {
	m.loaded = false
	m.fixedPoint.Restart()
}

// guarded is the L-scheme on a residual whose only roots are convex: negative eigenvalues count
// with the weight m = max(max λ₊, sqrt(max f)), and Λ = η·m. Finding m takes a pass of its own.
type guarded struct{ *fixedPoint }

// Guarded returns the L-scheme with a penalty on negative eigenvalues.
func Guarded(sys System, o Options) Method { return guarded{newFixedPoint(sys, o, true)} }

func (m guarded) Step() (Step, error) {
	found, maxF := m.sys.Eigenvalues()
	weight := max(found.High, math.Pow(max(maxF, 0), 1/float64(m.field.Dim)))
	if weight == 0 {
		weight = -found.Low // a concave iterate where f = 0; the update is the same for any m > 0
	}
	weight = m.cofactor(weight)
	steps, err := m.linear.Load(m.sys.Source(kernel.Penalised(weight)))
	return m.advance(m.sys.TakeExtrema(), m.lambda(weight), steps, err)
}

// local takes Λ(x) = (a + b + s)/4 with s = sqrt(g² + 4·max(f, 0)), so that -Δv = a + b - s.
// In any dimension that is -2t, for the shift t with det(H + tI) = f and H + tI ⪰ 0.
type local struct{ *fixedPoint }

// Local returns the L-scheme with a pointwise Λ.
func Local(sys System, o Options) Method { return local{newFixedPoint(sys, o, false)} }

func (m local) Step() (Step, error) {
	steps, err := m.linear.Load(m.sys.Source(kernel.SquareRoot()))
	done, err := m.advance(m.sys.TakeExtrema(), 1, steps, err)
	done.Lambda = math.NaN()
	return done, err
}

// fixedPoint is the half of a step that the three methods share: the update.
type fixedPoint struct {
	sys            System
	field          *mesh.Field
	linear         linear.Solver
	eta, lambdaMax float64
	mixer          *anderson // nil without mixing

	scale  float64 // 1/Λ
	update grid.Visitor
	store  func(update grid.Visitor)
}

func newFixedPoint(sys System, o Options, needsConvexity bool) *fixedPoint {
	p := &fixedPoint{sys: sys, field: sys.Iterate(), linear: sys.Laplacian(o.Linear), eta: o.Eta, lambdaMax: o.LambdaMax}
	p.update = func(v []float64, at grid.Piece) { p.field.Add(v, p.scale, at) }
	p.store = p.linear.Store
	if o.Anderson > 0 {
		p.mixer = newAnderson(sys, o, needsConvexity)
	}
	return p
}

// cofactor returns the largest cofactor that a Hessian with this largest eigenvalue can have.
func (p *fixedPoint) cofactor(eigenvalue float64) float64 {
	if p.field.Dim == 3 {
		return eigenvalue * eigenvalue
	}
	return eigenvalue
}

func (p *fixedPoint) lambda(largest float64) float64 {
	if p.lambdaMax > 0 {
		return min(p.eta*largest, p.lambdaMax)
	}
	return p.eta * largest
}

// Restart forgets the past steps, which belong to another equation.
func (p *fixedPoint) Restart() {
	if p.mixer != nil {
		p.mixer.stale = true
	}
}

// advance adds the loaded solution, divided by Λ, to the iterate.
func (p *fixedPoint) advance(found kernel.Figures, lambda float64, steps int, failure error) (Step, error) {
	done := Step{ResidualMax: found.Residual, Lambda: lambda, InnerIterations: steps}
	p.scale = 1 / lambda
	if lambda == 0 && found.Residual == 0 {
		p.scale = 0 // u is a root already
	}
	switch {
	case math.IsNaN(found.Residual) && p.mixer != nil && p.mixer.mixed:
		done.UpdateNorm, done.Provisional = p.mixer.retract(), true
	case math.IsNaN(found.Residual):
		done.UpdateNorm = math.NaN()
	case failure != nil:
		return done, failure
	case p.mixer != nil:
		done.UpdateNorm, done.Provisional = p.mixer.advance(p.linear, p.scale)
	default:
		p.store(p.update)
		done.UpdateNorm = p.field.TakeNorm()
	}
	return done, nil
}
