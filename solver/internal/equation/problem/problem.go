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
	// Points returns an evaluator of one part of the data at any points, on a mesh of width h.
	Points func(part Part, h float64) mesh.PointFunc
}

// A Part is a function of a problem that is needed off the grid too.
type Part int

// The parts.
const (
	ExactValue Part = iota
	BoundaryValue
	Inside // positive in a curved domain
	SourceValue
	TargetValue
)

// Traits are the facts about a problem that need no grid.
type Traits struct {
	Box      mesh.Box
	Exact    bool // the exact solution is known
	BuiltIn  bool // its data is consistent, of ordinary scale, and says nothing of the concave branch
	Curved   bool // the domain is cut out of the box
	Gradient bool // f depends on ∇u
	Grids    int  // that its sampler holds

	// In a transport problem F is the source, and there are no boundary values.
	Transport                bool
	Target                   mesh.Box
	SourceImage, TargetImage *Image // nil for a function

	Share float64 // of the box's nodes that are unknowns, once an estimate has measured it; otherwise 0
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
	FGradient(dst, f0 []float64, g mesh.Rows, at grid.Piece)
	// FSlopes evaluates the derivatives of f by each part of the gradient.
	FSlopes(dst mesh.Rows, f0 []float64, g mesh.Rows, at grid.Piece)
}

// BindTarget returns a visitor that gives the target at the nodes of a mesh on its own rectangle.
func (p Problem) BindTarget(n, threads int) grid.Visitor {
	nodes := mesh.New(p.Target, n).Nodes()
	if p.TargetImage != nil {
		return p.TargetImage.Means(p.Target, nodes)
	}
	values := make([]mesh.PointFunc, threads)
	for i := range values {
		values[i] = p.Points(TargetValue, mesh.New(p.Box, n).Width())
	}
	return func(dst []float64, at grid.Piece) {
		values[at.Thread](dst, mesh.Rows{nodes.Along(0, at, len(dst)), nodes.Along(1, at, len(dst))})
	}
}

// contains returns a test of whether a point of the box lies in the domain.
func (p Problem) contains(h float64) func(mesh.Point) bool {
	if !p.Curved {
		return func(mesh.Point) bool { return true }
	}
	inside := p.Points(Inside, h)
	return func(at mesh.Point) bool { return inside.At(at) > 0 }
}

// shareNodes are, by dimension, the nodes a side at which InsideShare samples.
var shareNodes = [4]int{2: 24, 3: 12}

// InsideShare estimates what part of the box lies in a curved domain.
func (p Problem) InsideShare() float64 {
	m := mesh.New(p.Box, shareNodes[p.Box.Dim])
	var points mesh.Rows
	for k := range m.Shape().Rows() {
		for j := 1; j <= m.N && m.Number(j, k) >= 0; j++ {
			points.Append(m.Point(j, k), m.Dim)
		}
	}
	values := make([]float64, len(points[0]))
	p.Points(Inside, m.Width())(values, points)
	count := 1.0 // a domain that the samples miss still has a share
	for _, v := range values {
		if v > 0 {
			count++
		}
	}
	return count * m.Cell() / m.Volume()
}
