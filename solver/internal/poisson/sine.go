package poisson

import (
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// sineTransform computes X[k] = Σ x[j]·sin(πjk/(n+1)), for j and k from 1 to n, on eight rows
// at once. It is Bluestein's algorithm: as 2jk = j² + k² - (k-j)², with c[j] = exp(iπj²/2(n+1)),
// X[k] is the imaginary part of c[k]·Σ x[j]·c[j]·conj(c[k-j]). That is a convolution, done by
// transforms whose length is a power of two. Their outputs are never put in order.
type sineTransform struct {
	n        int
	chirp    []complex128   // c[1] to c[n]
	filter   []complex128   // the transform of conj(c), over the length
	twiddles [][]complex128 // for each radix-4 pass, the longest first
}

// cachedPoints is the longest transform whose passes all stay in the first-level cache.
const cachedPoints = 128

// convolutionLength returns the least power of two that holds the lags from 1-n to n-1.
func convolutionLength(n int) int { return 1 << bits.Len(uint(2*n-2)) }

// turn returns exp(2πi·num/den). It reduces the angle in integers, where that is exact.
func turn(num, den int) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * float64(num%den) / float64(den))
	return complex(cos, sin)
}

// newSineTransform needs n ≥ 8, and borrows a buffer of zeros of the size that apply needs.
func newSineTransform(n int, buffer []float64) *sineTransform {
	length := convolutionLength(n)
	t := &sineTransform{n: n, chirp: make([]complex128, n), filter: make([]complex128, length)}
	for size := length; size >= 4; size /= 4 {
		pass := make([]complex128, 3*size/4)
		for i := range pass {
			if size == length {
				pass[i] = cmplx.Conj(turn(i/3*(i%3+1), size))
			} else {
				pass[i] = t.twiddles[len(t.twiddles)-1][i/3*12+i%3]
			}
		}
		t.twiddles = append(t.twiddles, pass)
	}
	for j := range t.chirp {
		t.chirp[j] = turn((j+1)*(j+1), 4*(n+1))
	}

	buffer = buffer[:length*kernel.PointSize]
	buffer[0] = 1
	for lag := 1; lag < n; lag++ {
		for _, i := range [2]int{lag * kernel.PointSize, (length - lag) * kernel.PointSize} {
			buffer[i], buffer[i+kernel.Signals] = real(t.chirp[lag-1]), -imag(t.chirp[lag-1])
		}
	}
	forward(buffer, t.twiddles)
	for i := range t.filter {
		point := buffer[i*kernel.PointSize:]
		t.filter[i] = complex(point[0]/float64(length), point[kernel.Signals]/float64(length))
	}
	return t
}

// apply transforms eight rows in place. Each must have room for n values rounded up to a
// multiple of 8. The buffer holds convolutionLength(n) points.
func (t *sineTransform) apply(rows []float64, stride int, buffer []float64) {
	padded := grid.RoundUp(t.n, 8)
	clear(buffer)
	kernel.Transpose(buffer, kernel.PointSize, rows, stride, kernel.Signals, padded)
	clear(buffer[t.n*kernel.PointSize : padded*kernel.PointSize])
	kernel.Modulate(buffer, t.chirp)
	convolve(buffer, t.filter, t.twiddles)
	kernel.Modulate(buffer, t.chirp)
	kernel.Transpose(rows, stride, buffer[kernel.Signals:], kernel.PointSize, padded, kernel.Signals)
}

// convolve transforms data, multiplies by the filter and transforms back, depth first.
func convolve(data []float64, filter []complex128, twiddles [][]complex128) {
	if len(filter) <= cachedPoints {
		forward(data, twiddles)
		kernel.Modulate(data, filter)
		backward(data, twiddles)
		return
	}
	kernel.Split(data, twiddles[0])
	for i, q := 0, len(filter)/4; i < len(filter); i += q {
		convolve(data[i*kernel.PointSize:][:q*kernel.PointSize], filter[i:i+q], twiddles[1:])
	}
	kernel.Merge(data, twiddles[0])
}

func forward(data []float64, twiddles [][]complex128) {
	for _, pass := range twiddles {
		kernel.Split(data, pass)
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
