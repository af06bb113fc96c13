package poisson

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A transform takes a batch of rows to their modes along x. With N cells, it computes
// X[k] = Σ x[j]·sin(πjk/N) over the interior nodes or, on a reflected mesh, the trapezoid rule's
// Σ x[j]·cos(πjk/N) over all nodes. Either is its own inverse, but for a factor of N/2.
type transform interface {
	stages() int
	// apply does a share of one stage. The shares may run at the same time, once the stage before is complete.
	apply(b batch, stage int, own share)
}

// A batch is transformed in place. Each row must have room for n values rounded up to a multiple of 8.
type batch struct {
	rows         []float64
	stride, used int // the rows beyond those that are used are zero, and stay so
	buffer       []float64
}

// A share is one of some equal parts of a piece of work.
type share struct{ index, count int }

func (s share) of(n int) (from, to int) { return s.index * n / s.count, (s.index + 1) * n / s.count }

// mostShares returns into how many it pays to cut the stages of a batch.
func (m mesh) mostShares() int {
	const cellsPerShare, blocks = 256, 4 // the first pass leaves about so many
	if m.radices() == nil {
		return 1
	}
	return min(max(m.cells()/cellsPerShare, 1), blocks)
}

// cachedPoints is the longest convolution whose passes all stay in the first-level cache.
const cachedPoints = 128

// transformShape returns the rows in a batch, and the points in the buffer that it needs.
func (m mesh) transformShape() (rows, points int) {
	if m.radices() != nil {
		return lanes, 2*m.cells() + m.mostShares()*chunk
	}
	return kernel.Signals, m.convolutionLength()
}

// newTransform borrows a buffer. Sines need n ≥ 8.
func newTransform(m mesh, buffer []float64, arena *grid.Arena) transform {
	if m.radices() != nil {
		return newFourier(m, arena)
	}
	return newBluestein(m, buffer, arena)
}

// turn returns exp(2πi·num/den). It reduces the angle in integers, where that is exact.
func turn(num, den int) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * float64(num%den) / float64(den))
	return complex(cos, sin)
}
