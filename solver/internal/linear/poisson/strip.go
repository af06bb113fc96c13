package poisson

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A strip is one band's view of the solver's memory, while one thread works on it.
type strip struct {
	*stripPlan
	mesh
	tileRow int
	modes   []float64
	pieces  []float64
	tile    []float64
	carry   [lanes]float64
}

func (s *Solver) strip(band, thread int) strip {
	l := &s.layout
	scratch := s.scratch[thread*l.perThread:][:l.perThread]
	pieces := l.pieceRows * l.pieceRow
	return strip{
		stripPlan: s.plans[band],
		mesh:      s.mesh,
		tileRow:   l.tileRow,
		modes:     s.modes[band*l.stripSize:][:l.stripSize],
		pieces:    scratch[:pieces],
		tile:      scratch[pieces:][:lanes*l.tileRow],
	}
}

// forwards sweeps over the chunk at x, in runs of points whose pivots lie together.
func (t *strip) forwards(x int, sweep func(from, to int, pivots []float64)) {
	end := min(x+chunk, t.n)
	over := func(from, to int, pivots []float64) {
		if from < to {
			sweep(from, to, pivots)
		}
	}
	t.flush()
	if t.reflected && x == 0 {
		over(0, 1, t.ends[0][:])
		x++
	}
	if !t.reflected || end < t.n {
		over(x, end, t.pivotsFrom(x))
		return
	}
	over(x, end-1, t.pivotsFrom(x))
	for q := range t.carry {
		t.carry[q] *= 2 // the last point but one is both neighbours of the last
	}
	over(end-1, end, t.ends[1][:])
}

// eliminate transforms the chunk at x from rows, which it overwrites, and sweeps forwards over it.
func (t *strip) eliminate(x int, rows []float64, stride int) {
	cols := grid.RoundUp(min(chunk, t.n-x), transposeSide)
	if t.mirrored {
		kernel.ToModes(t.modes[x*lanes:], rows, stride, (*kernel.Mirrored)(t.forward), cols)
	} else {
		kernel.Product(t.modes[x*lanes:], lanes, rows, 1, stride, t.forward, lanes, cols, lanes, t.rows)
	}
	if x+cols > t.n {
		clear(t.modes[t.n*lanes:]) // backward sweeps start in this padding
	}
	t.forwards(x, func(from, to int, pivots []float64) { kernel.Eliminate(t.modes[from*lanes:to*lanes], pivots, &t.carry) })
}

// couple adds what the separators and a source of -mean give to the forward sweep.
func (t *strip) couple(below, above []float64, mean float64) {
	weights := [3][lanes]float64{t.coupling[0], t.coupling[1]}
	for q, one := range t.ones {
		weights[2][q] = -mean * one
	}
	for x := 0; x < t.n; x += chunk {
		t.forwards(x, func(from, to int, pivots []float64) {
			kernel.AddEliminated(t.modes[from*lanes:], pivots, &t.carry, below[from:to], above[from:to], &weights)
		})
	}
}

// fromModes sets rows to v, from the tile.
func (t *strip) fromModes(rows []float64, stride, cols int) {
	if t.mirrored {
		kernel.FromModes(rows, stride, (*kernel.Mirrored)(t.back), t.tile, t.tileRow, cols)
		return
	}
	kernel.Product(rows, stride, t.back, lanes, 1, t.tile, t.tileRow, grid.RoundUp(t.rows, quad), cols, t.rows)
}

// backwards readies the carry for the backward sweep over the chunk at x, and returns its padded points.
func (t *strip) backwards(x int) []float64 {
	if x+chunk >= t.n {
		t.carry = [lanes]float64{}
	} else {
		t.flush()
	}
	return t.modes[x*lanes : min((x+chunk)*lanes, len(t.modes))]
}

// substitute sweeps backwards over the chunk at x. It leaves each mode as a row of the tile, and returns their padded length.
func (t *strip) substitute(x int) int {
	points := t.backwards(x)
	kernel.Substitute(t.tile, t.tileRow, points, t.pivotsFrom(x), &t.carry)
	return grid.RoundUp(len(points)/lanes, lanes)
}

// substituteEdges sweeps backwards over the chunk at x, and sets the strip's first and last rows of v/hy² there.
func (t *strip) substituteEdges(x int, first, last []float64) {
	if t.mirrored {
		kernel.SubstituteEdges(first[x:], last[x:], (*[lanes]float64)(t.edges), t.backwards(x), t.pivotsFrom(x), &t.carry)
		return
	}
	cols := t.substitute(x)
	kernel.Product(t.pieces, cols, t.edges, lanes, 1, t.tile, t.tileRow, quad, cols, t.rows)
	copy(first[x:], t.pieces[:cols])
	copy(last[x:], t.pieces[cols:][:cols])
}

