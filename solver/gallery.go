package solver

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/problem"
)

// BuiltIn describes one of the built-in problems.
type BuiltIn struct {
	Name       string
	Parameters []Parameter // the fields of [Shape] that it uses
	New        func(Shape) Problem
}

// Shape holds the arguments of the built-in problems.
type Shape struct{ Sigma, MuX, MuY, L, Eps float64 }

// BuiltIns lists the built-in problems. A new one goes last.
func BuiltIns() []BuiltIn {
	bell := []Parameter{ParamSigma, ParamMuX, ParamMuY}
	return []BuiltIn{
		{"gaussian", bell, func(s Shape) Problem { return Gaussian(s.Sigma, s.MuX, s.MuY) }},
		{"curvature", bell, func(s Shape) Problem { return Curvature(s.Sigma, s.MuX, s.MuY) }},
		{"oscillating", append(bell, ParamL, ParamEps), func(s Shape) Problem { return Oscillating(s.Sigma, s.MuX, s.MuY, s.L, s.Eps) }},
		{"exp", nil, func(Shape) Problem { return Exp() }},
		{"sphere", nil, func(Shape) Problem { return Sphere() }},
		{"flat", nil, func(Shape) Problem { return Flat() }},
	}
}

// Gaussian is the problem on the unit square with the exact solution
// G = -exp(-‖x-μ‖²/2σ²) and f = det D²G. G is convex within σ of μ.
func Gaussian(sigma, muX, muY float64) Problem { return bell{sigma: sigma, muX: muX, muY: muY} }

// Curvature prescribes the Gauss curvature K of the G of [Gaussian]: f = K(x)·(1+‖∇u‖²)²
// with K = det D²G / (1+‖∇G‖²)², and ∇u taken from the iterate.
func Curvature(sigma, muX, muY float64) Problem {
	return bell{sigma: sigma, muX: muX, muY: muY, curvature: true}
}

// Oscillating has the exact solution u = G - eps·sin(lπx)·sin(lπy), with the G of [Gaussian],
// and f = det D²u. For σ = 1 and a central μ, eps = e^(-1/4) / (2l²π²) keeps u convex.
func Oscillating(sigma, muX, muY, l, eps float64) Problem {
	return bell{sigma: sigma, muX: muX, muY: muY, l: l, eps: eps}
}

// Exp has the smooth solution exp(‖x‖²/2) on the unit square: f = (1+‖x‖²)·exp(‖x‖²).
func Exp() Problem { return expProblem{} }

// Sphere has the solution -sqrt(2-‖x‖²) on the unit square, whose gradient is unbounded at
// the corner (1, 1): f = 2/(2-‖x‖²)².
func Sphere() Problem { return sphere }

// Flat has the solution ½·max(r-0.2, 0)² on the unit square, with r = ‖x-(½,½)‖. It is
// degenerate: f = max(1-0.2/r, 0) vanishes on a disc.
func Flat() Problem { return flat }

// convexFuncs is a problem on the unit square whose exact solution is convex.
type convexFuncs struct {
	name string
	Funcs
}

func (convexFuncs) traits() problem.Traits {
	return problem.Traits{Box: Domain{}.box(), Exact: true, BuiltIn: true}
}

var sphere Problem = convexFuncs{"sphere", Funcs{
	Exact: func(x, y float64) float64 { return -math.Sqrt(2 - x*x - y*y) },
	F: func(x, y float64) float64 {
		d := 2 - x*x - y*y
		return 2 / (d * d)
	},
}}

var flat Problem = convexFuncs{"flat", Funcs{
	Exact: func(x, y float64) float64 {
		d := max(fromCentre(x, y)-0.2, 0)
		return d * d / 2
	},
	F: func(x, y float64) float64 { return max(1-0.2/fromCentre(x, y), 0) },
}}

func fromCentre(x, y float64) float64 { return math.Sqrt((x-0.5)*(x-0.5) + (y-0.5)*(y-0.5)) }

// bell is the family of problems built on the Gaussian.
type bell struct {
	sigma, muX, muY float64
	l, eps          float64
	curvature       bool
}

func (p bell) traits() problem.Traits {
	return problem.Traits{Box: Domain{}.box(), Exact: true, BuiltIn: true, Gradient: p.curvature}
}

func (p bell) validate() error {
	switch {
	case !kernel.Positive(p.sigma):
		return fmt.Errorf("sigma must be positive and finite, not %g", p.sigma)
	case !kernel.Finite(p.muX) || !kernel.Finite(p.muY):
		return fmt.Errorf("the centre (mu_x, mu_y) must be finite, not (%g, %g)", p.muX, p.muY)
	case !kernel.Finite(p.l) || !kernel.Finite(p.eps):
		return fmt.Errorf("l and eps must be finite, not %g and %g", p.l, p.eps)
	}
	return nil
}

