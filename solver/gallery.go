package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// BuiltIn describes one of the built-in problems. Each is on the unit square or, with
// [Settings.Dim] = 3, on the unit cube; docs/methods.md has their formulas there.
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

// OscillatingEps returns the largest eps that keeps [Oscillating] convex for every l, with σ = 1
// and a central μ: the Gaussian's least eigenvalue, over l²π².
func OscillatingEps(l float64, dim int) float64 {
	// These are e^(-1/4) / 2π² and e^(-3/8) / 4π², as constants with the same bits on every machine.
	const inPlane = 0.778800783071404868245170266978320647 / (2 * math.Pi * math.Pi)
	const inSpace = 0.687289278790972198545 / (4 * math.Pi * math.Pi)
	if dim == 3 {
		return inSpace / (l * l)
	}
	return inPlane / (l * l)
}

// Exp has the smooth solution exp(‖x‖²/2) on the unit square: f = (1+‖x‖²)·exp(‖x‖²).
func Exp() Problem { return expProblem{} }

// Sphere has the solution -sqrt(2-‖x‖²) on the unit square, whose gradient is unbounded at
// the corner (1, 1): f = 2/(2-‖x‖²)².
func Sphere() Problem { return sphere }

// Flat has the solution ½·max(r-0.2, 0)² on the unit square, with r = ‖x-(½,½)‖. It is
// degenerate: f = max(1-0.2/r, 0) vanishes on a disc.
func Flat() Problem { return flat }

// builtIn returns the traits of a built-in problem.
func builtIn(dim int) problem.Traits {
	height := 0.0
	if dim == 3 {
		height = 1
	}
	return problem.Traits{Box: Domain{}.box(0, height), Exact: true, BuiltIn: true}
}

// plainProblem is a built-in problem that is given by functions, in two and in three dimensions.
type plainProblem struct{ square, cube Funcs3 }

func (p *plainProblem) in(dim int) Funcs3 {
	if dim == 3 {
		return p.cube
	}
	return p.square
}

func (*plainProblem) traits(dim int) problem.Traits { return builtIn(dim) }
func (*plainProblem) validate() error               { return nil }

func (p *plainProblem) bind(at mesh.Nodes, threads int) problem.Sampler {
	return p.in(at.Dim()).bind(at, threads)
}

func (p *plainProblem) points(_ problem.Part, dim int, _ float64) mesh.PointFunc {
	return pointwise(p.in(dim).Exact)
}

var sphere = &plainProblem{square: Funcs3{
	Exact: func(x, y, _ float64) float64 { return -math.Sqrt(2 - x*x - y*y) },
	F: func(x, y, _ float64) float64 {
		d := 2 - x*x - y*y
		return 2 / (d * d)
	},
}, cube: Funcs3{
	Exact: func(x, y, z float64) float64 { return -math.Sqrt(3 - x*x - y*y - z*z) },
	F: func(x, y, z float64) float64 {
		d := 3 - x*x - y*y - z*z
		return 3 / (d * d * math.Sqrt(d))
	},
}}

const flatRadius = 0.2

var flat = &plainProblem{square: Funcs3{
	Exact: func(x, y, _ float64) float64 { return flatValue(fromCentre(x, y, 0.5)) },
	F:     func(x, y, _ float64) float64 { return max(1-flatRadius/fromCentre(x, y, 0.5), 0) },
}, cube: Funcs3{
	Exact: func(x, y, z float64) float64 { return flatValue(fromCentre(x, y, z)) },
	F: func(x, y, z float64) float64 {
		across := max(1-flatRadius/fromCentre(x, y, z), 0)
		return across * across
	},
}}

func flatValue(r float64) float64 {
	d := max(r-flatRadius, 0)
	return d * d / 2
}

func fromCentre(x, y, z float64) float64 {
	return math.Sqrt((x-0.5)*(x-0.5) + (y-0.5)*(y-0.5) + (z-0.5)*(z-0.5))
}

type expProblem struct{}

func (expProblem) traits(dim int) problem.Traits { return builtIn(dim) }
func (expProblem) validate() error               { return nil }

func (expProblem) points(problem.Part, int, float64) mesh.PointFunc {
	return pointwise(func(x, y, z float64) float64 { return math.Exp((x*x + y*y + z*z) / 2) })
}

func (expProblem) bind(at mesh.Nodes, _ int) problem.Sampler {
	s := expSampler{at, make([]expFactors, len(at.Axes[0]))}
	for i, t := range at.Axes[0] {
		s.factors[i] = expFactors{t * t, math.Exp(t * t / 2)}
	}
	return s
}

// expFactors are t² and exp(t²/2).
type expFactors struct{ square, exp float64 }

// expSampler holds the factors at the nodes of one axis, which all share.
type expSampler struct {
	mesh.Nodes
	factors []expFactors
}

// across returns the factors of y and z together.
func (s expSampler) across(at grid.Piece) expFactors {
	k, l := s.Split(at.K)
	if y, z := s.factors[k], s.factors[l]; s.Dim() == 3 {
		return expFactors{y.square + z.square, y.exp * z.exp}
	}
	return s.factors[k]
}

func (s expSampler) Boundary(dst []float64, at grid.Piece) { s.Exact(dst, at) }

func (s expSampler) Exact(dst []float64, at grid.Piece) {
	y := s.across(at)
	for i, x := range s.factors[at.J:][:len(dst)] {
		dst[i] = x.exp * y.exp
	}
}

func (s expSampler) F(dst []float64, at grid.Piece) {
	y, cubed := s.across(at), s.Dim() == 3
	for i, x := range s.factors[at.J:][:len(dst)] {
		u := x.exp * y.exp
		dst[i] = (1 + x.square + y.square) * u * u
		if cubed {
			dst[i] *= u
		}
	}
}
