//go:build !amd64 || purego

package kernel

func detect() isa { return plain }

// Without assembly these are never called; they let the dispatch compile everywhere.
var (
	residualAVX2, residualAVX512     func(dst *float64, south *float64, centre *float64, north *float64, f *float64, extrema *float64, xx float64, yy float64, xy float64, n int)
	addScaledAVX2, addScaledAVX512   func(dst *float64, src *float64, squares *float64, scale float64, n int)
	differenceAVX2, differenceAVX512 func(dst *float64, a *float64, b *float64, scale float64, n int)
	productAVX2, productAVX512       func(c *float64, cRow int, a *float64, aRow int, aCol int, b *float64, bRow int, rows int, cols int, depth int)
	transposeAVX2, transposeAVX512   func(dst *float64, dstRow int, src *float64, srcRow int, rows int, cols int)
	eliminateAVX2, eliminateAVX512   func(dst *float64, src *float64, pivots *float64, carry *float64, a *float64, b *float64, weights *float64, n int)
	substituteAVX2, substituteAVX512 func(last *float64, lastPivots *float64, carry *float64, n int)
	splitAVX2, splitAVX512           func(data *float64, twiddles *complex128, quarter int, n int)
	mergeAVX2, mergeAVX512           func(data *float64, twiddles *complex128, quarter int, n int)
	pairsAVX2, pairsAVX512           func(data *float64, n int)
	modulateAVX2, modulateAVX512     func(data *float64, factors *complex128, n int)
	boundsAVX2, boundsAVX512         func(values *float64, lanes *float64, n int)
)
