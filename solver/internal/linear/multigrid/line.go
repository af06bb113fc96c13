package multigrid

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// A line is a factorised tridiagonal matrix. It holds the inverse pivots, and the two off-diagonals
// times minus those. All three are zero at a node that is no unknown.
type line struct{ lower, inverse, upper []float32 }

const factorCount = 3

// factorise takes the three diagonals of the matrix. A pivot that is too small beside the given diagonal
// gives way to it, so that a singular matrix has a smoother too.
func (d line) factorise(bands *[3][]float64, diagonal []float64) {
	n := len(d.inverse)
	lower, middle, upper, diagonal := bands[0][:n], bands[1][:n], bands[2][:n], diagonal[:n]
	d.lower, d.upper = d.lower[:n], d.upper[:n]
	pivot, above := 1.0, 0.0
	for i := range d.inverse {
		pivot = middle[i] - lower[i]*above/pivot
		if !(pivot > leastPivot*diagonal[i]) { // or is NaN
			pivot = diagonal[i]
		}
		if diagonal[i] == 0 {
			pivot = math.Inf(1)
		}
		inverse := 1 / pivot
		above = upper[i]
		d.lower[i], d.inverse[i], d.upper[i] = float32(-lower[i]*inverse), float32(inverse), float32(-above*inverse)
	}
}

// solve works in place.
func (d line) solve(x []float64) { kernel.SolveLine(x, d.lower, d.inverse, d.upper) }

// negatedInverse sets the seven middle diagonals of minus the inverse, each by its rows from the
// given index on. They and the spare row must be zero.
func (d line) negatedInverse(bands [][]float64, from int, spare []float64) {
	n := len(d.inverse)
	// An entry left of the diagonal is -left times the next in its row, and one above it is -up times the next in its column.
	diagonal, left := bands[inverseReach][from:][:n], spare[from:][:n]
	next := -float64(d.inverse[n-1])
	diagonal[n-1] = next
	for i := n - 2; i >= 0; i-- {
		inverse, toLeft := float64(d.inverse[i]), 0.0
		if d.inverse[i+1] != 0 {
			toLeft = -float64(d.lower[i+1]) * inverse / float64(d.inverse[i+1])
		}
		next = -inverse - float64(d.upper[i])*toLeft*next
		left[i], diagonal[i] = toLeft, next
	}
	for k := 1; k <= inverseReach; k++ {
		below, nearer := bands[inverseReach-k][from:][:n], bands[inverseReach-k+1]
		kernel.SubtractProducts(below, below, nearer[from:], spare[from-k:])
	}
	up := left
	clear(up)
	kernel.AddSingles(up, up, -1, d.upper)
	for k := 1; k <= inverseReach; k++ {
		above, nearer := bands[inverseReach+k][from:][:n], bands[inverseReach+k-1]
		kernel.SubtractProducts(above, above, nearer[from+1:], up)
	}
}
