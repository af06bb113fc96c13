package kernel

import "math"

// The mirrored kernels multiply by a matrix of [Lanes] × [Lanes] whose first eight columns are even
// about its middle row, and whose others are odd. That takes half the work of a [Product], and only
// the upper half of the matrix.
const half = Lanes / 2

// A Mirrored is the upper half of such a matrix, by rows.
type Mirrored [half * Lanes]float64

// ToModes sets point x of modes to column x of [Lanes] rows, times the matrix. It overwrites the rows.
// cols must be a positive multiple of 8.
func ToModes(modes, rows []float64, stride int, m *Mirrored, cols int) {
	if cols%wideLanes != 0 || cols <= 0 || stride < cols {
		panic("kernel: bad shape of a mirrored product")
	}
	_, _ = modes[cols*Lanes-1], rows[(Lanes-1)*stride+cols-1] // checks the bounds
	switch active {
	case avx512:
		toModesAVX512(&modes[0], &rows[0], stride, &m[0], cols)
	case avx2:
		toModesAVX2(&modes[0], &rows[0], stride, &m[0], cols)
	default:
		for x := range cols {
			var sums [Lanes]float64
			for r := range half {
				upper, lower := &rows[r*stride+x], &rows[(Lanes-1-r)*stride+x]
				*upper, *lower = *upper+*lower, *upper-*lower
				for q := range half {
					sums[q] = math.FMA(*upper, m[r*Lanes+q], sums[q])
					sums[half+q] = math.FMA(*lower, m[r*Lanes+half+q], sums[half+q])
				}
			}
			*point(modes, x) = sums
		}
	}
}

// FromModes sets [Lanes] rows to the matrix times as many rows of modes. cols must be a positive multiple of 16.
func FromModes(rows []float64, stride int, m *Mirrored, modes []float64, modeRow, cols int) {
	if cols%Lanes != 0 || min(cols, stride, modeRow) <= 0 {
		panic("kernel: bad shape of a mirrored product")
	}
	_, _ = rows[(Lanes-1)*stride+cols-1], modes[(Lanes-1)*modeRow+cols-1] // checks the bounds
	switch active {
	case avx512:
		fromModesAVX512(&rows[0], stride, &m[0], &modes[0], modeRow, cols)
	case avx2:
		fromModesAVX2(&rows[0], stride, &m[0], &modes[0], modeRow, cols)
	default:
		for r := range half {
			for x := range cols {
				var even, odd float64
				for q := range half {
					even = math.FMA(m[r*Lanes+q], modes[q*modeRow+x], even)
					odd = math.FMA(m[r*Lanes+half+q], modes[(half+q)*modeRow+x], odd)
				}
				rows[r*stride+x], rows[(Lanes-1-r)*stride+x] = even+odd, even-odd
			}
		}
	}
}
