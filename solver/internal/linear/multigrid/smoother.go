package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A smoother is the incomplete line factorisation M = (L + D)·D⁻¹·(D + U). L and U couple a row to
// the earlier and later ones, and D is tridiagonal: the row's own block, less the tridiagonal part
// of L·D⁻¹·U. It smooths whichever way the operator is anisotropic.
//
// The rows are taken from both ends of the last axis towards its middle. That gives two threads work
// and, unlike independent bands, cuts no line of strongly coupled nodes.
type smoother struct {
	*matrix
	factors []float64 // of D, by row: see line
	z       []float64 // the correction
	b, x    []float64 // of the pass under way

	factorise, forward, backward func()
}

// A sweep is a list of rows, in the order of their elimination.
type sweep struct {
	rows           []int
	earlier, later []coupling
}

// leastPivot is the smallest share of the matrix's diagonal that a pivot may be.
const leastPivot = 1e-6

func newSmoother(m *matrix, w *workers, arena *grid.Arena) *smoother {
	s := &smoother{matrix: m, factors: arena.Floats(3 * m.size()), z: arena.Floats(m.size())}
	const low, high, middle = 0, 1, 2
	var sweeps [3]sweep
	last := m.dim - 1
	for _, row := range m.used {
		which := middle
		if beyond := m.node(row)[last] - (m.n[last]+1)/2; beyond < 0 {
			which = low
		} else if beyond > 0 {
			which = high
		}
		sweeps[which].rows = append(sweeps[which].rows, row)
	}
	slices.Reverse(sweeps[high].rows)
	for _, c := range m.couplings[1:] {
		for which, earlier := range [3]bool{low: c.shift < 0, high: c.shift > 0, middle: c.shift < 0 || c.to[last] != 0} {
			if p := &sweeps[which]; earlier {
				p.earlier = append(p.earlier, c)
			} else {
				p.later = append(p.later, c)
			}
		}
	}
	inwards := func(visit func(int, *sweep, *scratch)) func() {
		do := func(which int, own *scratch) {
			for _, row := range sweeps[which].rows {
				visit(row, &sweeps[which], own)
			}
		}
		halves := w.pass(m, 2, do)
		return func() { halves(); do(middle, &w.scratch[0]) }
	}
	outwards := func(which int, own *scratch) {
		for _, row := range slices.Backward(sweeps[which].rows) {
			s.backwardRow(row, &sweeps[which], own)
		}
	}
	halves := w.pass(m, 2, outwards)
	s.factorise, s.forward = inwards(s.factoriseRow), inwards(s.forwardRow)
	s.backward = func() { outwards(middle, &w.scratch[0]); halves() }
	return s
}

// smooth adds M⁻¹(b - A·x) to x.
func (s *smoother) smooth(x, b []float64) {
	s.x, s.b = x, b
	s.forward()
	s.backward()
}

func (s *smoother) forwardRow(row int, _ *sweep, _ *scratch) {
	x, z := s.part(s.x, row), s.part(s.z, row)
	s.subtract(z, s.part(s.b, row), s.couplings, s.x, row)
	s.line(row).solve(z)
	kernel.Combine(x, 1, x, 1, z)
}

func (s *smoother) backwardRow(row int, p *sweep, own *scratch) {
	if len(p.later) == 0 {
		return
	}
	x, z := s.part(s.x, row), s.part(s.z, row)
	change := own.rows[0][:len(x)]
	s.subtract(change, s.zeros, p.later, s.z, row)
	s.line(row).solve(change)
	kernel.Combine(x, 1, x, 1, change)
	kernel.Combine(z, 1, z, 1, change)
}

func (s *smoother) line(row int) line {
	at := s.spans[row]
	part := func(i int) []float64 { return s.from(s.factors, at.first, 3*row+i)[:at.end-at.first] }
	return line{part(0), part(1), part(2)}
}

func (s *smoother) factoriseRow(row int, p *sweep, own *scratch) {
	d, first := s.line(row), s.spans[row].first
	bands := [3][]float64{d.lower, d.inverse, d.upper}
	for i, slot := range s.couplings[0].slots {
		copy(bands[i], s.at(slot, first, row))
	}
	for _, c := range p.earlier {
		if at := s.spans[row+c.shift]; at.first == at.end {
			continue
		}
		product := s.eliminated(row+c.shift, c, own)
		for t, band := range bands {
			for l, slot := range c.slots {
				if slot >= 0 {
					kernel.SubtractProducts(band, band, s.at(slot, first, row), product[t-l+2][margin+first+l-1:])
				}
			}
		}
	}
	d.factorise(s.diagonal(first, row))
}

// eliminated returns the five middle diagonals of D⁻¹·U at a row, as whole rows. U is the block that
// leads back along c.
func (s *smoother) eliminated(row int, c coupling, own *scratch) [][]float64 {
	for _, r := range own.rows {
		clear(r[:s.stride()])
	}
	first, d := s.spans[row].first, s.line(row)
	inverse, product := own.rows[:7], own.rows[7:12]
	d.negatedInverse(inverse, margin+first, own.rows[12])
	for u, slot := range s.slots(Offset{0, -c.to[1], -c.to[2]}, 0) {
		for t := 0; t < len(product) && slot >= 0; t++ {
			band, dst := t-u-1, product[t][margin+first:][:len(d.inverse)]
			kernel.SubtractProducts(dst, dst, inverse[3+band][margin+first:], s.at(slot, first+band, row))
		}
	}
	return product
}
