package solver

import (
	"cmp"
	"errors"
	"math"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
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

	// Inside, if given, cuts a convex domain out of the rectangle.
	Inside func(x, y float64) bool
}

// Funcs3 is [Funcs] in three dimensions, on the box Domain × [Z0, Z1]. If both are zero, z runs from 0 to 1.
type Funcs3 struct {
	Domain
	Z0, Z1 float64

	F         func(x, y, z float64) float64
	FGradient func(x, y, z, ux, uy, uz float64) float64
	Boundary  func(x, y, z float64) float64
	Exact     func(x, y, z float64) float64
	Inside    func(x, y, z float64) bool
}

func withZ[T float64 | bool](f func(x, y float64) T) func(x, y, z float64) T {
	if f == nil {
		return nil
	}
	return func(x, y, _ float64) T { return f(x, y) }
}

// lifted returns the same functions with a z that they ignore.
func (p Funcs) lifted() Funcs3 {
	lifted := Funcs3{Domain: p.Domain, F: withZ(p.F), Boundary: withZ(p.Boundary), Exact: withZ(p.Exact), Inside: withZ(p.Inside)}
	if p.FGradient != nil {
		lifted.FGradient = func(x, y, _, ux, uy, _ float64) float64 { return p.FGradient(x, y, ux, uy) }
	}
	return lifted
}

func (p Funcs) traits(int) problem.Traits {
	return problem.Traits{Box: p.box(0, 0), Exact: p.Exact != nil, Gradient: p.FGradient != nil, Curved: p.Inside != nil}
}

func (p Funcs) validate() error                                 { return p.lifted().validate() }
func (p Funcs) bind(at mesh.Nodes, threads int) problem.Sampler { return p.lifted().bind(at, threads) }
func (p Funcs) points(part problem.Part, dim int, h float64) mesh.PointFunc {
	return p.lifted().points(part, dim, h)
}

func (p Funcs3) traits(int) problem.Traits {
	if p.Z0 == 0 && p.Z1 == 0 {
		p.Z1 = 1
	}
	return problem.Traits{Box: p.box(p.Z0, p.Z1), Exact: p.Exact != nil, Gradient: p.FGradient != nil, Curved: p.Inside != nil}
}

func (p Funcs3) validate() error {
	switch {
	case (p.F == nil) == (p.FGradient == nil):
		return errors.New("the problem needs exactly one of F and FGradient")
	case p.Boundary == nil && p.Exact == nil:
		return errors.New("the problem needs Boundary or Exact")
	}
	return errors.Join(p.Domain.validate(), validateHeight(p.Z0, p.Z1))
}

// complete fills in the functions that follow from the others.
func (p Funcs3) complete() Funcs3 {
	if p.Boundary == nil {
		p.Boundary = p.Exact
	}
	if f := p.FGradient; p.F == nil {
		p.F = func(x, y, z float64) float64 { return f(x, y, z, 0, 0, 0) }
	}
	return p
}

func (p Funcs3) points(part problem.Part, _ int, _ float64) mesh.PointFunc {
	f := p.complete().Boundary
	switch part {
	case problem.ExactValue:
		f = p.Exact
	case problem.Inside:
		f = func(x, y, z float64) float64 {
			if p.Inside(x, y, z) {
				return 1
			}
			return 0
		}
	}
	return pointwise(f)
}

func pointwise(f func(x, y, z float64) float64) mesh.PointFunc {
	return func(dst []float64, at mesh.Rows) {
		for i := range dst {
			p := at.At(i)
			dst[i] = f(p[0], p[1], p[2])
		}
	}
}

func (p Funcs3) bind(at mesh.Nodes, _ int) problem.Sampler { return &funcsSampler{p.complete(), at} }

type funcsSampler struct {
	p Funcs3
	mesh.Nodes
}

func (s *funcsSampler) Exact(dst []float64, at grid.Piece)    { s.sample(dst, at, s.p.Exact) }
func (s *funcsSampler) Boundary(dst []float64, at grid.Piece) { s.sample(dst, at, s.p.Boundary) }
func (s *funcsSampler) F(dst []float64, at grid.Piece)        { s.sample(dst, at, s.p.F) }

func (s *funcsSampler) sample(dst []float64, at grid.Piece, fn func(x, y, z float64) float64) {
	p := s.Point(at)
	for i, x := range s.Along(0, at, len(dst)) {
		dst[i] = fn(x, p[1], p[2])
	}
}

func (s *funcsSampler) FGradient(dst, _ []float64, gradient mesh.Rows, at grid.Piece) {
	p := s.Point(at)
	for i, x := range s.Along(0, at, len(dst)) {
		g := gradient.At(i)
		dst[i] = s.p.FGradient(x, p[1], p[2], g[0], g[1], g[2])
	}
}

// FSlopes uses central differences, whose error of about 1e-10 hardly slows Newton's method.
// The step follows the size of the gradient, or what f makes it over one cell, in any units.
func (s *funcsSampler) FSlopes(dst mesh.Rows, f0 []float64, gradient mesh.Rows, at grid.Piece) {
	const step = 6e-6 // the cube root of the rounding error
	p, dim := s.Point(at), s.Dim()
	for i, x := range s.Along(0, at, len(f0)) {
		g := gradient.At(i)
		d := step * (math.Abs(g[0]) + math.Abs(g[1]) + math.Abs(g[2]))
		if least := step * s.Width * math.Pow(math.Abs(f0[i]), 1/float64(dim)); kernel.Finite(least) {
			d += least
		}
		d = cmp.Or(d, step)
		for axis := range dim {
			up, down := g, g
			up[axis], down[axis] = g[axis]+d, g[axis]-d
			dst[axis][i] = (s.p.FGradient(x, p[1], p[2], up[0], up[1], up[2]) - s.p.FGradient(x, p[1], p[2], down[0], down[1], down[2])) / (2 * d)
		}
	}
}
