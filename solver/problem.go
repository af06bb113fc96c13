package solver

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Problem is an equation det D²u = f(x, ∇u) on a box or a curved domain, with the values of u on its
// boundary, or a problem of optimal transport. Use a built-in one, such as [Gaussian], or describe
// your own with [Funcs], [TransportFuncs] or [Formulas].
// A Problem holds no state of a solve, so solves may share it.
type Problem interface {
	traits(dim int) problem.Traits // only a built-in problem heeds dim
	validate() error
	bind(at mesh.Nodes, threads int) problem.Sampler
	points(part problem.Part, dim int, h float64) mesh.PointFunc
}

// onBranch returns the problem whose convex solution is the wanted one, negated if that is concave.
func onBranch(p Problem, s Settings) problem.Problem {
	inner := problem.Problem{Traits: p.traits(s.Dim), Bind: p.bind}
	inner.Points = func(part problem.Part, h float64) mesh.PointFunc { return p.points(part, s.Dim, h) }
	if s.Branch == Concave {
		return inner.Mirrored()
	}
	return inner
}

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
	if !kernel.Positive(d.X1-d.X0) || !kernel.Positive(d.Y1-d.Y0) {
		return fmt.Errorf("the domain [%g, %g] × [%g, %g] must be finite, with X0 < X1 and Y0 < Y1", d.X0, d.X1, d.Y0, d.Y1)
	}
	return nil
}

func validateHeight(z0, z1 float64) error {
	if (z0 != 0 || z1 != 0) && !kernel.Positive(z1-z0) {
		return fmt.Errorf("the domain's [%g, %g] along z must be finite, with Z0 < Z1", z0, z1)
	}
	return nil
}

// box returns the domain, with a third side if z0 < z1.
func (d Domain) box(z0, z1 float64) mesh.Box {
	d = d.orUnit()
	if z0 < z1 {
		return mesh.Box{Dim: 3, Lo: mesh.Point{d.X0, d.Y0, z0}, Hi: mesh.Point{d.X1, d.Y1, z1}}
	}
	return mesh.Box{Dim: 2, Lo: mesh.Point{d.X0, d.Y0}, Hi: mesh.Point{d.X1, d.Y1}}
}

func domainOf(b mesh.Box) Domain { return Domain{b.Lo[0], b.Hi[0], b.Lo[1], b.Hi[1]} }

// Dim returns the number of dimensions in which a problem is solved.
func Dim(p Problem, s Settings) int { return p.traits(s.Dim).Box.Dim }

// Bounds returns the corners of a problem's box, with a coordinate for each dimension.
func Bounds(p Problem, s Settings) (lo, hi []float64) {
	box := p.traits(s.Dim).Box
	return box.Lo[:box.Dim], box.Hi[:box.Dim]
}

// Exact returns the problem's rectangle in x and y, and a function that fills the N+2 values of dst with the
// exact solution along the k-th row of a [Field]. The function is nil where a solve's errors would
// be NaN for want of an exact solution, and must not be called concurrently. For transport it has mean zero, as u has.
func Exact(p Problem, s Settings) (domain Domain, row func(dst []float64, k int)) {
	if p == nil {
		return Domain{}.orUnit(), nil
	}
	box := p.traits(s.Dim).Box
	domain = domainOf(box)
	if !onBranch(p, s).Exact || p.validate() != nil || s.N < 1 || s.N > MaxN {
		return domain, nil
	}
	data := p.bind(mesh.New(box, s.N).Nodes(), 1)
	mean := 0.0
	row = func(dst []float64, k int) {
		data.Exact(dst[:s.N+2], grid.Piece{K: k})
		for j := range dst[:s.N+2] {
			dst[j] -= mean
		}
	}
	if IsTransport(p) {
		values, sum := make([]float64, s.N+2), 0.0
		for k := range values {
			row(values, k)
			for j, v := range values {
				sum += mesh.Trapezoid(s.N, j) * mesh.Trapezoid(s.N, k) * v
			}
		}
		mean = sum
	}
	return domain, row
}
