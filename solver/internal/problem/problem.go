// Package problem is how the solver sees a problem's data: as rows of values on a tensor grid.
// It also judges the data, for its scale and for whether its parts agree.
package problem

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A Problem is an equation with its domain and boundary values.
type Problem struct {
	Traits
	// Bind prepares to evaluate the data at the given nodes, from up to threads threads at once.
	Bind func(at mesh.Nodes, threads int) Sampler
}

// Traits are the facts about a problem that need no grid.
type Traits struct {
	Box      mesh.Box
	Exact    bool // the exact solution is known
	BuiltIn  bool // its data is consistent, of ordinary scale, and says nothing of the concave branch
	Gradient bool // f depends on ∇u
	Grids    int  // that its sampler holds
}

// A Sampler evaluates a problem's data. Each method fills dst with the values at len(dst)
// successive nodes along x.
type Sampler interface {
	Exact(dst []float64, at grid.Piece)
	Boundary(dst []float64, at grid.Piece)
	F(dst []float64, at grid.Piece) // at zero gradient
}

// A GradientSampler is the sampler of a problem whose f depends on ∇u. At any node, F comes first.
type GradientSampler interface {
	Sampler
	// FGradient evaluates f at the gradients g, given its values f0 at zero gradient.
	FGradient(dst, f0 []float64, g mesh.Gradient, at grid.Piece)
	// FSlopes evaluates the derivatives of f by each part of the gradient.
	FSlopes(dst mesh.Gradient, f0 []float64, g mesh.Gradient, at grid.Piece)
}

// DataError says where the data has a value that cannot be used.
type DataError string

func (e DataError) Error() string { return string(e) }
