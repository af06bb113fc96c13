package kernel

import "math"

// SubtractTridiagonal sets dst to from - T·x, where T has the given diagonals. x has a value more at each end. dst may be from.
func SubtractTridiagonal(dst, from, lower, diagonal, upper, x []float64) {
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
		dst[i] = from[i] - float64(lower[i]*x[i]) - float64(diagonal[i]*x[i+1]) - float64(upper[i]*x[i+2])
	}
}

// SolveLine solves with a factorised tridiagonal matrix, in place: x[i] = inverse[i]·x[i] + lower[i]·x[i-1] upwards, and
// then x[i] += upper[i]·x[i+1] downwards. It takes four nodes at a time, of which only one waits for the four before.
func SolveLine(x, lower, inverse, upper []float64) {
	n := len(x)
	lower, inverse, upper = lower[:n], inverse[:n], upper[:n]
	whole := n &^ (narrowLanes - 1)
	vector := active != plain && whole > 0

	carry := 0.0
	if vector {
		lineUpAVX2(&x[0], &lower[0], &inverse[0], whole)
		carry = x[whole-1]
	}
	for i := 0; i < whole && !vector; i += narrowLanes {
		a := four{x[i] * inverse[i], x[i+1] * inverse[i+1], x[i+2] * inverse[i+2], x[i+3] * inverse[i+3]}
		x[i], x[i+1], x[i+2], x[i+3] = fourTerms(a, four(lower[i:]), carry)
		carry = x[i+3]
	}
	for i := whole; i < n; i++ {
		carry = float64(x[i]*inverse[i]) + float64(lower[i]*carry)
		x[i] = carry
	}

	carry = 0
	for i := n - 1; i >= whole; i-- {
		carry = x[i] + float64(upper[i]*carry)
		x[i] = carry
	}
	if vector {
		lineDownAVX2(&x[whole-narrowLanes], &upper[whole-narrowLanes], carry, whole)
		return
	}
	for i := whole - 1; i > 0; i -= narrowLanes {
		a, factor := four{x[i], x[i-1], x[i-2], x[i-3]}, four{upper[i], upper[i-1], upper[i-2], upper[i-3]}
		x[i], x[i-1], x[i-2], x[i-3] = fourTerms(a, factor, carry)
		carry = x[i-3]
	}
}

type four [narrowLanes]float64

// fourTerms returns four terms of x[i] = a[i] + factor[i]·x[i-1]. It joins the steps in pairs, and then the pairs.
func fourTerms(a, factor four, carry float64) (x0, x1, x2, x3 float64) {
	join := func(i, earlier int) {
		a[i], factor[i] = math.FMA(factor[i], a[earlier], a[i]), factor[i]*factor[earlier]
	}
	join(1, 0)
	join(3, 2)
	join(2, 1)
	join(3, 1)
	term := func(i int) float64 { return math.FMA(factor[i], carry, a[i]) }
	return term(0), term(1), term(2), term(3)
}
