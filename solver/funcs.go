package solver

import (
	"cmp"
	"errors"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/problem"
)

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

func (p Funcs) traits() problem.Traits {
	return problem.Traits{Box: p.box(), Exact: p.Exact != nil, Gradient: p.FGradient != nil}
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

func (p Funcs) bind(at mesh.Nodes, _ int) problem.Sampler {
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
	mesh.Nodes
}

func (s *funcsSampler) Exact(dst []float64, at grid.Piece)    { s.sample(dst, at, s.p.Exact) }
func (s *funcsSampler) Boundary(dst []float64, at grid.Piece) { s.sample(dst, at, s.p.Boundary) }
func (s *funcsSampler) F(dst []float64, at grid.Piece)        { s.sample(dst, at, s.p.F) }

func (s *funcsSampler) sample(dst []float64, at grid.Piece, fn func(x, y float64) float64) {
	y := s.Axes[1][at.K]
	for i, x := range s.Axes[0][at.J:][:len(dst)] {
		dst[i] = fn(x, y)
	}
}

func (s *funcsSampler) FGradient(dst, _ []float64, g mesh.Gradient, at grid.Piece) {
	y := s.Axes[1][at.K]
	for i, x := range s.Axes[0][at.J:][:len(dst)] {
		dst[i] = s.p.FGradient(x, y, g[0][i], g[1][i])
	}
}

// FSlopes uses central differences, whose error of about 1e-10 hardly slows Newton's method.
// The step follows the size of the gradient, or what f makes it over one cell, in any units.
func (s *funcsSampler) FSlopes(dst mesh.Gradient, f0 []float64, g mesh.Gradient, at grid.Piece) {
	dx, dy := dst[0], dst[1]
	y := s.Axes[1][at.K]
	for i, x := range s.Axes[0][at.J:][:len(dx)] {
		p, q := g[0][i], g[1][i]
		d := 6e-6 * (math.Abs(p) + math.Abs(q))
		if least := 6e-6 * s.Width * math.Sqrt(math.Abs(f0[i])); kernel.Finite(least) {
			d += least
		}
		d = cmp.Or(d, 6e-6)
		dx[i] = (s.p.FGradient(x, y, p+d, q) - s.p.FGradient(x, y, p-d, q)) / (2 * d)
		dy[i] = (s.p.FGradient(x, y, p, q+d) - s.p.FGradient(x, y, p, q-d)) / (2 * d)
	}
}
