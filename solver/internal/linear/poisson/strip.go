package poisson

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A strip is one band's view of the solver's memory, while one thread works on it.
type strip struct {
	*stripPlan
	mesh
	tileRow int
	modes   []float64 // the transformed right-hand side
	sweep   []float64 // the modes after elimination, and then after substitution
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
		sweep:     scratch[pieces:][:l.stripSize],
		tile:      scratch[pieces+l.stripSize:][:lanes*l.tileRow],
	}
}

// eliminate sweeps forwards over the chunk at x, for b - mean between the given separators.
func (t *strip) eliminate(x int, mean float64, below, above []float64) {
	end, modes := min(x+chunk, t.n), t.modes
	if mean != 0 {
		modes = t.sweep
		kernel.Combine(modes[x*lanes:end*lanes], 1, t.modes[x*lanes:end*lanes], -mean, t.ones[:(end-x)*lanes])
	}
	over := func(from, to int, pivots []float64) {
		if from < to {
			kernel.Eliminate(t.sweep[from*lanes:], modes[from*lanes:], pivots, &t.carry, below[from:to], above[from:to], &t.coupling)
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

// substitute sweeps backwards over the chunk at x, and sets dst to rows combinations of its modes.
func (t *strip) substitute(x int, dst []float64, dstRow int, combinations []float64, rows int) {
	cols := min(chunk, t.n-x)
	if x+cols == t.n {
		t.carry = [lanes]float64{}
	} else {
		t.flush()
	}
	kernel.Substitute(t.sweep[x*lanes:][:cols*lanes], t.pivotsFrom(x), &t.carry)
	kernel.Transpose(t.tile, t.tileRow, t.sweep[x*lanes:], lanes, grid.RoundUp(cols, transposeSide), grid.RoundUp(t.rows, transposeSide))
	kernel.Product(dst, dstRow, combinations, lanes, 1, t.tile, t.tileRow, grid.RoundUp(rows, quad), grid.RoundUp(cols, lanes), t.rows)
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
			s.visit(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) {
			s.visit(s.schur.separator(band)[start:end], grid.Piece{J: start + 1, K: first + t.rows, Band: band, Thread: thread})
		}
		for x := start; x < end && t.rows > 0; x += chunk {
			cols := grid.RoundUp(min(chunk, end-x), quad)
			kernel.Product(t.modes[x*lanes:], lanes, t.pieces[x-start:], 1, stride, t.forward, lanes, cols, lanes, t.rows)
			if s.schur != nil {
				t.eliminate(x, 0, s.zeros, s.zeros)
			}
		}
	}
	if s.schur == nil || t.rows == 0 {
		return
	}
	var unused kernel.Squares
	for x := lastStart(s.n, chunk); x >= 0; x -= chunk {
		end := min(x+chunk, s.n)
		t.substitute(x, t.pieces, stride, t.edges, 2)
		if s.hasSeparator(band - 1) {
			copy(s.schur.fromAbove(band - 1)[x:end], t.pieces)
		}
		if s.hasSeparator(band) {
			kernel.AddScaled(s.schur.separator(band)[x:end], t.pieces[stride:], 1, &unused)
		}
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
	for x := 0; x < s.n && t.rows > 0; x += chunk {
		t.eliminate(x, s.mean, below, above)
	}
	for start := lastStart(s.n, grid.MaxPiece); start >= 0; start -= grid.MaxPiece {
		end := min(start+grid.MaxPiece, s.n)
		for x := lastStart(end, chunk); x >= start && t.rows > 0; x -= chunk {
			t.substitute(x, t.pieces[x-start:], stride, t.back, t.rows)
		}
		for r := range t.rows {
			s.visit(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) {
			s.visit(above[start:end], grid.Piece{J: start + 1, K: first + t.rows, Band: band, Thread: thread})
		}
	}
}
