package scheme

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// monotone is the lattice-basis scheme of Benamou, Collino and Mirebeau, in the form of Bonnet and
// Mirebeau. With D the second difference along a lattice vector, L its squared length, and
// m = D + t·L, the residual is -2t for the largest shift t among these:
//
//   - for two vectors of a superbase, the larger root of m_p·m_q = f·hx²·hy²;
//   - for a superbase, that of det M = f·hx²·hy², where M is the matrix that has its three m, if
//     each of those is less than the sum of the other two.
//
// It has only this form of the residual, and its ρ is the winner's determinant at t = 0, less f.
type monotone struct {
	field *mesh.Field
	lattice
	lengths  [maxVectors]float64
	products []float64 // p·q, for each superbase
	offsets  []int
	cell     float64 // hx²·hy²
	threads  []monotoneScratch
}

// Monotone returns the scheme for a stencil's width, in two dimensions.
func Monotone(width int) Kind {
	l := newLattice(width)
	return Kind{Vectors: l.vectors, OneRoot: true, New: func(f *mesh.Field) Scheme {
		s := &monotone{field: f, lattice: l, cell: f.Cell() * f.Cell()}
		for i, e := range l.vectors {
			x, y := float64(e[0])*f.H[0], float64(e[1])*f.H[1]
			s.lengths[i] = x*x + y*y
			s.offsets = append(s.offsets, f.Offset(e))
		}
		for _, b := range l.superbases {
			s.products = append(s.products, (s.lengths[b.v]-s.lengths[b.p]-s.lengths[b.q])/2)
		}
		for range f.Team.Size() {
			s.threads = append(s.threads, monotoneScratch{rows: f.Arena.Floats(len(l.vectors) * block)})
		}
		return s
	}}
}

// A candidate is a pair of vectors, or with full a whole superbase, and its shift.
type candidate struct {
	superbase
	full bool
	t    float64
}

type differences [maxVectors]float64

// each visits the nodes of a piece with their second differences.
func (s *monotone) each(length int, at grid.Piece, visit func(i int, d *differences)) {
	d := &s.threads[at.Thread].d
	u, first, offsets := s.field.U.Data, s.field.Index(at.J, at.K), s.offsets
	s.field.Segments(length, at, func(from, to int, cut *mesh.Cut) {
		for i := from; i < to; i++ {
			node := first + i
			here := u[node]
			for e, offset := range offsets {
				if cut != nil && (cut.Arms[2*e].Theta > 0 || cut.Arms[2*e+1].Theta > 0) {
					d[e], _ = s.field.Differences(cut, at.K, e)
				} else {
					d[e] = (u[node+offset] - here) + (u[node-offset] - here)
				}
			}
			visit(i, d)
		}
	})
}

// shift returns the larger t with (dp + t·lp)(dq + t·lq) - (c + t·g)² = target.
func shift(dp, dq, c, lp, lq, g, target float64) float64 {
	a, half := lp*lq-g*g, (dp*lq+dq*lp)/2-c*g
	return (math.Sqrt(max(half*half-a*(dp*dq-c*c-target), 0)) - half) / a
}

// pairShift is shift without c and g, in a form that loses no digits where target is zero.
func pairShift(dp, dq, lp, lq, target float64) float64 {
	gap := (dp*lq - dq*lp) / 2
	return (math.Sqrt(gap*gap+lp*lq*target) - (dp*lq+dq*lp)/2) / (lp * lq)
}

// winner returns the candidate with the largest shift. A superbase with m_v ≥ m_p + m_q cannot
// beat the pair p, q, which came before it; as v is the longest, that stays so when t grows.
func (s *monotone) winner(d *differences, f float64) candidate {
	l, target := &s.lengths, max(f, 0)*s.cell
	best := candidate{superbase: superbase{p: 0, q: 1}, t: pairShift(d[0], d[1], l[0], l[1], target)}
	products := s.products[:len(s.superbases)]
	for i, b := range s.superbases {
		p, q, v := b.p%maxVectors, b.q%maxVectors, b.v%maxVectors // spares the checks of bounds
		c, g := (d[v]-d[p]-d[q])/2, products[i]
		if c+best.t*g >= 0 {
			continue
		}
		t := shift(d[p], d[q], c, l[p], l[q], g, target)
		mixed := c + t*g
		if mixed < 0 && d[p]+t*l[p]+mixed > 0 && d[q]+t*l[q]+mixed > 0 {
			if t > best.t {
				best = candidate{b, true, t}
			}
			continue
		}
		for _, other := range [2]uint8{p, q} {
			if t := pairShift(d[other], d[v], l[other], l[v], target); t > best.t {
				best = candidate{superbase: superbase{p: other, q: v}, t: t}
			}
		}
	}
	return best
}

