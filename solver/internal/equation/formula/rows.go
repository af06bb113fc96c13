package formula

import "math"

// apply sets dst to an operation on the rows a, b and c, any of which may be dst.
func apply(o op, index int32, dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch o {
	case opAdd:
		addRows(dst, a, b)
	case opSub:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case opMul:
		mulRows(dst, a, b)
	case opMulAdd:
		mulAddRows(dst, a, b, c)
	case opMulMul:
		mulMulRows(dst, a, b, c)
	case opDiv:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	case opNeg:
		for i := range dst {
			dst[i] = -a[i]
		}
	case opAbs:
		for i := range dst {
			dst[i] = math.Abs(a[i])
		}
	case opSqrt:
		for i := range dst {
			dst[i] = math.Sqrt(a[i])
		}
	case opPow:
		for i := range dst {
			dst[i] = power(a[i], b[i])
		}
	case opAtan2:
		for i := range dst {
			dst[i] = math.Atan2(a[i], b[i])
		}
	case opCall:
		f := elementary[index].value
		for i := range dst {
			dst[i] = f(a[i])
		}
	case opCopy:
		copy(dst, a)
	default:
		applyComparison(o, dst, a, b, c)
	}
}

// applyComparison is apply for the operations that compare.
func applyComparison(o op, dst, a, b, c []float64) {
	switch o {
	case opMin:
		for i := range dst {
			dst[i] = min(a[i], b[i])
		}
	case opMax:
		for i := range dst {
			dst[i] = max(a[i], b[i])
		}
	case opLess:
		for i := range dst {
			dst[i] = pick(a[i] < b[i], 1, 0)
		}
	case opAtMost:
		for i := range dst {
			dst[i] = pick(a[i] <= b[i], 1, 0)
		}
	case opEqual:
		for i := range dst {
			dst[i] = pick(a[i] == b[i], 1, 0)
		}
	default:
		for i := range dst {
			dst[i] = pick(a[i] != 0, b[i], c[i])
		}
	}
}

func pick(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

// power is math.Pow, with short cuts for the exponents of curvature and optics.
func power(a, b float64) float64 {
	switch b {
	case 2:
		return a * a
	case 1.5:
		return a * math.Sqrt(a)
	}
	return math.Pow(a, b)
}

// Most of a program is sums and products, so their loops are unrolled.

func addRows(dst, a, b []float64) {
	a, b = a[:len(dst):len(dst)], b[:len(dst):len(dst)]
	i := 0
	for ; i < len(dst)-3; i += 4 {
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a[i]+b[i], a[i+1]+b[i+1], a[i+2]+b[i+2], a[i+3]+b[i+3]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] + b[i]
	}
}

func mulRows(dst, a, b []float64) {
	a, b = a[:len(dst):len(dst)], b[:len(dst):len(dst)]
	i := 0
	for ; i < len(dst)-3; i += 4 {
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a[i]*b[i], a[i+1]*b[i+1], a[i+2]*b[i+2], a[i+3]*b[i+3]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

func mulMulRows(dst, a, b, c []float64) {
	a, b, c = a[:len(dst):len(dst)], b[:len(dst):len(dst)], c[:len(dst):len(dst)]
	i := 0
	for ; i < len(dst)-3; i += 4 {
		dst[i], dst[i+1] = a[i]*b[i]*c[i], a[i+1]*b[i+1]*c[i+1]
		dst[i+2], dst[i+3] = a[i+2]*b[i+2]*c[i+2], a[i+3]*b[i+3]*c[i+3]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] * b[i] * c[i]
	}
}

// mulAddRows rounds each product, as mulRows does, on every machine.
func mulAddRows(dst, a, b, c []float64) {
	a, b, c = a[:len(dst):len(dst)], b[:len(dst):len(dst)], c[:len(dst):len(dst)]
	i := 0
	for ; i < len(dst)-3; i += 4 {
		dst[i], dst[i+1] = float64(a[i]*b[i])+c[i], float64(a[i+1]*b[i+1])+c[i+1]
		dst[i+2], dst[i+3] = float64(a[i+2]*b[i+2])+c[i+2], float64(a[i+3]*b[i+3])+c[i+3]
	}
	for ; i < len(dst); i++ {
		dst[i] = float64(a[i]*b[i]) + c[i]
	}
}
