package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Problem is an equation det D²u = f(x, ∇u) on a rectangle, with the values of u on its
// boundary. Use a built-in one, such as [Gaussian], or describe your own with [Funcs].
// A Problem holds no state of a solve, so solves may share it.
type Problem interface {
	traits() traits
	validate() error
	// bind prepares to evaluate the data at the given nodes, from up to threads threads at once.
	bind(at nodes, threads int) sampler
}

// nodes are the points (xs[j], ys[k]).
type nodes struct {
	xs, ys []float64
	h      float64 // the mesh width, which formulas may use
}

// traits are the facts about a problem that need no grid.
type traits struct {
	domain   Domain
	exact    bool // the exact solution is known
	builtIn  bool // its data is consistent, of ordinary scale, and says nothing of the concave branch
	gradient bool // f depends on ∇u
	grids    int  // that its sampler holds
}

// A sampler evaluates a problem's data along rows of one mesh. Each method fills dst with
// the values at len(dst) successive nodes, starting at the given one.
type sampler interface {
	exact(dst []float64, at span)
	boundary(dst []float64, at span)
	f(dst []float64, at span) // at zero gradient
}

// A gradientSampler is the sampler of a problem whose f depends on ∇u.
type gradientSampler interface {
	sampler
	// fGradient evaluates f at the gradients (ux, uy), given its values f0 at zero gradient.
	fGradient(dst, f0, ux, uy []float64, at span)
	// fSlopes evaluates ∂f/∂ux and ∂f/∂uy there.
	fSlopes(dx, dy, f0, ux, uy []float64, at span)
}

// span is the start of a run of nodes along x. No two concurrent calls have the same thread,
// so a sampler may keep scratch memory for each.
type span struct{ j, k, thread int }

// Domain is the rectangle [X0, X1] × [Y0, Y1]. The zero value means the unit square.
type Domain struct{ X0, X1, Y0, Y1 float64 }

func (d Domain) orUnit() Domain {
	if d == (Domain{}) {
		return Domain{X1: 1, Y1: 1}
	}
	return d
}

func (d Domain) validate() error {
	d = d.orUnit()
	if !positive(d.X1-d.X0) || !positive(d.Y1-d.Y0) {
		return fmt.Errorf("the domain [%g, %g] × [%g, %g] must be finite, with X0 < X1 and Y0 < Y1", d.X0, d.X1, d.Y0, d.Y1)
	}
	return nil
}

// mesh places (n+2)² nodes on a domain; those numbered 0 or n+1 lie on the boundary.
type mesh struct {
	Domain
	n      int
	hx, hy float64
}

func newMesh(d Domain, n int) mesh {
	d = d.orUnit()
	return mesh{d, n, (d.X1 - d.X0) / float64(n+1), (d.Y1 - d.Y0) / float64(n+1)}
}

func (m *mesh) x(j int) float64 { return m.between(m.X0, m.X1, j) }
func (m *mesh) y(k int) float64 { return m.between(m.Y0, m.Y1, k) }

func (m *mesh) nodes() nodes {
	all := make([]float64, 2*(m.n+2))
	at := nodes{all[:m.n+2], all[m.n+2:], max(m.hx, m.hy)}
	for i := range at.xs {
		at.xs[i], at.ys[i] = m.x(i), m.y(i)
	}
	return at
}

// between is exact at both ends, where rounding could otherwise leave the data's domain.
func (m *mesh) between(lo, hi float64, i int) float64 {
	if i == m.n+1 {
		return hi
	}
	return lo + (hi-lo)*m.fraction(i)
}

func (m *mesh) area() float64 { return (m.X1 - m.X0) * (m.Y1 - m.Y0) }

func (m *mesh) fraction(i int) float64 { return float64(i) / float64(m.n+1) }

// Funcs is a problem given by plain functions. They are called from several goroutines at
// once, and a panic in one resurfaces in the caller of [Solve].
type Funcs struct {
	Domain

	// Give exactly one of F and FGradient.
	F         func(x, y float64) float64
	FGradient func(x, y, ux, uy float64) float64

	// Give Boundary, Exact or both. Without Boundary, Exact supplies the boundary values;
	// without Exact, the errors of the result are NaN.
	Boundary func(x, y float64) float64
	Exact    func(x, y float64) float64
}

func (p Funcs) traits() traits {
	return traits{domain: p.Domain, exact: p.Exact != nil, gradient: p.FGradient != nil}
}

func (p Funcs) validate() error {
	switch {
	case (p.F == nil) == (p.FGradient == nil):
		return errors.New("the problem needs exactly one of F and FGradient")
	case p.Boundary == nil && p.Exact == nil:
		return errors.New("the problem needs Boundary or Exact")
	}
	return p.Domain.validate()
}

func (p Funcs) bind(at nodes, _ int) sampler {
	if p.Boundary == nil {
		p.Boundary = p.Exact
	}
	if p.F == nil {
		f := p.FGradient
		p.F = func(x, y float64) float64 { return f(x, y, 0, 0) }
	}
	return &funcsSampler{p, at}
}

type funcsSampler struct {
	p Funcs
	nodes
}

func (s *funcsSampler) exact(dst []float64, at span)    { s.sample(dst, at, s.p.Exact) }
func (s *funcsSampler) boundary(dst []float64, at span) { s.sample(dst, at, s.p.Boundary) }
func (s *funcsSampler) f(dst []float64, at span)        { s.sample(dst, at, s.p.F) }

func (s *funcsSampler) sample(dst []float64, at span, fn func(x, y float64) float64) {
	y := s.ys[at.k]
	for i, x := range s.xs[at.j:][:len(dst)] {
		dst[i] = fn(x, y)
	}
}

func (s *funcsSampler) fGradient(dst, _, ux, uy []float64, at span) {
	y := s.ys[at.k]
	for i, x := range s.xs[at.j:][:len(dst)] {
		dst[i] = s.p.FGradient(x, y, ux[i], uy[i])
	}
}

// fSlopes uses central differences, whose error of about 1e-10 hardly slows Newton's method.
// The step follows the size of the gradient, or what f makes it over one cell, in any units.
func (s *funcsSampler) fSlopes(dx, dy, f0, ux, uy []float64, at span) {
	y := s.ys[at.k]
	for i, x := range s.xs[at.j:][:len(dx)] {
		p, q := ux[i], uy[i]
		d := 6e-6 * (math.Abs(p) + math.Abs(q))
		if least := 6e-6 * s.h * math.Sqrt(math.Abs(f0[i])); finite(least) {
			d += least
		}
		d = cmp.Or(d, 6e-6)
		dx[i] = (s.p.FGradient(x, y, p+d, q) - s.p.FGradient(x, y, p-d, q)) / (2 * d)
		dy[i] = (s.p.FGradient(x, y, p, q+d) - s.p.FGradient(x, y, p, q-d)) / (2 * d)
	}
}

func finite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }
func positive(x float64) bool { return x > 0 && finite(x) }
