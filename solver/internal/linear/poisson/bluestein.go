package poisson

import (
	"math/bits"
	"math/cmplx"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A bluestein is the [transform] of any mesh, for eight rows at once.
//
// It is Bluestein's algorithm: as 2jk = j² + k² - (k-j)², with c[j] = exp(iπj²/2N), X[k] is the
// imaginary or real part of c[k]·Σ x[j]·c[j]·conj(c[k-j]). That is a convolution, done by
// transforms whose length is a power of two. Their outputs are never put in order.
type bluestein struct {
	mesh
	chirp    []complex128   // c at each unknown
	filter   []complex128   // the transform of conj(c), over the length
	twiddles [][]complex128 // for each radix-4 pass, the longest first
}

// convolutionLength returns a power of two that holds the lags from 1-n to n-1. The two ends have
// one value, and share a place on a reflected mesh, whose n is often one above a power of two.
func (m mesh) convolutionLength() int {
	if m.reflected {
		return max(transposeSide, 1<<bits.Len(uint(2*m.n-3)))
	}
	return 1 << bits.Len(uint(2*m.n-2))
}

func newBluestein(m mesh, buffer []float64, arena *grid.Arena) *bluestein {
	n, length := m.n, m.convolutionLength()
	t := &bluestein{mesh: m, chirp: grid.Table[complex128](arena, n), filter: grid.Table[complex128](arena, length)}
	for size := length; size >= 4; size /= 4 {
		pass := grid.Table[complex128](arena, 3*size/4)
		for i := range pass {
			point, power := i/3, i%3+1 // each point has three twiddles
			if size == length {
				pass[i] = cmplx.Conj(turn(point*power, size))
			} else { // those of every fourth point of the pass before
				longer := t.twiddles[len(t.twiddles)-1]
				pass[i] = longer[3*(4*point)+power-1]
			}
		}
		t.twiddles = append(t.twiddles, pass)
	}
	for j := range t.chirp {
		t.chirp[j] = turn(m.node(j)*m.node(j), 4*m.cells())
	}

	buffer = buffer[:length*kernel.PointSize]
	clear(buffer)
	buffer[0] = 1
	for lag := 1; lag < n; lag++ {
		c := t.chirp[lag-m.node(0)]
		for _, i := range [2]int{lag * kernel.PointSize, (length - lag) * kernel.PointSize} {
			buffer[i], buffer[i+kernel.Signals] = real(c), -imag(c)
		}
	}
	forward(buffer, t.twiddles)
	for i := range t.filter {
		point := buffer[i*kernel.PointSize:]
		t.filter[i] = complex(point[0]/float64(length), point[kernel.Signals]/float64(length))
	}
	return t
}

func (t *bluestein) stages() int { return 1 }

func (t *bluestein) apply(b batch, _ int, _ share) {
	rows, stride, buffer := b.rows, b.stride, b.buffer
	const realPart, imaginaryPart = 0, kernel.Signals // where they lie in a point
	padded, part := grid.RoundUp(t.n, transposeSide), imaginaryPart
	if t.reflected {
		part = realPart
		for r := range b.used { // the weights of the trapezoid rule
			rows[r*stride] /= 2
			rows[r*stride+t.n-1] /= 2
		}
	}
	clear(buffer)
	kernel.Transpose(buffer, kernel.PointSize, rows, stride, kernel.Signals, padded)
	clear(buffer[t.n*kernel.PointSize : padded*kernel.PointSize])
	kernel.Modulate(buffer, t.chirp)
	convolve(buffer, t.filter, t.twiddles)
	kernel.Modulate(buffer, t.chirp)
	kernel.Transpose(rows, stride, buffer[part:], kernel.PointSize, padded, kernel.Signals)
}

// convolve transforms data, multiplies by the filter and transforms back, depth first.
func convolve(data []float64, filter []complex128, twiddles [][]complex128) {
	if len(filter) <= cachedPoints {
		forward(data, twiddles)
		kernel.Modulate(data, filter)
		backward(data, twiddles)
		return
	}
	q := len(filter) / 4
	kernel.Split(data, twiddles[0], 0, q)
	for i := 0; i < len(filter); i += q {
		convolve(data[i*kernel.PointSize:][:q*kernel.PointSize], filter[i:i+q], twiddles[1:])
	}
	kernel.Merge(data, twiddles[0])
}

func forward(data []float64, twiddles [][]complex128) {
	for _, pass := range twiddles {
		kernel.Split(data, pass, 0, len(pass)/3)
	}
	if endsInPairs(twiddles) {
		kernel.Pairs(data)
	}
}

func backward(data []float64, twiddles [][]complex128) {
	if endsInPairs(twiddles) {
		kernel.Pairs(data)
	}
	for i := len(twiddles) - 1; i >= 0; i-- {
		kernel.Merge(data, twiddles[i])
	}
}

// endsInPairs reports whether the radix-4 passes leave blocks of two points.
func endsInPairs(twiddles [][]complex128) bool { return len(twiddles[len(twiddles)-1]) == 2*3 }
