package solver

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// muZ is the centre along z.
const muZ = 0.5

// bell is the family of problems built on the Gaussian.
type bell struct {
	sigma, muX, muY float64
	l, eps          float64
	curvature       bool
}

func (p bell) traits(dim int) problem.Traits {
	t := builtIn(dim)
	t.Gradient = p.curvature
	return t
}

func (p bell) points(_ problem.Part, dim int, _ float64) mesh.PointFunc {
	return pointwise(func(x, y, z float64) float64 {
		a, b, c := p.factors(x, p.muX), p.factors(y, p.muY), factors{bell: 1, sin: 1}
		if dim == 3 {
			c = p.factors(z, muZ)
		}
		return -a.bell*b.bell*c.bell - p.eps*a.sin*b.sin*c.sin
	})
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

// A bellSampler keeps few tables, as their first use of memory is serial and counts in a quick solve.
type bellSampler struct {
	bell
	nodes mesh.Nodes
	xs    []factors // nil for the plain Gaussian

	// Along x, as rows for vector instructions. In d dimensions, power is bell^d, and steep is power·slope².
	bells, sines, power, steep []float64
}

func (p bell) bind(at mesh.Nodes, _ int) problem.Sampler {
	n := len(at.Axes[0])
	rows := at.Arena.Scratch(4 * n)
	s := &bellSampler{bell: p, nodes: at, bells: rows[:n], sines: rows[n : 2*n], power: rows[2*n : 3*n], steep: rows[3*n:]}
	for i, t := range at.Axes[0] {
		x := p.factors(t, p.muX)
		power := x.bell * x.bell
		if at.Dim() == 3 {
			power *= x.bell
		}
		s.bells[i], s.sines[i], s.power[i], s.steep[i] = x.bell, x.sin, power, power*x.slope*x.slope
	}
	if p.eps != 0 || p.curvature {
		s.xs = p.table(at, 0, p.muX)
	}
	if at.Dim() == 2 {
		return s
	}
	return &bellSampler3{s, p.table(at, 1, p.muY), p.table(at, 2, muZ)}
}

func (p bell) table(at mesh.Nodes, axis int, mu float64) []factors {
	table := grid.Table[factors](at.Arena, len(at.Axes[axis]))
	for i, t := range at.Axes[axis] {
		table[i] = p.factors(t, mu)
	}
	return table
}

func (s *bellSampler) alongY(at grid.Piece) factors { return s.factors(s.nodes.Axes[1][at.K], s.muY) }

func (p bell) factors(t, mu float64) factors {
	d := (t - mu) / p.sigma
	sin, cos := math.Sincos(p.l * math.Pi * t)
	return factors{math.Exp(-d * d / 2), d / p.sigma, sin, cos}
}

func (s *bellSampler) Boundary(dst []float64, at grid.Piece) { s.Exact(dst, at) }

func (s *bellSampler) Exact(dst []float64, at grid.Piece) {
	y := s.alongY(at)
	kernel.Combine(dst, -y.bell, s.bells[at.J:], -s.eps*y.sin, s.sines[at.J:])
}

func (s *bellSampler) F(dst []float64, at grid.Piece) {
	y := s.alongY(at)
	peak := 1 / (s.sigma * s.sigma)
	if s.eps == 0 {
		height := y.bell * y.bell * peak
		kernel.Combine(dst, height*(peak-y.slope*y.slope), s.power[at.J:], -height, s.steep[at.J:])
	} else {
		wave := s.eps * s.l * s.l * math.Pi * math.Pi
		for i, x := range s.xs[at.J:][:len(dst)] {
			e, ripple := x.bell*y.bell, wave*y.sin*x.sin
			a := e*(peak-x.slope*x.slope) + ripple
			b := e*(peak-y.slope*y.slope) + ripple
			c := e*x.slope*y.slope + wave*y.cos*x.cos
			dst[i] = a*b - c*c
		}
	}
	if s.curvature {
		for i, x := range s.xs[at.J:][:len(dst)] {
			e := x.bell * y.bell
			w := 1 + e*e*(x.slope*x.slope+y.slope*y.slope)
			dst[i] /= w * w
		}
	}
}

func (s *bellSampler) FGradient(dst, f0 []float64, g mesh.Rows, _ grid.Piece) {
	f0, ux, uy := f0[:len(dst)], g[0][:len(dst)], g[1][:len(dst)]
	for i := range dst {
		w := 1 + ux[i]*ux[i] + uy[i]*uy[i]
		dst[i] = f0[i] * w * w
	}
}

func (s *bellSampler) FSlopes(dst mesh.Rows, f0 []float64, g mesh.Rows, _ grid.Piece) {
	dx, dy, ux, uy := dst[0], dst[1], g[0], g[1]
	for i := range dx {
		w := 4 * f0[i] * (1 + ux[i]*ux[i] + uy[i]*uy[i])
		dx[i], dy[i] = w*ux[i], w*uy[i]
	}
}

// bellSampler3 is the sampler on the unit cube.
type bellSampler3 struct {
	*bellSampler
	ys, zs []factors
}

func (s *bellSampler3) across(at grid.Piece) (y, z factors) {
	k, l := s.nodes.Split(at.K)
	return s.ys[k], s.zs[l]
}

func (s *bellSampler3) Boundary(dst []float64, at grid.Piece) { s.Exact(dst, at) }

func (s *bellSampler3) Exact(dst []float64, at grid.Piece) {
	y, z := s.across(at)
	kernel.Combine(dst, -y.bell*z.bell, s.bells[at.J:], -s.eps*y.sin*z.sin, s.sines[at.J:])
}

func (s *bellSampler3) F(dst []float64, at grid.Piece) {
	y, z := s.across(at)
	bell, slopes := y.bell*z.bell, y.slope*y.slope+z.slope*z.slope
	peak, wave := 1/(s.sigma*s.sigma), s.eps*s.l*s.l*math.Pi*math.Pi
	if s.eps == 0 {
		height := bell * bell * bell * peak * peak
		kernel.Combine(dst, height*(peak-slopes), s.power[at.J:], -height, s.steep[at.J:])
	} else {
		for i, x := range s.xs[at.J:][:len(dst)] {
			e := x.bell * bell
			ripple := wave * x.sin * y.sin * z.sin
			xx, yy, zz := e*(peak-x.slope*x.slope)+ripple, e*(peak-y.slope*y.slope)+ripple, e*(peak-z.slope*z.slope)+ripple
			xy := -e*x.slope*y.slope - wave*x.cos*y.cos*z.sin
			xz := -e*x.slope*z.slope - wave*x.cos*y.sin*z.cos
			yz := -e*y.slope*z.slope - wave*x.sin*y.cos*z.cos
			dst[i] = xx*yy*zz + 2*xy*xz*yz - xx*yz*yz - yy*xz*xz - zz*xy*xy
		}
	}
	if s.curvature {
		for i, x := range s.xs[at.J:][:len(dst)] {
			e := x.bell * bell
			w := 1 + e*e*(x.slope*x.slope+slopes)
			dst[i] /= w * w * math.Sqrt(w)
		}
	}
}

func (s *bellSampler3) FGradient(dst, f0 []float64, g mesh.Rows, _ grid.Piece) {
	for i := range dst {
		w := 1 + g[0][i]*g[0][i] + g[1][i]*g[1][i] + g[2][i]*g[2][i]
		dst[i] = f0[i] * w * w * math.Sqrt(w)
	}
}

func (s *bellSampler3) FSlopes(dst mesh.Rows, f0 []float64, g mesh.Rows, _ grid.Piece) {
	for i := range f0 {
		w := 1 + g[0][i]*g[0][i] + g[1][i]*g[1][i] + g[2][i]*g[2][i]
		for axis := range dst {
			dst[axis][i] = 5 * f0[i] * w * math.Sqrt(w) * g[axis][i]
		}
	}
}
