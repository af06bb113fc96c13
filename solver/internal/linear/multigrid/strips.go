package multigrid

import "github.com/masweep/masweep/solver/internal/kernel"

// Bands cut the lines along y, and seams make up for that only where a node's influence dies away within a few rows.
// Where it does not, as beside a wall at which the solution is singular, upright strips take the nodes over.
// The anisotropy is the ratio of the couplings along y and x: the square of the number of rows that an influence reaches.
const (
	stripAnisotropy = 500 // at a cut between bands, it calls for a strip
	keptAnisotropy  = 16  // the nodes that the strip then takes
)

// anisotropic returns the least span that holds those of the nodes of a row whose anisotropy is above the limit.
func (m *matrix) anisotropic(row int, nodes span, limit float64, own *scratch) (found span) {
	if nodes.empty() {
		return found
	}
	excess := own.rows[0][:nodes.length()]
	clear(excess)
	for slot, o := range m.offsets {
		kernel.AddSingles(excess, excess, limit*float64(o[0]*o[0])-float64(o[1]*o[1]), m.at(slot, nodes.first, row))
	}
	for i, e := range excess {
		if e > 0 {
			found = found.join(span{nodes.first + i, nodes.first + i + 1})
		}
	}
	return found
}

// A strip gets its tile when a matrix first calls for it.
type strip struct {
	core, window span
	tile         *tile
}

func newStrips(s shape) (strips []strip) {
	cores, windows := stripTiling().cut(s, 0)
	for i := range cores {
		strips = append(strips, strip{core: cores[i], window: windows[i]})
	}
	return strips
}

// newStripTile gives the tile a compact copy of its weights, as each piece of a row lies on another page.
func newStripTile(m *matrix, s strip, memory *allocator) *tile {
	rows, plane := span{1, m.n[1] + 1}, span{0, 1}
	t := newTile(m, box{s.core, rows, plane}, box{s.window, rows, plane}, m.rowKinds())
	t.factors = memory.singles(t.factorValues())
	own := *m
	own.allocate(t.origin, t.stride, memory)
	t.matrix = &own
	return t
}

// markStrips notes which strips the cut after a band calls for.
func (s *smoother) markStrips(band int, own *scratch) {
	row := s.bands[band].core[1].end - 1
	for i, strip := range s.strips {
		found := s.anisotropic(row, s.spans[row].meet(strip.core), stripAnisotropy, own)
		s.calls[band*len(s.strips)+i] = !found.empty()
	}
}

// chooseStrips lists the tiles that the present matrix needs. The strips come first, as they take longest.
func (s *smoother) chooseStrips() {
	s.active = s.active[:0]
	if s.strips != nil {
		s.workers.team.Run(len(s.bands)-1, s.mark)
	}
	for i := range s.strips {
		called := false
		for k := i; k < len(s.calls); k += len(s.strips) {
			called = called || s.calls[k]
		}
		if !called {
			continue
		}
		strip := &s.strips[i]
		if strip.tile == nil {
			strip.tile = newStripTile(s.matrix, *strip, s.memory)
		}
		s.active = append(s.active, strip.tile)
	}
	s.activeStrips = s.active
	s.active = append(s.active, s.bands...)
}

func (s *smoother) isStrip(t *tile) bool { return t.matrix != s.matrix }

// rowsAhead is how early a strip asks for a row. The processor cannot foresee pieces so short and far apart.
const rowsAhead = 8

func (m *matrix) prefetchWeights(r *tileRow) {
	m.prefetchVectors(r, m.diagonals)
	for slot := range m.offsets {
		kernel.Prefetch(m.at(slot, r.span.first, r.row)[:r.span.length()])
	}
}

func (m *matrix) prefetchVectors(r *tileRow, vectors ...[]float64) {
	for _, v := range vectors {
		kernel.Prefetch(m.from(v, r.span.first, r.row)[:r.span.length()])
	}
}
