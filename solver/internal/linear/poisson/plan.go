package poisson

import (
	"math"
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
)

// A basis diagonalises the second difference on a few rows. Unused entries are zero.
type basis struct {
	rows        int
	mirrored    bool      // the vectors make a [kernel.Mirrored]
	vectors     []float64 // a mode in each column, padded to 16 × 16
	forward     []float64 // the transpose of their inverse
	eigenvalues [lanes]float64
}

// sineBases holds the basis between two separators for each number of rows, computed when first needed.
var sineBases = func() (table [period]func() *basis) {
	for rows := range table {
		table[rows] = sync.OnceValue(func() *basis { return newSineBasis(rows) })
	}
	return table
}()

func newSineBasis(rows int) *basis {
	b := &basis{rows: rows, mirrored: rows == lanes, vectors: grid.Aligned(lanes * lanes)}
	b.forward = b.vectors
	for q := range rows {
		wave := q + 1
		if b.mirrored { // the odd waves, and then the even ones
			wave = 2*(q%(lanes/2)) + 1 + q/(lanes/2)
		}
		s := imag(turn(wave, 4*(rows+1)))
		b.eigenvalues[q] = 4 * s * s
		for r := range rows {
			b.vectors[r*lanes+q] = math.Sqrt(2/float64(rows+1)) * imag(turn((r+1)*wave, 2*(rows+1)))
		}
	}
	return b
}

// newCosineBasis returns the basis of a strip that is reflected in its first row.
func newCosineBasis(rows int) *basis {
	b := &basis{rows: rows, vectors: grid.Aligned(lanes * lanes), forward: grid.Aligned(lanes * lanes)}
	for q := range rows {
		s := imag(turn(2*q+1, 8*rows))
		b.eigenvalues[q] = 4 * s * s
		for r := range rows {
			b.vectors[r*lanes+q] = math.Sqrt(2/float64(rows)) * real(turn(r*(2*q+1), 4*rows))
			b.forward[r*lanes+q] = b.vectors[r*lanes+q]
		}
		b.forward[q] /= 2
	}
	return b
}

// A stripPlan holds what all strips of one height share. Strips solve for v/hx², which makes
// the off-diagonals along x equal to -1.
type stripPlan struct {
	*basis
	back     []float64         // modes to rows of v
	edges    []float64         // modes to the first and last rows of v/hy², then two rows of zeros
	coupling [2][lanes]float64 // the separators below and above, to modes
	pivots   []float64         // inverse pivots along x; constant from the point settled on
	settled  int

	// Only on a reflected mesh:
	ends [2][lanes]float64 // the inverse pivots that eliminate the first and the last point
	ones [lanes]float64    // the modes of b = 1
}

func newStripPlan(m mesh, b *basis, hx, hy float64, arena *grid.Arena) *stripPlan {
	n, rows := m.n, b.rows
	ratio := hx * hx / (hy * hy)
	tables := arena.Floats((quad + grid.RoundUp(rows, quad)) * lanes)
	p := &stripPlan{basis: b, edges: tables[:quad*lanes], back: tables[quad*lanes:]}
	for i := range p.back {
		p.back[i] = hx * hx * b.vectors[i]
	}
	var diagonal [lanes]float64
	for q := range lanes {
		diagonal[q] = 2 + ratio*b.eigenvalues[min(q, rows-1)]
		for side, r := range [2]int{0, rows - 1} {
			p.edges[side*lanes+q] = ratio * b.vectors[r*lanes+q]
			p.coupling[side][q] = b.forward[r*lanes+q] / (hy * hy)
		}
	}

	// The pivots tend to a limit that they soon reach exactly, so a short table serves any n.
	next := func(pivots [lanes]float64) [lanes]float64 {
		for q := range pivots {
			pivots[q] = 1 / (diagonal[q] - pivots[q])
		}
		return pivots
	}
	first := next([lanes]float64{})
	if m.reflected {
		p.ends[0] = first
		for q := range first {
			first[q] *= 2 // the second point is both neighbours of the first
		}
	}
	p.settled = n
	if n > chunk {
		p.settled = 0
		for now := first; p.settled < n && next(now) != now; now = next(now) {
			p.settled++
		}
	}
	p.pivots = arena.Scratch(lanes * min(grid.RoundUp(n, transposeSide), p.settled+chunk))
	now := first
	for i := 0; i < len(p.pivots); i += lanes {
		copy(p.pivots[i:], now[:])
		now = next(now)
	}

	if m.reflected {
		for q := range lanes {
			p.ends[1][q] = 1 / (diagonal[q] - 2*p.pivotsFrom(n - 2)[q])
			for r := range rows {
				p.ones[q] += b.forward[r*lanes+q]
			}
		}
	}
	return p
}

func (p *stripPlan) pivotsFrom(x int) []float64 { return p.pivots[min(x, p.settled)*lanes:] }
