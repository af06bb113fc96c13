package kernel

// SubtractProducts sets dst to from - a·b, value by value. dst may be any of the others.
func SubtractProducts(dst, from, a, b []float64) {
	from, a, b = from[:len(dst)], a[:len(dst)], b[:len(dst)]
	done := vectorPart(len(dst))
	switch {
	case done == 0:
	case active == avx512:
		subtractProductsAVX512(&dst[0], &from[0], &a[0], &b[0], done)
	default:
		subtractProductsAVX2(&dst[0], &from[0], &a[0], &b[0], done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = from[i] - float64(a[i]*b[i])
	}
}
