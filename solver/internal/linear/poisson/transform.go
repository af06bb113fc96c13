package poisson

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// A transform takes a batch of rows to their modes along x. With N cells, it computes
// X[k] = Σ x[j]·sin(πjk/N) over the interior nodes or, on a reflected mesh, the trapezoid rule's
// Σ x[j]·cos(πjk/N) over all nodes. Either is its own inverse, but for a factor of N/2.
type transform interface {
	// apply works in place. Each row must have room for n values rounded up to a multiple of 8.
	apply(rows []float64, stride int, buffer []float64)
}

// cachedPoints is the longest convolution whose passes all stay in the first-level cache.
const cachedPoints = 128

// transformShape returns the rows in a batch, and the points in the buffer that it needs.
func (m mesh) transformShape() (batch, points int) {
	if m.radices() != nil {
		return lanes, 2*m.cells() + chunk
	}
	return kernel.Signals, m.convolutionLength()
}

// newTransform borrows a buffer of zeros. Sines need n ≥ 8.
func newTransform(m mesh, buffer []float64) transform {
	if m.radices() != nil {
		return newFourier(m)
	}
	return newBluestein(m, buffer)
}

// halveEnds applies the weights of the trapezoid rule to a batch of rows.
func (m mesh) halveEnds(rows []float64, stride, batch int) {
	for r := range batch {
		rows[r*stride] /= 2
		rows[r*stride+m.n-1] /= 2
	}
}

// turn returns exp(2πi·num/den). It reduces the angle in integers, where that is exact.
func turn(num, den int) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * float64(num%den) / float64(den))
	return complex(cos, sin)
}
