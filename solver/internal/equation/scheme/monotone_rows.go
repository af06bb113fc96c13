package scheme

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// block is the number of nodes whose differences along all vectors stay in cache.
const block = 256

type monotoneScratch struct {
	d    differences
	rows []float64 // a block for each vector

	rho, trace, margin [block]float64
	wide               [block]bool
}

// Residual takes the narrowest superbases at all regular nodes, and shows with vector kernels that
// no wider one can win. Only the nodes where that fails go by the definition.
func (s *monotone) Residual(dst, f []float64, _ kernel.Form, at grid.Piece, e *kernel.Extrema) {
	s.field.Segments(len(dst), at, func(from, to int, cut *mesh.Cut) {
		for ; from < to; from += block {
			end := min(from+block, to)
			piece := at
			piece.J += from
			if cut != nil {
				s.residual(dst[from:end], f[from:end], piece, e)
			} else {
				s.regularBlock(dst[from:end], f[from:end], piece, e)
			}
		}
	})
}

// regularBlock is Residual for at most a block of nodes, none of them cut.
func (s *monotone) regularBlock(dst, f []float64, at grid.Piece, e *kernel.Extrema) {
	t := &s.threads[at.Thread]
	s.narrow(dst, f, at, t)
	if len(s.superbases) > narrowest {
		s.markWide(dst, at, t)
	}
	for from := 0; from < len(dst); {
		to, piece := from+1, at
		for to < len(dst) && t.wide[to] == t.wide[from] {
			to++
		}
		piece.J += from
		if t.wide[from] {
			s.residual(dst[from:to], f[from:to], piece, e)
		} else {
			lo, hi := kernel.Bounds(t.rho[from:to])
			_, trace := kernel.Bounds(t.trace[from:to])
			least, _ := kernel.Bounds(dst[from:to])
			e.Add(ifFinite(max(-lo, hi), least), 2*trace, least)
		}
		from = to
	}
}

// narrow sets dst to the residual of the two narrowest superbases. Their p and q are the axes, so
// the one with the more negative mixed entry wins, if it counts; the node is marked if it does not.
func (s *monotone) narrow(dst, f []float64, at grid.Piece, t *monotoneScratch) {
	u, n := &s.field.U, len(dst)
	south := u.From(at.J-1, at.K-1)[:n+2]
	centre := u.From(at.J-1, at.K)[:n+2]
	north := u.From(at.J-1, at.K+1)[:n+2]
	lx, ly := s.lengths[0], s.lengths[1]
	overX, overY, overCell := 1/lx, 1/ly, 1/s.cell
	rho, traces, wide := t.rho[:n], t.trace[:n], t.wide[:n]
	f = f[:n]
	for i := range dst {
		here := centre[i+1]
		dx := (centre[i+2] - here) + (centre[i] - here)
		dy := (north[i+1] - here) + (south[i+1] - here)
		diagonal := lesser((north[i+2]-here)+(south[i]-here), (south[i+2]-here)+(north[i]-here))
		c := lesser((diagonal-dx-dy)/2, 0)
		a, b, cc := dx*overX, dy*overY, c*c*overCell
		dst[i] = a + b - math.Sqrt((a-b)*(a-b)+4*(cc-lesser(-f[i], 0)))
		rho[i] = a*b - cc - f[i]
		traces[i] = a + b
		wide[i] = lesser(dx-dst[i]/2*lx, dy-dst[i]/2*ly)+c < 0
	}
}

// lesser is quicker than min, and passes on a NaN only from a.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// markWide marks the nodes at which a wide superbase has m_v < m_p + m_q, given the residual so far.
func (s *monotone) markWide(residual []float64, at grid.Piece, t *monotoneScratch) {
	u, n, node := s.field.U.Data, len(residual), s.field.Index(at.J, at.K)
	row := func(vector uint8) []float64 { return t.rows[int(vector)*block:][:n] }
	for e, offset := range s.offsets {
		d := row(uint8(e))
		kernel.Combine(d, 1, u[node+offset:], 1, u[node-offset:])
		kernel.Combine(d, 1, d, -2, u[node:])
	}
	margin := t.margin[:n]
	for i, b := range s.superbases[narrowest:] {
		kernel.Combine(margin, 1, row(b.v), -s.products[narrowest+i], residual)
		kernel.Difference(margin, margin, row(b.p), 1)
		kernel.Difference(margin, margin, row(b.q), 1)
		if least, _ := kernel.Bounds(margin); !(least >= 0) {
			for i, m := range margin {
				t.wide[i] = t.wide[i] || !(m >= 0)
			}
		}
	}
}