// mixed returns the off-diagonal entry of a candidate's matrix at a shift.
func (s *monotone) mixed(w candidate, d *differences, t float64) float64 {
	if !w.full {
		return 0
	}
	return (d[w.v] - d[w.p] - d[w.q] + t*(s.lengths[w.v]-s.lengths[w.p]-s.lengths[w.q])) / 2
}

// ifFinite returns rho, or NaN if the other value is not finite. Extrema learn of a failure only through ρ.
func ifFinite(rho, other float64) float64 {
	if !kernel.Finite(other) {
		return math.NaN()
	}
	return rho
}

// residual is Residual by the definition, node by node.
func (s *monotone) residual(dst, f []float64, at grid.Piece, e *kernel.Extrema) {
	s.each(len(dst), at, func(i int, d *differences) {
		w := s.winner(d, f[i])
		c := s.mixed(w, d, 0)
		dst[i] = -2 * w.t
		rho := (d[w.p]*d[w.q]-c*c)/s.cell - f[i]
		trace := d[0]/s.lengths[0] + d[1]/s.lengths[1]
		e.Add(ifFinite(rho, w.t), 2*trace, dst[i])
	})
}

func (s *monotone) Jacobian(rows []mesh.Row, f []float64, _ kernel.Form, at grid.Piece) {
	l := &s.lengths
	s.each(len(rows), at, func(i int, d *differences) {
		w := s.winner(d, f[i])
		c := s.mixed(w, d, w.t)
		alongP, alongQ := max(d[w.q]+w.t*l[w.q]+c, 0), max(d[w.p]+w.t*l[w.p]+c, 0)
		byT := alongP*l[w.p] + alongQ*l[w.q] - c*l[w.v]
		kink := !(byT > 0) // both m vanish
		if kink {
			alongP, alongQ, byT = l[w.q], l[w.p], 2*l[w.p]*l[w.q]
		}
		scale, r := 2/byT, &rows[i]
		*r = mesh.Row{Terms: 2}
		r.Vector[0], r.Vector[1], r.Vector[2] = w.p, w.q, w.v
		r.Weight[0], r.Weight[1], r.Weight[2] = scale*alongP, scale*alongQ, -scale*c
		if w.full {
			r.Terms = 3
		}
		if !kink && f[i] > 0 {
			r.ByF = -scale * s.cell
		}
	})
}

// A mixed entry is clearly negative if it exceeds the sum of these.
const (
	noiseRoundings = 1e4  // rounding errors of u
	noiseShifts    = 8    // times the shift, which is what the iteration has left unsolved
	leastMixed     = 1e-4 // of the diagonal entries
)

// Limited counts the nodes of a piece at which a wider stencil could change the residual: the
// winner is a pair p, q whose sum lies beyond the stencil, and whose mixed entry is clearly negative.
// That entry follows from the difference along q - p, the third vector of their superbase.
func (s *monotone) Limited(f []float64, at grid.Piece) (count int) {
	s.each(len(f), at, func(i int, d *differences) {
		w := s.winner(d, f[i])
		if w.full || s.hasSum(w.p, w.q) {
			return
		}
		u := s.field.U.At(at, len(f))[i]
		noise := noiseRoundings*kernel.Epsilon*math.Abs(u)/s.field.Cell() + noiseShifts*math.Abs(w.t)
		diagonal := d[w.p] + d[w.q]
		twiceMixed := diagonal - d[s.difference(w.p, w.q)]
		if twiceMixed < -noise*s.lengths[w.q]-leastMixed*diagonal {
			count++
		}
	})
	return count
}
