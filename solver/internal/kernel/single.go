package kernel

import "math"

// These kernels have weights in single precision, which halves their traffic. They compute in double precision.

// SubtractWeighted sets dst to from - weights·x, value by value. dst may be from or x.
func SubtractWeighted(dst, from []float64, weights []float32, x []float64) {
	n := len(dst)
	from, weights, x = from[:n], weights[:n], x[:n]
	done := vectorPart(n)
	switch {
	case done == 0:
	case active == avx512:
		subtractWeightedAVX512(&dst[0], &from[0], &weights[0], &x[0], done)
	default:
		subtractWeightedAVX2(&dst[0], &from[0], &weights[0], &x[0], done)
	}
	for i := done; i < n; i++ {
		dst[i] = lessProduct(from[i], weights[i], x[i])
	}
}

// SubtractTridiagonal sets dst to from - T·x, where T has the given diagonals. x has a value more at each end. dst may be from.
func SubtractTridiagonal(dst, from []float64, lower, diagonal, upper []float32, x []float64) {
	n := len(dst)
	from, lower, diagonal, upper, x = from[:n], lower[:n], diagonal[:n], upper[:n], x[:n+2]
	done := vectorPart(n)
	switch {
	case done == 0:
	case active == avx512:
		subtractTridiagonalAVX512(&dst[0], &from[0], &lower[0], &diagonal[0], &upper[0], &x[0], done)
	default:
		subtractTridiagonalAVX2(&dst[0], &from[0], &lower[0], &diagonal[0], &upper[0], &x[0], done)
	}
	for i := done; i < n; i++ {
		rest := lessProduct(from[i], lower[i], x[i])
		rest = lessProduct(rest, diagonal[i], x[i+1])
		dst[i] = lessProduct(rest, upper[i], x[i+2])
	}
}

func lessProduct(from float64, weight float32, x float64) float64 {
	return math.FMA(-float64(weight), x, from)
}

// AddSingles sets dst to from + scale·values. dst may be from.
func AddSingles(dst, from []float64, scale float64, values []float32) {
	n := len(dst)
	from, values = from[:n], values[:n]
	done := vectorPart(n)
	switch {
	case done == 0:
	case active == avx512:
		addSinglesAVX512(&dst[0], &from[0], &values[0], scale, done)
	default:
		addSinglesAVX2(&dst[0], &from[0], &values[0], scale, done)
	}
	for i := done; i < n; i++ {
		dst[i] = math.FMA(scale, float64(values[i]), from[i])
	}
}

// Round sets dst to scale·src in single precision, and adds to lost what the rounding took away.
func Round(dst []float32, scale float64, src, lost []float64) {
	n := len(src)
	dst, lost = dst[:n], lost[:n]
	done := vectorPart(n)
	switch {
	case done == 0:
	case active == avx512:
		roundAVX512(&dst[0], &src[0], &lost[0], scale, done)
	default:
		roundAVX2(&dst[0], &src[0], &lost[0], scale, done)
	}
	for i := done; i < n; i++ {
		exact := float64(scale * src[i])
		dst[i] = float32(exact)
		lost[i] += exact - float64(dst[i])
	}
}
