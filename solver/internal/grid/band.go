package grid

const (
	// BandHeight is the number of rows in a band of a plane grid: a strip of the fast Poisson
	// solver, and the separator above it.
	BandHeight = 17

	// MaxPiece is the greatest length of a piece of a row.
	MaxPiece = 1024
)

// Bands returns the number of bands in n rows, which bounds the useful number of threads.
func Bands(n int) int { return (n + BandHeight - 1) / BandHeight }

// BandRows returns the first row of a band, and the row after its last. The n rows count from 1.
func BandRows(n, band int) (first, end int) {
	return band*BandHeight + 1, min((band+1)*BandHeight, n) + 1
}
