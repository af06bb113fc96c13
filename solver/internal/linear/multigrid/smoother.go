package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// A smoother is the incomplete line factorisation M = (L + D)·D⁻¹·(D + U). L and U couple a row to
// the earlier and later ones, and D is tridiagonal: the row's own block, less the tridiagonal part
// of L·D⁻¹·U. It smooths whichever way the operator is anisotropic.
//
// The mesh is cut into tiles, whatever the number of threads, and each is factorised and solved by itself.
// Bands of whole rows, and any strips, are solved at once from the same iterate, and each node takes the solution
// of one of them: the restricted additive Schwarz method. Any seams, which straddle the cuts between bands, follow.
type smoother struct {
	*matrix
	workers *workers
	start   []float64 // the iterate to improve
	b, x    []float64 // of the pass under way

	bands, strips, seams []*tile
	active               []*tile // those strips that the matrix needs, and all bands
	activeStrips         []*tile // from left to right
	calls                []bool  // whether a band calls for a strip

	mark, factoriseTile, smoothTile, smoothSeam team.Job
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

// smootherFloats returns the number of values in a smoother.
func smootherFloats(s shape) int64 {
	count := s.size() + s.bands().floats(s)
	if s.needsSeams() {
		count += s.seams().floats(s) + strips().floats(s)
	}
	return int64(count)
}

func newSmoother(m *matrix, w *workers, arena *grid.Arena) *smoother {
	s := &smoother{matrix: m, workers: w, start: arena.Floats(m.size()), bands: m.bands().tiles(m, w, arena)}
	if m.needsSeams() {
		s.seams, s.strips = m.seams().tiles(m, w, arena), strips().tiles(m, w, arena)
	}
	s.active = make([]*tile, 0, len(s.strips)+len(s.bands))
	s.calls = make([]bool, len(s.strips)*len(s.bands))
	s.mark, s.factoriseTile, s.smoothTile = w.job(s.markStrips), w.job(s.factoriseTask), w.job(s.smoothActive)
	s.smoothSeam = w.job(func(task int, own *scratch) { s.solveTile(s.seams[task], s.x, nil, own) })
	return s
}

// arrays returns those that every matrix uses.
func (s *smoother) arrays() [][]float64 {
	all := [][]float64{s.start}
	for _, t := range slices.Concat(s.bands, s.seams) {
		all = append(all, t.values)
	}
	return all
}

// factorise follows any change in the matrix.
func (s *smoother) factorise() {
	s.chooseStrips()
	s.workers.run(s.matrix, len(s.active)+len(s.seams), s.factoriseTile)
}

// smooth sets x to an improvement on start.
func (s *smoother) smooth(x, b []float64) {
	s.x, s.b = x, b
	s.workers.run(s.matrix, len(s.active), s.smoothTile)
	s.workers.run(s.matrix, len(s.seams), s.smoothSeam)
}

func (s *smoother) smoothActive(task int, own *scratch) {
	var taken []*tile
	if task >= len(s.activeStrips) {
		taken = s.activeStrips
	}
	s.solveTile(s.active[task], s.start, taken, own)
}

// solveTile sets x to the given iterate plus the tile's correction, except at the nodes that the given strips have taken.
func (s *smoother) solveTile(t *tile, iterate []float64, strips []*tile, own *scratch) {
	isStrip := s.isStrip(t)
	for k, i := range t.order {
		if isStrip && k+rowsAhead < len(t.order) {
			coming := &t.rows[t.order[k+rowsAhead]]
			s.prefetchCouplings(coming, s.couplings)
			s.prefetchVectors(coming, s.start, s.b)
		}
		r := &t.rows[i]
		z := t.part(correctionVector, i, r.span)
		s.subtractAt(z, s.from(s.b, r.span.first, r.row), s.couplings, iterate, r.span.first, r.row)
		s.subtractCorrections(z, z, r.earlier, t, i)
		t.line(i).solve(z)
	}
	kept := t.order[t.firstKept:]
	for k, i := range slices.Backward(kept) {
		if isStrip && k >= rowsAhead {
			coming := &t.rows[kept[k-rowsAhead]]
			s.prefetchCouplings(coming, coming.later)
			s.prefetchVectors(coming, s.start, s.x)
		}
		r := &t.rows[i]
		if len(r.later) > 0 {
			z, change := t.part(correctionVector, i, r.span), own.rows[0][:r.span.length()]
			s.subtractCorrections(change, s.zeros, r.later, t, i)
			t.line(i).solve(change)
			kernel.Combine(z, 1, z, 1, change)
		}
		s.keep(t, i, iterate, strips)
	}
}

// subtractCorrections is like subtract, for the corrections of a tile around its row i.
func (s *smoother) subtractCorrections(dst, from []float64, couplings []coupling, t *tile, i int) {
	r := &t.rows[i]
	for k := range couplings {
		c := &couplings[k]
		s.subtractBlock(dst, from, c, t.part(correctionVector, t.neighbour(i, c), span{r.span.first - 1, r.span.end + 1}), r.span.first, r.row)
		from = dst
	}
}

// keep sets x in row i of a tile, except at the nodes that the given strips have taken.
func (s *smoother) keep(t *tile, i int, iterate []float64, strips []*tile) {
	row, rest := t.rows[i].row, t.rows[i].kept
	set := func(nodes span) {
		if !nodes.empty() {
			x := s.from(s.x, nodes.first, row)[:nodes.length()]
			kernel.Combine(x, 1, s.from(iterate, nodes.first, row), 1, t.part(correctionVector, i, nodes))
		}
	}
	for _, strip := range strips {
		if taken := strip.rows[row-strip.rows[0].row].kept; !taken.empty() && !rest.empty() {
			set(span{rest.first, taken.first})
			rest.first = taken.end
		}
	}
	set(rest)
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
			s.prefetchCouplings(&t.rows[t.order[k+rowsAhead]], s.couplings)
		}
		if isStrip {
			r.kept = s.anisotropic(r.row, r.span.meet(t.core[0]), keptAnisotropy, own)
		}
		s.factoriseRow(t, i, own)
	}
}

func (s *smoother) factoriseRow(t *tile, i int, own *scratch) {
	r := &t.rows[i]
	d, first := t.line(i), r.span.first
	bands := [3][]float64{d.lower, d.inverse, d.upper}
	for k, slot := range s.couplings[0].slots {
		copy(bands[k], s.at(slot, first, r.row))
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
					kernel.SubtractProducts(band, band, s.at(slot, first, r.row), product[productReach+k-l][margin+first+l-1:])
				}
			}
		}
	}
	d.factorise(s.diagonal(first, r.row))
}

// eliminated returns the five middle diagonals of D⁻¹·U at row i of a tile, as rows of the matrix. U is the block that
// leads back along c.
func (s *smoother) eliminated(t *tile, i int, c coupling, own *scratch) [][]float64 {
	for _, r := range own.rows {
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
			kernel.SubtractProducts(dst, dst, inverse[inverseReach+band][margin+first:], s.at(slot, first+band, row))
		}
	}
	return product
}
