package kernel

import "math"

// SolveLine solves with a factorised tridiagonal matrix, in place: x[i] = inverse[i]·x[i] + lower[i]·x[i-1] upwards, and
// then x[i] += upper[i]·x[i+1] downwards. It takes four nodes at a time, of which only one waits for the four before.
func SolveLine(x []float64, lower, inverse, upper []float32) {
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
		var a, factor four
		for k := range a {
			a[k], factor[k] = x[i+k]*float64(inverse[i+k]), float64(lower[i+k])
		}
		x[i], x[i+1], x[i+2], x[i+3] = fourTerms(a, factor, carry)
		carry = x[i+3]
	}
	for i := whole; i < n; i++ {
		carry = math.FMA(float64(lower[i]), carry, x[i]*float64(inverse[i]))
		x[i] = carry
	}

	carry = 0
	for i := n - 1; i >= whole; i-- {
		carry = math.FMA(float64(upper[i]), carry, x[i])
		x[i] = carry
	}
	if vector {
		lineDownAVX2(&x[whole-narrowLanes], &upper[whole-narrowLanes], carry, whole)
		return
	}
	for i := whole - 1; i > 0; i -= narrowLanes {
		var a, factor four
		for k := range a {
			a[k], factor[k] = x[i-k], float64(upper[i-k])
		}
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
