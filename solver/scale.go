package solver

import "math"

const (
	// ordinaryTol is the default tolerance of every problem whose units it suits.
	ordinaryTol = 1e-12

	// The depth of a solution, in the norm of the updates, for which ordinaryTol was chosen, and
	// the least that it suits.
	usualDepth, leastOrdinary = 0.25, 1e-3

	// tolRoundings is how many rounding errors of u a default tolerance must exceed to be reached.
	tolRoundings = 4
)

// scale estimates the size of a problem's solution from its data, in the problem's units.
type scale struct {
	depth     float64 // how far u departs from a plane
	fromF     float64 // the depth that f alone explains
	magnitude float64 // max |u|
	area      float64
	builtIn   bool
}

// scaleOf samples the data at 5 × 5 points and on the boundary. It skips values that are not finite.
func scaleOf(p Problem) scale {
	const n = 5
	t := p.traits()
	m := newMesh(t.domain, n)
	data := p.bind(m.nodes(), 1)
	s := scale{area: m.area(), builtIn: t.builtIn}
	var u [n + 2][n + 2]float64
	var f [n]float64
	for k := range u {
		if data.boundary(u[k][:], span{k: k}); k == 0 || k == n+1 {
			continue
		}
		data.f(f[:], span{j: 1, k: k})
		for _, v := range f {
			if finite(v) {
				s.fromF += math.Sqrt(math.Abs(v)) * s.area / (4 * n * n)
			}
		}
	}
	s.depth = s.fromF
	centre := (u[0][0] + u[0][n+1] + u[n+1][0] + u[n+1][n+1]) / 4
	slopeX := (u[0][n+1] + u[n+1][n+1] - u[0][0] - u[n+1][0]) / 2
	slopeY := (u[n+1][0] + u[n+1][n+1] - u[0][0] - u[0][n+1]) / 2
	for k := range u {
		for j, v := range u[k] {
			if onBoundary := j%(n+1) == 0 || k%(n+1) == 0; !onBoundary || !finite(v) {
				continue
			}
			s.magnitude = max(s.magnitude, math.Abs(v))
			// A departure that rounding explains must not decide the tolerance, as it differs between machines.
			if d := math.Abs(v - centre - slopeX*(m.fraction(j)-0.5) - slopeY*(m.fraction(k)-0.5)); d > 64*epsilon*(math.Abs(centre)+math.Abs(slopeX)+math.Abs(slopeY)) {
				s.depth = max(s.depth, d)
			}
		}
	}
	s.magnitude += s.fromF
	return s
}

// norm returns the norm of a constant function.
func (s scale) norm(value float64) float64 { return value * math.Sqrt(s.area) }

// tol returns a power of ten, so that it is the same on every machine and for similar problems.
func (s scale) tol() float64 {
	depth := s.norm(s.depth)
	if depth == 0 { // u is a plane
		depth = s.norm(s.magnitude)
	}
	floor := tolRoundings * epsilon * s.norm(s.magnitude)
	if s.builtIn || !positive(depth) || !finite(floor) || depth >= leastOrdinary && floor <= ordinaryTol {
		return ordinaryTol
	}
	return math.Pow10(max(int(math.Round(math.Log10(ordinaryTol*depth/usualDepth))), int(math.Ceil(math.Log10(floor))), -300))
}

// DefaultTol returns the tolerance that [Solve] uses when [Settings.Tol] is zero. It is 1e-12 for
// the built-in problems and for others of ordinary scale. Where the units of u or of the domain
// would make that too loose or impossible to reach, it is the power of ten that gives about twelve
// digits, or as many as rounding allows.
func DefaultTol(p Problem) float64 {
	if p == nil || p.traits().builtIn || p.validate() != nil {
		return ordinaryTol
	}
	return scaleOf(p).tol()
}
