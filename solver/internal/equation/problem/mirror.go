package problem

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Mirrored returns the problem that -u solves. Its convex solution is the concave one, negated.
// In three dimensions the determinant changes sign with u, and so f does.
func (p Problem) Mirrored() Problem {
	bind, points, odd := p.Bind, p.Points, p.Box.Dim == 3
	p.Exact = p.Exact && !p.BuiltIn
	p.Bind = func(at mesh.Nodes, threads int) Sampler { return mirrored{bind(at, threads), odd} }
	p.Points = func(part Part, h float64) mesh.PointFunc {
		f := points(part, h)
		if part == Inside {
			return f
		}
		return func(dst []float64, at mesh.Rows) {
			f(dst, at)
			kernel.Negate(dst)
		}
	}
	return p
}

type mirrored struct {
	Sampler
	odd bool
}

func (s mirrored) Exact(dst []float64, at grid.Piece) {
	s.Sampler.Exact(dst, at)
	kernel.Negate(dst)
}

func (s mirrored) Boundary(dst []float64, at grid.Piece) {
	s.Sampler.Boundary(dst, at)
	kernel.Negate(dst)
}

func (s mirrored) F(dst []float64, at grid.Piece) {
	s.Sampler.F(dst, at)
	if s.odd {
		kernel.Negate(dst)
	}
}

// negateArguments turns the arguments of f into those of the other problem.
func (s mirrored) negateArguments(f0 []float64, g mesh.Rows) {
	kernel.Negate(g[:]...)
	if s.odd {
		kernel.Negate(f0)
	}
}

func (s mirrored) FGradient(dst, f0 []float64, g mesh.Rows, at grid.Piece) {
	s.negateArguments(f0, g)
	s.Sampler.(GradientSampler).FGradient(dst, f0, g, at)
	s.negateArguments(f0, g)
	if s.odd {
		kernel.Negate(dst)
	}
}

func (s mirrored) FSlopes(dst mesh.Rows, f0 []float64, g mesh.Rows, at grid.Piece) {
	s.negateArguments(f0, g)
	s.Sampler.(GradientSampler).FSlopes(dst, f0, g, at)
	s.negateArguments(f0, g)
	if !s.odd {
		kernel.Negate(dst[:]...)
	}
}
