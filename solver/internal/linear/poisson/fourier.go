package poisson

import (
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A fourier is the [transform] of a mesh whose number of cells N has no prime factor above 5. It
// takes 16 rows at once, as the real and imaginary parts of eight signals. If Z is their Fourier
// transform of length 2N, the sums of cosines are (Z[k] + Z[-k])/2, and those of sines i·(Z[k] - Z[-k])/2.
type fourier struct {
	mesh
	passes []pass     // the longest first
	pairs  [][2]int32 // for each mode, where the passes leave Z[k] and Z[-k]
}

// The stages of a [fourier].
const (
	firstPass = iota
	otherPasses
	gathering
	fourierStages
)

// A pass splits blocks of size points into radix parts.
type pass struct {
	size, radix     int
	twiddles, roots []complex128
}

// radices returns those of the passes of a [fourier], or nil if the mesh has none. A radix of 2 comes last.
func (m mesh) radices() (radices []int) {
	rest := 2 * m.cells()
	for _, radix := range [...]int{5, 3, 4, 2} {
		for ; rest%radix == 0; rest /= radix {
			radices = append(radices, radix)
		}
	}
	if rest > 1 || m.n < period {
		return nil
	}
	return radices
}

func newFourier(m mesh, arena *grid.Arena) *fourier {
	length := 2 * m.cells()
	t := &fourier{mesh: m, pairs: grid.Table[[2]int32](arena, m.n)}
	roots := grid.Table[complex128](arena, length)
	for i := range length/2 + 1 {
		z := turn(i, length)
		roots[i], roots[(length-i)%length] = cmplx.Conj(z), z
	}
	places := grid.Table[int32](arena, length)[:1] // of each Z[k], after the passes so far
	size := length
	for _, radix := range m.radices() {
		part, done := size/radix, len(places)
		p := pass{size: size, radix: radix, twiddles: grid.Table[complex128](arena, size-part)[:0]}
		for j := range part {
			for power := 1; power < radix; power++ {
				p.twiddles = append(p.twiddles, roots[j*power*done])
			}
		}
		for k := range radix {
			p.roots = append(p.roots, roots[k*length/radix])
		}
		for k := 1; k < radix; k++ {
			for _, place := range places[:done] {
				places = append(places, place+int32(k*part))
			}
		}
		t.passes = append(t.passes, p)
		size = part
	}
	for j := range t.pairs {
		k := m.node(j)
		t.pairs[j] = [2]int32{places[k], places[(length-k)%length]}
	}
	return t
}

func (t *fourier) stages() int { return fourierStages }

func (t *fourier) apply(b batch, stage int, own share) {
	data, tiles := b.buffer[:2*t.cells()*lanes], b.buffer[2*t.cells()*lanes:]
	first := &t.passes[0]
	part := first.size / first.radix
	switch stage {
	case firstPass:
		from, to := own.of(part)
		for start := 0; start < first.size; start += part {
			t.load(data, b, start+from, start+to)
		}
		first.apply(data, from, to)
	case otherPasses:
		from, to := own.of(first.radix)
		for block := from; block < to; block++ {
			split(data[block*part*lanes:][:part*lanes], t.passes[1:])
		}
	case gathering:
		from, to := own.of(grid.RoundUp(t.n, chunk) / chunk)
		for x := from * chunk; x < to*chunk; x += chunk {
			t.gather(b, x, data, tiles[own.index*chunk*lanes:])
		}
	}
}

// load sets some points of the signals to the columns of the rows, or to zero where there is none.
func (t *fourier) load(data []float64, b batch, from, to int) {
	first := min(max(from, t.node(0)), to)
	end := max(min(to, t.node(t.n)), first)
	clear(data[from*lanes : first*lanes])
	clear(data[end*lanes : to*lanes])
	for point := first; point < end; {
		x := point - t.node(0)
		if whole := (end - point) / transposeSide * transposeSide; whole > 0 && x%transposeSide == 0 {
			kernel.Transpose(data[point*lanes:], lanes, b.rows[x:], b.stride, lanes, whole)
			point += whole
			continue
		}
		for r := range lanes {
			data[point*lanes+r] = b.rows[r*b.stride+x]
		}
		point++
	}
	for _, point := range [2]int{0, t.n - 1} {
		if t.reflected && first <= point && point < end { // the weights of the trapezoid rule
			floats.Scale(0.5, data[point*lanes:][:lanes])
		}
	}
}

// gather sets the chunk of the rows at x to its modes.
func (t *fourier) gather(b batch, x int, data, tile []float64) {
	sign, factor := -1.0, 0.5i
	if t.reflected {
		sign, factor = 1, 0.5
	}
	end := min(x+chunk, t.n)
	kernel.Gather(tile, data, t.pairs[x:end], sign, factor)
	kernel.Transpose(b.rows[x:], b.stride, tile, lanes, grid.RoundUp(end-x, transposeSide), lanes)
	for r := b.used; r < lanes; r++ {
		clear(b.rows[r*b.stride:][x:end]) // or the rounding errors there would change those of the next transform
	}
}

// apply does some butterflies of each block.
func (p *pass) apply(data []float64, from, to int) {
	if p.radix == 4 {
		kernel.Split(data, p.twiddles, from, to)
	} else {
		kernel.SplitOdd(data, p.twiddles, p.roots, from, to)
	}
}

// split applies the passes to one block, depth first.
func split(data []float64, passes []pass) {
	for i := range passes {
		p := &passes[i]
		if p.radix == 2 {
			kernel.Pairs(data)
		} else {
			p.apply(data, 0, p.size/p.radix)
		}
		if p.size > 2*cachedPoints {
			part := len(data) / p.radix
			for first := 0; first < len(data); first += part {
				split(data[first:][:part], passes[i+1:])
			}
			return
		}
	}
}
