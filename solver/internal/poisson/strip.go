package poisson

import (
	"math"
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A basis diagonalises the second difference on a few rows. Unused entries are zero.
type basis struct {
	sines       []float64 // orthogonal, symmetric, and padded to 16 × 16
	eigenvalues [lanes]float64
}

// bases holds the basis for each number of rows, computed when first needed.
var bases = func() (table [period]func() *basis) {
	for rows := range table {
		table[rows] = sync.OnceValue(func() *basis { return newBasis(rows) })
	}
	return table
}()

func newBasis(rows int) *basis {
	b := &basis{sines: grid.Aligned(lanes * lanes)}
	for q := range rows {
		s := imag(turn(q+1, 4*(rows+1)))
		b.eigenvalues[q] = 4 * s * s
		for r := range rows {
			b.sines[r*lanes+q] = math.Sqrt(2/float64(rows+1)) * imag(turn((r+1)*(q+1), 2*(rows+1)))
		}
	}
	return b
}

// A stripPlan holds what all strips of one height share. Strips solve for v/hx², which makes
// the off-diagonals along x equal to -1.
type stripPlan struct {
	rows     int
	forward  []float64         // rows of b to modes
	back     []float64         // modes to rows of v
	edges    []float64         // modes to the first and last rows of v/hy², then two rows of zeros
	coupling [2][lanes]float64 // the separators below and above, to modes
	pivots   []float64         // inverse pivots along x; constant from the point settled on
	settled  int
}

func newStripPlan(rows, n int, hx, hy float64) *stripPlan {
	b := bases[rows]()
	ratio := hx * hx / (hy * hy)
	tables := make([]float64, (4+grid.RoundUp(rows, 4))*lanes)
	p := &stripPlan{rows: rows, forward: b.sines, edges: tables[:4*lanes], back: tables[4*lanes:]}
	for i := range p.back {
		p.back[i] = hx * hx * b.sines[i]
	}
	var diagonal [lanes]float64
	for q := range lanes {
		diagonal[q] = 2 + ratio*b.eigenvalues[min(q, rows-1)]
		for side, r := range [2]int{0, rows - 1} {
			p.edges[side*lanes+q] = ratio * b.sines[r*lanes+q]
			p.coupling[side][q] = b.sines[r*lanes+q] / (hy * hy)
		}
	}

	// The pivots rise to a limit that they soon reach exactly, so a short table serves any n.
	next := func(pivots [lanes]float64) [lanes]float64 {
		for q := range pivots {
			pivots[q] = 1 / (diagonal[q] - pivots[q])
		}
		return pivots
	}
	p.settled = n
	if n > chunk {
		p.settled = 0
		for now := next([lanes]float64{}); p.settled < n && next(now) != now; now = next(now) {
			p.settled++
		}
	}
	p.pivots = grid.Aligned(lanes * min(n, p.settled+chunk))
	var now [lanes]float64
	for i := 0; i < len(p.pivots); i += lanes {
		now = next(now)
		copy(p.pivots[i:], now[:])
	}
	return p
}

func (p *stripPlan) pivotsFrom(x int) []float64 { return p.pivots[min(x, p.settled)*lanes:] }

// A strip is one band's view of the solver's memory, while one thread works on it.
type strip struct {
	*stripPlan
	n       int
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
	pieces, plan := l.pieceRows*l.pieceRow, s.last
	if s.hasSeparator(band) {
		plan = s.full
	}
	return strip{
		stripPlan: plan, n: s.n, tileRow: l.tileRow,
		modes:  s.modes[band*l.stripSize:][:l.stripSize],
		pieces: scratch[:pieces],
		sweep:  scratch[pieces:][:l.stripSize],
		tile:   scratch[pieces+l.stripSize:][:lanes*l.tileRow],
	}
}

func (s *Solver) hasSeparator(band int) bool { return band >= 0 && band < s.n/period }

// eliminate sweeps forwards over the chunk at x, between the given separators.
func (t *strip) eliminate(x int, below, above []float64) {
	end := min(x+chunk, t.n)
	t.flush()
	kernel.Eliminate(t.sweep[x*lanes:], t.modes[x*lanes:], t.pivotsFrom(x), &t.carry, below[x:end], above[x:end], &t.coupling)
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
	kernel.Transpose(t.tile, t.tileRow, t.sweep[x*lanes:], lanes, grid.RoundUp(cols, 8), grid.RoundUp(t.rows, 8))
	kernel.Product(dst, dstRow, combinations, lanes, 1, t.tile, t.tileRow, grid.RoundUp(rows, 4), grid.RoundUp(cols, 16), t.rows)
}

// flush drops a negligible carry. Where b is zero it would decay into subnormal numbers, which
// are slow on many processors, and stay there.
func (t *strip) flush() {
	for q := range t.carry {
		if math.Abs(t.carry[q]) < 1e-250 {
			t.carry[q] = 0
		}
	}
}

// loadStrip is the first stage, for one band.
func (s *Solver) loadStrip(band, thread int) {
	t, stride := s.strip(band, thread), s.layout.pieceRow
	first, _ := BandRows(s.n, band)
	for start := 0; start < s.n; start += MaxPiece {
		end := min(start+MaxPiece, s.n)
		for r := range t.rows {
			s.visit(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) {
			s.visit(s.schur.separator(band)[start:end], grid.Piece{J: start + 1, K: first + lanes, Band: band, Thread: thread})
		}
		for x := start; x < end; x += chunk {
			cols := grid.RoundUp(min(chunk, end-x), 4)
			kernel.Product(t.modes[x*lanes:], lanes, t.pieces[x-start:], 1, stride, t.forward, lanes, cols, lanes, t.rows)
			if s.schur != nil {
				t.eliminate(x, s.zeros, s.zeros)
			}
		}
	}
	if s.schur == nil {
		return
	}
	var unused kernel.Squares
	for x := (s.n - 1) / chunk * chunk; x >= 0; x -= chunk {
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
	first, _ := BandRows(s.n, band)
	below, above := s.zeros, s.zeros
	if s.hasSeparator(band - 1) {
		below = s.schur.separator(band - 1)
	}
	if s.hasSeparator(band) {
		above = s.schur.separator(band)
	}
	for x := 0; x < s.n; x += chunk {
		t.eliminate(x, below, above)
	}
	for start := (s.n - 1) / MaxPiece * MaxPiece; start >= 0; start -= MaxPiece {
		end := min(start+MaxPiece, s.n)
		for x := (end - 1) / chunk * chunk; x >= start; x -= chunk {
			t.substitute(x, t.pieces[x-start:], stride, t.back, t.rows)
		}
		for r := range t.rows {
			s.visit(t.pieces[r*stride:][:end-start], grid.Piece{J: start + 1, K: first + r, Band: band, Thread: thread})
		}
		if s.hasSeparator(band) {
			s.visit(above[start:end], grid.Piece{J: start + 1, K: first + lanes, Band: band, Thread: thread})
		}
	}
}
