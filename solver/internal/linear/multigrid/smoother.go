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

// The tridiagonal part of L·D⁻¹·U needs five diagonals of D⁻¹·U, and those need seven of D⁻¹.
const (
	productReach = 2
	inverseReach = 3
	productBands = 2*productReach + 1
	inverseBands = 2*inverseReach + 1
)

// The sweeps: from each end of the last axis, and then over the rows in its middle.
const (
	low = iota
	high
	middle
)

// planSweeps divides the rows among the sweeps, and each sweep's couplings into L and U.
func (m *matrix) planSweeps() (sweeps [3]sweep) {
	last := m.dim - 1
	centre := (m.n[last] + 1) / 2
	for _, row := range m.used {
		which := middle
		switch place := m.node(row)[last]; {
		case place < centre:
			which = low
		case place > centre:
			which = high
		}
		sweeps[which].rows = append(sweeps[which].rows, row)
	}
	slices.Reverse(sweeps[high].rows)
	for _, c := range m.couplings[1:] {
		earlier := [3]bool{low: c.shift < 0, high: c.shift > 0, middle: c.shift < 0 || c.to[last] != 0}
		for which := range sweeps {
			p := &sweeps[which]
			if earlier[which] {
				p.earlier = append(p.earlier, c)
			} else {
				p.later = append(p.later, c)
			}
		}
	}
	return sweeps
}

func newSmoother(m *matrix, w *workers, arena *grid.Arena) *smoother {
	s := &smoother{matrix: m, factors: arena.Floats(3 * m.size()), z: arena.Floats(m.size())}
	sweeps := m.planSweeps()
	inwards := func(visit func(int, *sweep, *scratch)) func() {
		do := func(which int, own *scratch) {
			for _, row := range sweeps[which].rows {
				visit(row, &sweeps[which], own)
			}
		}
		halves := w.pass(m, 2, do)
		return func() {
			halves()
			do(middle, &w.scratch[0])
		}
	}
	outwards := func(which int, own *scratch) {
		for _, row := range slices.Backward(sweeps[which].rows) {
			s.backwardRow(row, &sweeps[which], own)
		}
	}
	halves := w.pass(m, 2, outwards)
	s.factorise, s.forward = inwards(s.factoriseRow), inwards(s.forwardRow)
	s.backward = func() {
		outwards(middle, &w.scratch[0])
		halves()
	}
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
	return line{lower: part(0), inverse: part(1), upper: part(2)}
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
					kernel.SubtractProducts(band, band, s.at(slot, first, row), product[productReach+t-l][margin+first+l-1:])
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
	inverse := own.rows[:inverseBands]
	product := own.rows[inverseBands:][:productBands]
	spare := own.rows[inverseBands+productBands]
	d.negatedInverse(inverse, margin+first, spare)
	for u, slot := range s.slots(Offset{0, -c.to[1], -c.to[2]}, 0) {
		if slot < 0 {
			continue
		}
		for t := range product {
			band := (t - productReach) - (u - 1) // each counts from the main diagonal
			dst := product[t][margin+first:][:len(d.inverse)]
			kernel.SubtractProducts(dst, dst, inverse[inverseReach+band][margin+first:], s.at(slot, first+band, row))
		}
	}
	return product
}