// flush drops a negligible carry. Where b is zero it would decay into subnormal numbers, which
// are slow on many processors, and stay there.
func (t *strip) flush() {
	const negligible = 1e-250
	for q := range t.carry {
		if math.Abs(t.carry[q]) < negligible {
			t.carry[q] = 0
		}
	}
}

// lastStart returns where the last part begins, when a length is cut into parts of the given size.
func lastStart(length, size int) int { return (length - 1) / size * size }

// loadStrip is the first stage, for one band.
func (s *Solver) loadStrip(band, thread int) {
	t, stride := s.strip(band, thread), s.layout.pieceRow
	first, _ := grid.BandRows(s.n, band)
	for start := 0; start < s.n; start += grid.MaxPiece {
		end := min(start+grid.MaxPiece, s.n)
		for r := range t.rows {
			s.source(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) && !s.chained {
			s.visitSeparator(s.source, start, band, thread)
		}
		for x := start; x < end && t.rows > 0; x += chunk {
			t.eliminate(x, t.pieces[x-start:], stride)
		}
	}
	if s.schur == nil || t.rows == 0 {
		return
	}
	for x := lastStart(s.n, chunk); x >= 0; x -= chunk {
		t.substituteEdges(x, s.schur.edge(band, firstRow), s.schur.edge(band, lastRow))
	}
}

// storeStrip is the third stage, for one band.
func (s *Solver) storeStrip(band, thread int) {
	t, stride := s.strip(band, thread), s.layout.pieceRow
	first, _ := grid.BandRows(s.n, band)
	below, above := s.zeros, s.zeros
	if s.hasSeparator(band - 1) {
		below = s.schur.separator(band - 1)
	}
	if s.hasSeparator(band) {
		above = s.schur.separator(band)
	}
	if s.schur != nil && t.rows > 0 {
		t.couple(below, above, s.mean)
	}
	for start := lastStart(s.n, grid.MaxPiece); start >= 0; start -= grid.MaxPiece {
		end := min(start+grid.MaxPiece, s.n)
		for x := lastStart(end, chunk); x >= start && t.rows > 0; x -= chunk {
			cols := t.substitute(x)
			t.fromModes(t.pieces[x-start:], stride, cols)
		}
		for r := range t.rows {
			s.sink(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) && !s.chained {
			s.visitSeparator(s.sink, start, band, thread)
		}
	}
}

// visitSeparator visits the piece that begins at start, of the separator that ends a band.
func (s *Solver) visitSeparator(visit grid.Visitor, start, band, thread int) {
	_, end := grid.BandRows(s.n, band)
	values := s.schur.separator(band)[start:min(start+grid.MaxPiece, s.n)]
	visit(values, grid.Piece{J: start + 1, K: end - 1, Band: band, Thread: thread})
}

// A progress is how far a pass has got with one separator.
type progress struct {
	sync.Mutex
	stored bool
	loaded atomic.Int32 // of the strips beside it
}

// storeAndLoadBand is a task of a chained pass.
func (s *Solver) storeAndLoadBand(band, thread int) {
	s.storeSeparator(band-1, thread)
	s.storeSeparator(band, thread)
	s.storeStrip(band, thread)
	s.loadBand(band, thread)
}

// storeSeparator is done by the earlier of the two strips beside it. The other waits for that, and so
// the sink still has the pieces of a band one at a time, and in one order.
func (s *Solver) storeSeparator(i, thread int) {
	if !s.hasSeparator(i) {
		return
	}
	state := &s.progress[i]
	state.Lock()
	defer state.Unlock()
	for start := 0; start < s.n && !state.stored; start += grid.MaxPiece {
		s.visitSeparator(s.sink, start, i, thread)
	}
	state.stored = true
}

// loadBand loads a strip. The later of the two strips beside a separator completes its right-hand side.
func (s *Solver) loadBand(band, thread int) {
	s.loadStrip(band, thread)
	for _, i := range [2]int{band - 1, band} {
		if !s.hasSeparator(i) {
			continue
		}
		loaded := s.progress[i].loaded.Add(1)
		beside := min(2, grid.Bands(s.n)-i)
		if int(loaded) < beside {
			continue
		}
		s.progress[i].loaded.Store(0)
		s.progress[i].stored = false
		for start := 0; start < s.n && s.chained; start += grid.MaxPiece {
			s.visitSeparator(s.source, start, i, thread)
		}
		s.schur.addStrips(i)
	}
}
