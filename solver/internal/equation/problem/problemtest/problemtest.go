// Package problemtest makes problems from plain functions, for the tests of the packages below the solver's API.
package problemtest

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A Func is a function of a point.
type Func func(p mesh.Point) float64

// Constant returns a function that has one value.
func Constant(value float64) Func { return func(mesh.Point) float64 { return value } }

// Unit returns the unit square or cube.
func Unit(dim int) mesh.Box {
	box := mesh.Box{Dim: dim}
	for axis := range dim {
		box.Hi[axis] = 1
	}
	return box
}

// Dirichlet returns the problem with the boundary values of u. inside is positive in a curved domain, and nil for the box.
func Dirichlet(box mesh.Box, f, u, inside Func) problem.Problem {
	return newProblem(problem.Traits{Box: box, Curved: inside != nil}, f, [...]Func{u, u, inside, nil, nil})
}

// Bowl returns the smooth problem whose exact solution is exp(‖x‖²/2).
func Bowl(box mesh.Box, inside Func) problem.Problem {
	squared := func(p mesh.Point) float64 { return p[0]*p[0] + p[1]*p[1] + p[2]*p[2] }
	u := func(p mesh.Point) float64 { return math.Exp(squared(p) / 2) }
	f := func(p mesh.Point) float64 { return (1 + squared(p)) * math.Pow(u(p), float64(box.Dim)) }
	bowl := Dirichlet(box, f, u, inside)
	bowl.Exact = true
	return bowl
}

// Transport returns the problem of carrying one density to another.
func Transport(from, to mesh.Box, source, target Func) problem.Problem {
	parts := [...]Func{problem.SourceValue: source, problem.TargetValue: target}
	return newProblem(problem.Traits{Box: from, Target: to, Transport: true}, source, parts)
}

func newProblem(t problem.Traits, f Func, parts [problem.TargetValue + 1]Func) problem.Problem {
	return problem.Problem{
		Traits: t,
		Bind:   func(at mesh.Nodes, _ int) problem.Sampler { return sampler{at, f, parts[problem.ExactValue]} },
		Points: func(part problem.Part, _ float64) mesh.PointFunc {
			return func(dst []float64, at mesh.Rows) {
				for i := range dst {
					dst[i] = parts[part](at.At(i))
				}
			}
		},
	}
}

type sampler struct {
	nodes mesh.Nodes
	f, u  Func
}

func (s sampler) Exact(dst []float64, at grid.Piece)    { s.fill(dst, at, s.u) }
func (s sampler) Boundary(dst []float64, at grid.Piece) { s.fill(dst, at, s.u) }
func (s sampler) F(dst []float64, at grid.Piece)        { s.fill(dst, at, s.f) }

func (s sampler) fill(dst []float64, at grid.Piece, f Func) {
	p := s.nodes.Point(at)
	for i, x := range s.nodes.Along(0, at, len(dst)) {
		p[0] = x
		dst[i] = f(p)
	}
}
