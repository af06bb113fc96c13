package poisson

import (
	"math/cmplx"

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

func newFourier(m mesh) *fourier {
	length := 2 * m.cells()
	t := &fourier{mesh: m, pairs: make([][2]int32, m.n)}
	roots := make([]complex128, length)
	for i := range length/2 + 1 {
		z := turn(i, length)
		roots[i], roots[(length-i)%length] = cmplx.Conj(z), z
	}
	places := make([]int32, 1, length) // of each Z[k], after the passes so far
	size := length
	for _, radix := range m.radices() {
		part, done := size/radix, len(places)
		p := pass{size: size, radix: radix, twiddles: make([]complex128, 0, size-part)}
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

func (t *fourier) apply(rows []float64, stride int, buffer []float64) {
	data, tile := buffer[:2*t.cells()*lanes], buffer[2*t.cells()*lanes:]
	sign, factor := -1.0, 0.5i
	if t.reflected {
		sign, factor = 1, 0.5
		t.halveEnds(rows, stride, lanes)
	}
	clear(data[:lanes])
	kernel.Transpose(data[t.node(0)*lanes:], lanes, rows, stride, lanes, grid.RoundUp(t.n, transposeSide))
	clear(data[t.node(t.n)*lanes:])
	split(data, t.passes)
	for x := 0; x < t.n; x += chunk {
		end := min(x+chunk, t.n)
		kernel.Gather(tile, data, t.pairs[x:end], sign, factor)
		kernel.Transpose(rows[x:], stride, tile, lanes, grid.RoundUp(end-x, transposeSide), lanes)
	}
}

// split applies the passes to one block, depth first.
func split(data []float64, passes []pass) {
	for i := range passes {
		p := &passes[i]
		switch p.radix {
		case 2:
			kernel.Pairs(data)
		case 4:
			kernel.Split(data, p.twiddles)
		default:
			kernel.SplitOdd(data, p.twiddles, p.roots)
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
