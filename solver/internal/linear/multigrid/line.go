package multigrid

import "github.com/masweep/masweep/solver/internal/kernel"

// A line is a factorised tridiagonal matrix. It holds the inverse pivots, and the two off-diagonals
// times minus those. All three are zero at a node that is no unknown.
type line struct{ lower, inverse, upper []float64 }

// factorise takes the three diagonals in place. A pivot that is too small beside the given diagonal
// gives way to it, so that a singular matrix has a smoother too.
func (d line) factorise(diagonal []float64) {
	upper := 0.0
	for i, pivot := range d.inverse {
		pivot += d.lower[i] * upper
		if !(pivot > leastPivot*diagonal[i]) { // or is NaN
			pivot = diagonal[i]
		}
		inverse := 0.0
		if diagonal[i] != 0 {
			inverse = 1 / pivot
		}
		upper = -d.upper[i] * inverse
		d.lower[i] = -d.lower[i] * inverse
		d.inverse[i], d.upper[i] = inverse, upper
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
	diagonal[n-1] = -d.inverse[n-1]
	for i := n - 2; i >= 0; i-- {
		if d.inverse[i+1] != 0 {
			left[i] = -d.lower[i+1] * (d.inverse[i] / d.inverse[i+1])
		}
		diagonal[i] = -d.inverse[i] - d.upper[i]*left[i]*diagonal[i+1]
	}
	for k := 1; k <= inverseReach; k++ {
		below, nearer := bands[inverseReach-k][from:][:n], bands[inverseReach-k+1]
		kernel.SubtractProducts(below, below, nearer[from:], spare[from-k:])
	}
	up := left
	kernel.Combine(up, -1, d.upper, 0, d.upper)
	for k := 1; k <= inverseReach; k++ {
		above, nearer := bands[inverseReach+k][from:][:n], bands[inverseReach+k-1]
		kernel.SubtractProducts(above, above, nearer[from+1:], up)
	}
}
