package multigrid

import (
	"slices"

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

	bands, seams []*tile
	strips       []strip
	memory       *allocator // for what is taken on demand
	active       []*tile    // those strips that the matrix needs, and all bands
	activeStrips []*tile    // from left to right
	calls        []bool     // whether a band calls for a strip

	mark, factoriseTile, smoothTile, smoothSeam team.Job
}

// smootherBytes returns the memory of a smoother, without the strips, of which most matrices need few.
func smootherBytes(s shape) int64 {
	bytes := doubleBytes*int64(s.size()) + s.bands().bytes(s)
	if s.needsSeams() {
		bytes += s.seams().bytes(s)
	}
	return bytes
}

func newSmoother(m *matrix, w *workers, memory *allocator) *smoother {
	s := &smoother{matrix: m, workers: w, memory: memory, start: memory.doubles(m.size())}
	s.bands = m.bands().tiles(m, w, memory)
	if m.needsSeams() {
		s.seams, s.strips = m.seams().tiles(m, w, memory), newStrips(m.shape)
	}
	s.active = make([]*tile, 0, len(s.strips)+len(s.bands))
	s.calls = make([]bool, len(s.strips)*len(s.bands))
	s.mark, s.factoriseTile, s.smoothTile = w.job(s.markStrips), w.job(s.factoriseTask), w.job(s.smoothActive)
	s.smoothSeam = w.job(func(task int, own *scratch) { s.solveTile(s.seams[task], s.x, nil, own) })
	return s
}

// smooth sets x to an improvement on start.
func (s *smoother) smooth(x, b []float64) {
	s.x, s.b = x, b
	s.workers.team.Run(len(s.active), s.smoothTile)
	s.workers.team.Run(len(s.seams), s.smoothSeam)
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
	isStrip, correction := s.isStrip(t), own.correction
	t.clearAround(correction)
	for k, i := range t.order {
		if isStrip && k+rowsAhead < len(t.order) {
			s.prefetchVectors(&t.rows[t.order[k+rowsAhead]], s.start, s.b)
		}
		r := &t.rows[i]
		z := t.part(correction, i, r.span)
		t.matrix.subtract(z, s.from(s.b, r.span.first, r.row), iterate, r.span.first, r.row)
		t.subtractCorrections(z, z, r.earlier, correction, i)
		t.line(i).solve(z)
	}
	kept := t.order[t.firstKept:]
	for k, i := range slices.Backward(kept) {
		if isStrip && k >= rowsAhead {
			s.prefetchVectors(&t.rows[kept[k-rowsAhead]], s.start, s.x)
		}
		r := &t.rows[i]
		if len(r.later) > 0 {
			z, change := t.part(correction, i, r.span), own.rows[0][:r.span.length()]
			t.subtractCorrections(change, s.zeros, r.later, correction, i)
			t.line(i).solve(change)
			kernel.Combine(z, 1, z, 1, change)
		}
		s.keep(t, i, iterate, correction, strips)
	}
}

// subtractCorrections is like subtract, for the corrections of a tile around its row i.
func (t *tile) subtractCorrections(dst, from []float64, couplings []coupling, correction []float64, i int) {
	r := &t.rows[i]
	for k := range couplings {
		c := &couplings[k]
		beside := t.part(correction, t.neighbour(i, c), span{r.span.first - 1, r.span.end + 1})
		t.matrix.subtractBlock(dst, from, c, beside, r.span.first, r.row)
		from = dst
	}
}

// keep sets x in row i of a tile, except at the nodes that the given strips have taken.
func (s *smoother) keep(t *tile, i int, iterate, correction []float64, strips []*tile) {
	row, rest := t.rows[i].row, t.rows[i].kept
	set := func(nodes span) {
		if !nodes.empty() {
			x := s.from(s.x, nodes.first, row)[:nodes.length()]
			kernel.Combine(x, 1, s.from(iterate, nodes.first, row), 1, t.part(correction, i, nodes))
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
