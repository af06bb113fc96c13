package multigrid

import "github.com/masweep/masweep/solver/internal/kernel"

// leastPivot is the smallest share of the matrix's diagonal that a pivot may be.
const leastPivot = 1e-6

// The tridiagonal part of L·D⁻¹·U needs five diagonals of D⁻¹·U, and those need seven of D⁻¹.
const (
	productReach = 2
	inverseReach = 3
	productBands = 2*productReach + 1
	inverseBands = 2*inverseReach + 1

	eliminationRows = inverseBands + productBands + 1 // of a thread's scratch: those, and a spare one
)

// factorise follows any change in the matrix.
func (s *smoother) factorise() {
	s.chooseStrips()
	s.workers.team.Run(len(s.active)+len(s.seams), s.factoriseTile)
}

func (s *smoother) factoriseTask(task int, own *scratch) {
	var t *tile
	if task < len(s.active) {
		t = s.active[task]
	} else {
		t = s.seams[task-len(s.active)]
	}
	isStrip := s.isStrip(t)
	for k, i := range t.order {
		r := &t.rows[i]
		if isStrip && k+rowsAhead < len(t.order) {
			s.prefetchWeights(&t.rows[t.order[k+rowsAhead]])
		}
		if isStrip {
			r.kept = s.anisotropic(r.row, r.span.meet(t.core[0]), keptAnisotropy, own)
			t.matrix.copyFrom(s.matrix, r.row, r.span)
		}
		s.factoriseRow(t, i, own)
	}
}

func (s *smoother) factoriseRow(t *tile, i int, own *scratch) {
	r := &t.rows[i]
	first := r.span.first
	var bands [3][]float64
	for k, slot := range s.couplings[0].slots {
		bands[k] = own.rows[eliminationRows+k][:r.span.length()]
		s.add(bands[k], s.zeros, 1, slot, first, r.row)
	}
	for _, c := range r.earlier {
		other := t.neighbour(i, &c)
		if t.rows[other].span.empty() {
			continue
		}
		product := s.eliminated(t, other, c, own)
		for k, band := range bands {
			for l, slot := range c.slots {
				if slot >= 0 {
					kernel.SubtractWeighted(band, band, s.at(slot, first, r.row), product[productReach+k-l][margin+first+l-1:])
				}
			}
		}
	}
	t.line(i).factorise(&bands, s.diagonal(first, r.row))
}

// eliminated returns the five middle diagonals of D⁻¹·U at row i of a tile, as rows of the matrix. U is the block that
// leads back along c.
func (s *smoother) eliminated(t *tile, i int, c coupling, own *scratch) [][]float64 {
	for _, r := range own.rows[:eliminationRows] {
		clear(r[margin+t.window[0].first-inverseReach : margin+t.window[0].end+1])
	}
	row, first, d := t.rows[i].row, t.rows[i].span.first, t.line(i)
	inverse := own.rows[:inverseBands]
	product := own.rows[inverseBands:][:productBands]
	spare := own.rows[inverseBands+productBands]
	d.negatedInverse(inverse, margin+first, spare)
	for u, slot := range s.slots(Offset{0, -c.to[1], -c.to[2]}, 0) {
		if slot < 0 {
			continue
		}
		for k := range product {
			band := (k - productReach) - (u - 1) // each counts from the main diagonal
			dst := product[k][margin+first:][:len(d.inverse)]
			kernel.SubtractWeighted(dst, dst, s.at(slot, first+band, row), inverse[inverseReach+band][margin+first:])
		}
	}
	return product
}
