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
	const n = 5
	m := mesh.New(p.Box, n)
	data, inside, rows := p.Bind(m.Nodes(), 1), p.contains(m.Width()), m.Shape().Rows()
	s := Scale{area: m.Volume(), builtIn: p.BuiltIn}
	square := math.Pow(s.area, 2/float64(m.Dim)) // of a typical side
	u := make([]float64, rows*(n+2))
	var f [n]float64
	var slope mesh.Point // of the plane nearest to the corners, over a whole side
	var centre float64
	for k := range rows {
		data.Boundary(u[k*(n+2):][:n+2], grid.Piece{K: k})
		if place := m.Place(0, k); place[1]%(n+1) == 0 && place[2]%(n+1) == 0 {
			for place[0] = 0; place[0] < n+2; place[0] += n + 1 {
				v := u[k*(n+2)+place[0]] / float64(int(1)<<m.Dim)
				centre += v
				for axis := range m.Dim {
					slope[axis] += 4 * v * (m.Fraction(place[axis]) - 0.5)
				}
			}
		} else if m.Number(1, k) >= 0 {
			data.F(f[:], grid.Piece{J: 1, K: k})
			for j, v := range f {
				if kernel.Finite(v) && inside(m.Point(j+1, k)) {
					s.FromF += math.Pow(math.Abs(v), 1/float64(m.Dim)) * square / float64(4*m.Unknowns())
				}
			}
		}
	}
	s.Depth = s.FromF
	values := kernel.Empty
	for i, v := range u {
		j, k := i%(n+2), i/(n+2)
		// The boundary of a curved domain has no nodes, so those inside stand for it.
		if !kernel.Finite(v) || p.Curved && !inside(m.Point(j, k)) || !p.Curved && m.Number(j, k) >= 0 {
			continue
		}
		s.Magnitude, values = max(s.Magnitude, math.Abs(v)), values.Union(kernel.Interval{Lo: v, Hi: v})
		plane, terms := centre, math.Abs(centre)
		for axis, place := range m.Place(j, k) {
			plane, terms = plane+slope[axis]*(m.Fraction(place)-0.5), terms+math.Abs(slope[axis])
		}
		// A departure that rounding explains must not decide the tolerance, as it differs between machines.
		if d := math.Abs(v - plane); !p.Curved && d > 64*kernel.Epsilon*terms {
			s.Depth = max(s.Depth, d)
		}
	}
	if p.Curved && s.Depth == 0 {
		s.Depth = max(values.Hi-values.Lo, 0)
	}
	s.Magnitude += s.FromF
	return s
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
	if s.builtIn || !kernel.Positive(depth) || !kernel.Finite(floor) || depth >= leastOrdinary && floor <= OrdinaryTol {
		return OrdinaryTol
	}
	return math.Pow10(max(int(math.Round(math.Log10(OrdinaryTol*depth/usualDepth))), int(math.Ceil(math.Log10(floor))), -300))
}

// LoosestTol bounds the default tolerance of any problem of this scale.
func (s Scale) LoosestTol() float64 { return max(OrdinaryTol/leastOrdinary*s.Norm(s.Depth), s.Tol()) }
