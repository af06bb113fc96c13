package solver

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/problem"
)

// Problem is an equation det D²u = f(x, ∇u) on a rectangle, with the values of u on its
// boundary. Use a built-in one, such as [Gaussian], or describe your own with [Funcs].
// A Problem holds no state of a solve, so solves may share it.
type Problem interface {
	traits() problem.Traits
	validate() error
	bind(at mesh.Nodes, threads int) problem.Sampler
}

// onBranch returns the problem whose convex solution is the wanted one, negated if that is concave.
func onBranch(p Problem, b Branch) problem.Problem {
	inner := problem.Problem{Traits: p.traits(), Bind: p.bind}
	if b == Concave {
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

func (d Domain) box() mesh.Box {
	d = d.orUnit()
	return mesh.Box{Dim: 2, Lo: [3]float64{d.X0, d.Y0}, Hi: [3]float64{d.X1, d.Y1}}
}

// Exact returns the problem's rectangle, and a function that fills the N+2 values of dst with the
// exact solution along the k-th row of a [Field]. The function is nil where a solve's errors would
// be NaN for want of an exact solution, and must not be called concurrently.
func Exact(p Problem, s Settings) (domain Domain, row func(dst []float64, k int)) {
	if p == nil {
		return Domain{}.orUnit(), nil
	}
	box := p.traits().Box
	domain = Domain{box.Lo[0], box.Hi[0], box.Lo[1], box.Hi[1]}
	if !onBranch(p, s.Branch).Exact || p.validate() != nil || s.N < 1 || s.N > MaxN {
		return domain, nil
	}
	data := p.bind(mesh.New(box, s.N).Nodes(), 1)
	return domain, func(dst []float64, k int) { data.Exact(dst[:s.N+2], grid.Piece{K: k}) }
}
