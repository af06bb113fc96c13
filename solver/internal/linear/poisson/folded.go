package poisson

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// leastSplit is the least number of points that it pays to split into two products.
const leastSplit = 24

// A foldedSine is the sine transform of a panel: n points of 16 values, one signal in each lane.
//
// It is a few dense products between butterflies. With N = n+1, the sums x[j] + x[N-j] give the
// odd modes and the differences the even ones, which halves the work at every n. While N is even,
// the even modes are a transform of half the length, and the odd modes split by the parity of j,
// down to n²/9 multiplications. The modes come in no order and with either sign, which is
// harmless, as the way back is the transpose.
type foldedSine struct {
	modes         []int // the wave number at each point of the result
	before, after []fold
	blocks        []block
}

// A fold holds the arguments of [kernel.Butterflies].
type fold struct{ a, b, step, n int }

// A block is a square matrix from the points first + i·step of the signal to those from mode on.
type block struct {
	first, step, mode, size int
	sines                   []float64
}

func newFoldedSine(n int) *foldedSine {
	t := &foldedSine{}
	first, factor := 0, 1
	for n >= leastSplit {
		t.before = append(t.before, fold{a: first, b: first + n - 1, step: -1, n: n / 2})
		t.addOdd(first, 1, n+1, factor)
		if n%2 == 0 { // the differences lie in reverse order
			t.addBlock(first+n/2, 1, sequence(n/2, -1, n/2), sequence(2, 2, n/2), n+1, factor)
			return t
		}
		first += (n + 1) / 2
		factor *= 2
		n /= 2
	}
	t.addBlock(first, 1, sequence(1, 1, n), sequence(1, 1, n), n+1, factor)
	return t
}

func sequence(first, step, n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = first + i*step
	}
	return s
}

// addOdd adds Σ x[j]·sin(πjk/cells), over j up to cells/2, for the odd k below cells. It returns
// these k in their order. Each is the wave number k·factor of the whole transform.
func (t *foldedSine) addOdd(first, step, cells, factor int) []int {
	size, start := cells/2, len(t.modes)
	if cells%4 != 0 || size < leastSplit {
		waves := sequence(1, 2, size)
		t.addBlock(first, step, sequence(1, 1, size), waves, cells, factor)
		return waves
	}
	// The odd j give the same in modes k and cells-k, and the even j the opposite.
	waves := t.addOdd(first+step, 2*step, size, factor)
	t.addBlock(first, 2*step, sequence(1, 2, size/2), waves, cells, factor)
	t.after = append(t.after, fold{a: start, b: start + size/2, step: 1, n: size / 2})
	// The butterfly leaves even - odd, which is the negative of mode cells-k and so mode k-cells.
	for i, k := range waves {
		waves = append(waves, k-cells)
		t.modes[start+size/2+i] = (k - cells) * factor
	}
	return waves
}

func (t *foldedSine) addBlock(first, step int, nodes, waves []int, cells, factor int) {
	b := block{first: first, step: step, mode: len(t.modes), size: len(nodes), sines: make([]float64, 0, len(nodes)*len(nodes))}
	sines := make([]float64, 2*cells)
	for i := range sines {
		sines[i] = imag(turn(i, 2*cells))
	}
	for _, k := range waves {
		t.modes = append(t.modes, k*factor)
		for _, j := range nodes {
			b.sines = append(b.sines, sines[j*(k+2*cells)%(2*cells)])
		}
	}
	t.blocks = append(t.blocks, b)
}

// forward sets modes to the transform of signal, which it overwrites.
func (t *foldedSine) forward(modes, signal []float64) {
	for _, f := range t.before {
		kernel.Butterflies(signal, f.a, f.b, f.step, f.n)
	}
	for _, b := range t.blocks {
		b.multiply(modes[b.mode*lanes:], lanes, b.size, 1, signal[b.first*lanes:], b.step*lanes)
	}
	for _, f := range t.after {
		kernel.Butterflies(modes, f.a, f.b, f.step, f.n)
	}
}

// back undoes forward, but for a factor of (n+1)/2. It overwrites modes.
func (t *foldedSine) back(signal, modes []float64) {
	for _, f := range slices.Backward(t.after) {
		kernel.Butterflies(modes, f.a, f.b, f.step, f.n)
	}
	for _, b := range t.blocks {
		b.multiply(signal[b.first*lanes:], b.step*lanes, 1, b.size, modes[b.mode*lanes:], lanes)
	}
	for _, f := range slices.Backward(t.before) {
		kernel.Butterflies(signal, f.a, f.b, f.step, f.n)
	}
}

// multiply applies the matrix, read with the strides row and col. Products come four rows at a time,
// so the last four may overlap those before.
func (b *block) multiply(dst []float64, dstRow, row, col int, src []float64, srcRow int) {
	if b.size < quad {
		for i := range b.size {
			for q := range lanes {
				sum := 0.0
				for k := range b.size {
					sum = math.FMA(b.sines[i*row+k*col], src[k*srcRow+q], sum)
				}
				dst[i*dstRow+q] = sum
			}
		}
		return
	}
	whole := b.size - b.size%quad
	kernel.Product(dst, dstRow, b.sines, row, col, src, srcRow, whole, lanes, b.size)
	if whole < b.size {
		last := b.size - quad
		kernel.Product(dst[last*dstRow:], dstRow, b.sines[last*row:], row, col, src, srcRow, quad, lanes, b.size)
	}
}
