package problem

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	// OrdinaryTol is the default tolerance of every problem whose units it suits.
	OrdinaryTol = 1e-12

	// The depth of a solution, in the norm of the updates, for which OrdinaryTol was chosen, and
	// the least that it suits.
	usualDepth, leastOrdinary = 0.25, 1e-3

	// TolRoundings is how many rounding errors of u a default tolerance must exceed to be reached.
	TolRoundings = 4

	// leastTolExponent keeps a default tolerance clear of underflow.
	leastTolExponent = -300

	// planeRoundings is how many rounding errors a departure from a plane must exceed to count. A
	// smaller one differs between machines, and must not decide the tolerance.
	planeRoundings = 64

	// The data is sampled on a mesh with this many interior nodes a side, and this many in all.
	sampleN    = 5
	sampleSide = sampleN + 2
)

// Scale estimates the size of a problem's solution from its data, in the problem's units.
type Scale struct {
	Depth     float64 // how far u departs from a plane
	FromF     float64 // the depth that f alone explains
	Magnitude float64 // max |u|
	area      float64
	builtIn   bool
}

// Scale samples the data at 7 points along each axis. It skips values that are not finite.
func (p Problem) Scale() Scale {
	if p.Transport {
		depth := (p.Box.Side(0)*p.Target.Side(0) + p.Box.Side(1)*p.Target.Side(1)) / 8 // of the affine map's potential
		return Scale{Depth: depth, Magnitude: depth, area: p.Box.Volume()}
	}
	s := p.sample()
	fromF := s.depthFromF()
	values := kernel.Empty
	scale := Scale{Depth: fromF, FromF: fromF, area: s.Volume(), builtIn: p.BuiltIn}
	nearest := s.cornerPlane()
	for i, v := range s.boundary {
		j, k := i%sampleSide, i/sampleSide
		if !kernel.Finite(v) || !s.standsForBoundary(j, k) {
			continue
		}
		scale.Magnitude = max(scale.Magnitude, math.Abs(v))
		values = values.Union(kernel.Interval{Lo: v, Hi: v})
		if !p.Curved {
			scale.Depth = max(scale.Depth, s.departure(nearest, v, s.Place(j, k)))
		}
	}
	if p.Curved && scale.Depth == 0 {
		scale.Depth = max(values.Hi-values.Lo, 0)
	}
	scale.Magnitude += fromF
	return scale
}

// A sample is a problem's data on a coarse mesh of its whole box.
type sample struct {
	*mesh.Mesh
	boundary, f []float64 // by node, row after row; f is set only at interior nodes
	curved      bool
	inside      func(mesh.Point) bool
}

func (p Problem) sample() sample {
	m := mesh.New(p.Box, sampleN)
	data, rows := p.Bind(m.Nodes(), 1), m.Shape().Rows()
	s := sample{Mesh: m, curved: p.Curved, inside: p.contains(m.Width())}
	s.boundary = make([]float64, rows*sampleSide)
	s.f = make([]float64, rows*sampleSide)
	for k := range rows {
		data.Boundary(s.boundary[k*sampleSide:][:sampleSide], grid.Piece{K: k})
		if m.Number(1, k) >= 0 {
			data.F(s.f[k*sampleSide+1:][:sampleN], grid.Piece{J: 1, K: k})
		}
	}
	return s
}

// standsForBoundary reports whether a node lies on the boundary of a box. That of a curved domain
// has no nodes, so those inside stand for it.
func (s sample) standsForBoundary(j, k int) bool {
	if s.curved {
		return s.inside(s.Point(j, k))
	}
	return s.Number(j, k) < 0
}

// depthFromF returns that of a bowl whose curvature is the mean of |f|^(1/dim).
func (s sample) depthFromF() (depth float64) {
	square := math.Pow(s.Volume(), 2/float64(s.Dim)) // of a typical side
	for i, v := range s.f {
		j, k := i%sampleSide, i/sampleSide
		if s.Number(j, k) >= 0 && kernel.Finite(v) && s.inside(s.Point(j, k)) {
			depth += math.Pow(math.Abs(v), 1/float64(s.Dim)) * square / float64(4*s.Unknowns())
		}
	}
	return depth
}

// A plane has a value at the centre of the box, and rises by its slope over a whole side.
type plane struct {
	centre float64
	slope  mesh.Point
}

// cornerPlane returns the plane that is nearest to the boundary values at the corners.
func (s sample) cornerPlane() (p plane) {
	corners := float64(int(1) << s.Dim)
	atEnd := func(i int) bool { return i == 0 || i == sampleN+1 }
	for i, value := range s.boundary {
		place := s.Place(i%sampleSide, i/sampleSide)
		if !atEnd(place[0]) || !atEnd(place[1]) || !atEnd(place[2]) {
			continue
		}
		part := value / corners
		p.centre += part
		for axis := range s.Dim {
			p.slope[axis] += 4 * part * (s.Fraction(place[axis]) - 0.5)
		}
	}
	return p
}

// departure returns how far a node's value lies from a plane, or zero if rounding explains it.
func (s sample) departure(p plane, value float64, place mesh.Vector) float64 {
	height, terms := p.centre, math.Abs(p.centre)
	for axis, i := range place {
		height += p.slope[axis] * (s.Fraction(i) - 0.5)
		terms += math.Abs(p.slope[axis])
	}
	if d := math.Abs(value - height); d > planeRoundings*kernel.Epsilon*terms {
		return d
	}
	return 0
}

// Norm returns the norm of a constant function.
func (s Scale) Norm(value float64) float64 { return value * math.Sqrt(s.area) }

// Tol returns the default tolerance. It is a power of ten, so that it is the same on every machine and for similar problems.
func (s Scale) Tol() float64 {
	depth := s.Norm(s.Depth)
	if depth == 0 { // u is a plane
		depth = s.Norm(s.Magnitude)
	}
	floor := TolRoundings * kernel.Epsilon * s.Norm(s.Magnitude)
	known := kernel.Positive(depth) && kernel.Finite(floor)
	ordinary := depth >= leastOrdinary && floor <= OrdinaryTol
	if s.builtIn || !known || ordinary {
		return OrdinaryTol
	}
	proportional := int(math.Round(math.Log10(OrdinaryTol * depth / usualDepth)))
	reachable := int(math.Ceil(math.Log10(floor)))
	return math.Pow10(max(proportional, reachable, leastTolExponent))
}

// LoosestTol bounds the default tolerance of any problem of this scale.
func (s Scale) LoosestTol() float64 { return max(OrdinaryTol/leastOrdinary*s.Norm(s.Depth), s.Tol()) }
