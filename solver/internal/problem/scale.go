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

// Scale samples the data at 5 × 5 points and on the boundary. It skips values that are not finite.
func (p Problem) Scale() Scale {
	const n = 5
	m := mesh.New(p.Box, n)
	data := p.Bind(m.Nodes(), 1)
	s := Scale{area: m.Volume(), builtIn: p.BuiltIn}
	var u [n + 2][n + 2]float64
	var f [n]float64
	for k := range u {
		if data.Boundary(u[k][:], grid.Piece{K: k}); k == 0 || k == n+1 {
			continue
		}
		data.F(f[:], grid.Piece{J: 1, K: k})
		for _, v := range f {
			if kernel.Finite(v) {
				s.FromF += math.Sqrt(math.Abs(v)) * s.area / (4 * n * n)
			}
		}
	}
	s.Depth = s.FromF
	centre := (u[0][0] + u[0][n+1] + u[n+1][0] + u[n+1][n+1]) / 4
	slopeX := (u[0][n+1] + u[n+1][n+1] - u[0][0] - u[n+1][0]) / 2
	slopeY := (u[n+1][0] + u[n+1][n+1] - u[0][0] - u[0][n+1]) / 2
	for k := range u {
		for j, v := range u[k] {
			if onBoundary := j%(n+1) == 0 || k%(n+1) == 0; !onBoundary || !kernel.Finite(v) {
				continue
			}
			s.Magnitude = max(s.Magnitude, math.Abs(v))
			// A departure that rounding explains must not decide the tolerance, as it differs between machines.
			if d := math.Abs(v - centre - slopeX*(m.Fraction(j)-0.5) - slopeY*(m.Fraction(k)-0.5)); d > 64*kernel.Epsilon*(math.Abs(centre)+math.Abs(slopeX)+math.Abs(slopeY)) {
				s.Depth = max(s.Depth, d)
			}
		}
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