// factors holds what depends on one coordinate t alone. The problems are separable, so a
// node costs a few products and no exponential.
type factors struct {
	bell     float64 // exp(-(t-μ)²/2σ²)
	slope    float64 // (t-μ)/σ²
	sin, cos float64 // of lπt
}

type bellSampler struct {
	bell
	xs, ys []factors
}

func (p bell) bind(at mesh.Nodes, _ int) problem.Sampler {
	table := make([]factors, 2*len(at.Axes[0]))
	s := &bellSampler{p, table[:len(at.Axes[0])], table[len(at.Axes[0]):]}
	for i := range s.xs {
		s.xs[i], s.ys[i] = p.factors(at.Axes[0][i], p.muX), p.factors(at.Axes[1][i], p.muY)
	}
	return s
}

func (p bell) factors(t, mu float64) factors {
	d := (t - mu) / p.sigma
	sin, cos := math.Sincos(p.l * math.Pi * t)
	return factors{math.Exp(-d * d / 2), d / p.sigma, sin, cos}
}

func (s *bellSampler) Boundary(dst []float64, at grid.Piece) { s.Exact(dst, at) }

func (s *bellSampler) Exact(dst []float64, at grid.Piece) {
	xs, bellY, waveY := s.xs[at.J:][:len(dst)], s.ys[at.K].bell, s.eps*s.ys[at.K].sin
	for i := range xs {
		dst[i] = -xs[i].bell*bellY - xs[i].sin*waveY
	}
}

func (s *bellSampler) F(dst []float64, at grid.Piece) {
	xs, y := s.xs[at.J:][:len(dst)], s.ys[at.K]
	peak := 1 / (s.sigma * s.sigma)
	if s.eps == 0 {
		rest := peak - y.slope*y.slope
		for i := range xs {
			e := xs[i].bell * y.bell
			dst[i] = e * e * peak * (rest - xs[i].slope*xs[i].slope)
		}
	} else {
		wave := s.eps * s.l * s.l * math.Pi * math.Pi
		for i, x := range xs {
			e, ripple := x.bell*y.bell, wave*y.sin*x.sin
			a := e*(peak-x.slope*x.slope) + ripple
			b := e*(peak-y.slope*y.slope) + ripple
			c := e*x.slope*y.slope + wave*y.cos*x.cos
			dst[i] = a*b - c*c
		}
	}
	if s.curvature {
		for i, x := range xs {
			e := x.bell * y.bell
			w := 1 + e*e*(x.slope*x.slope+y.slope*y.slope)
			dst[i] /= w * w
		}
	}
}

func (s *bellSampler) FGradient(dst, f0 []float64, g mesh.Gradient, _ grid.Piece) {
	f0, ux, uy := f0[:len(dst)], g[0][:len(dst)], g[1][:len(dst)]
	for i := range dst {
		w := 1 + ux[i]*ux[i] + uy[i]*uy[i]
		dst[i] = f0[i] * w * w
	}
}

func (s *bellSampler) FSlopes(dst mesh.Gradient, f0 []float64, g mesh.Gradient, _ grid.Piece) {
	dx, dy, ux, uy := dst[0], dst[1], g[0], g[1]
	for i := range dx {
		w := 4 * f0[i] * (1 + ux[i]*ux[i] + uy[i]*uy[i])
		dx[i], dy[i] = w*ux[i], w*uy[i]
	}
}

type expProblem struct{}

func (expProblem) traits() problem.Traits {
	return problem.Traits{Box: Domain{}.box(), Exact: true, BuiltIn: true}
}
func (expProblem) validate() error { return nil }

func (expProblem) bind(at mesh.Nodes, _ int) problem.Sampler {
	s := make(expSampler, len(at.Axes[0]))
	for i, t := range at.Axes[0] {
		s[i].square, s[i].exp = t*t, math.Exp(t*t/2)
	}
	return s
}

// expSampler holds t² and exp(t²/2) at the nodes of either axis.
type expSampler []struct{ square, exp float64 }

func (s expSampler) Boundary(dst []float64, at grid.Piece) { s.Exact(dst, at) }

func (s expSampler) Exact(dst []float64, at grid.Piece) {
	y := s[at.K]
	for i, x := range s[at.J:][:len(dst)] {
		dst[i] = x.exp * y.exp
	}
}

func (s expSampler) F(dst []float64, at grid.Piece) {
	y := s[at.K]
	for i, x := range s[at.J:][:len(dst)] {
		u := x.exp * y.exp
		dst[i] = (1 + x.square + y.square) * u * u
	}
}
