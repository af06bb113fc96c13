package kernel

import "math"

// Squares is a sum of squares or other products, kept in eight lanes whatever the vector width.
type Squares [wideLanes]float64

// Sum adds up the lanes.
func (s *Squares) Sum() float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}

// AddScaled adds scale·src to dst, and the squares of those increments to s. dst may be src.
func AddScaled(dst, src []float64, scale float64, s *Squares) {
	src = src[:len(dst)]
	done := vectorPart(len(dst))
	switch {
	case done == 0:
	case active == avx512:
		addScaledAVX512(&dst[0], &src[0], &s[0], scale, done)
	default:
		addScaledAVX2(&dst[0], &src[0], &s[0], scale, done)
	}
	for i := done; i < len(dst); i++ {
		t := float64(scale * src[i])
		dst[i] += t
		s[i&(wideLanes-1)] += float64(t * t)
	}
}

// Difference sets dst to (a - b)·scale. dst may be a or b.
func Difference(dst, a, b []float64, scale float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := vectorPart(len(dst))
	switch {
	case done == 0:
	case active == avx512:
		differenceAVX512(&dst[0], &a[0], &b[0], scale, done)
	default:
		differenceAVX2(&dst[0], &a[0], &b[0], scale, done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = (a[i] - b[i]) * scale
	}
}

// Combine sets dst to alpha·a + beta·b. dst may be a or b.
func Combine(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := vectorPart(len(dst))
	switch {
	case done == 0:
	case active == avx512:
		combineAVX512(&dst[0], &a[0], &b[0], alpha, beta, done)
	default:
		combineAVX2(&dst[0], &a[0], &b[0], alpha, beta, done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = math.FMA(beta, b[i], alpha*a[i])
	}
}

// Dot adds the products of a and b to s.
func Dot(a, b []float64, s *Squares) {
	b = b[:len(a)]
	done := vectorPart(len(a))
	switch {
	case done == 0:
	case active == avx512:
		dotAVX512(&a[0], &b[0], &s[0], done)
	default:
		dotAVX2(&a[0], &b[0], &s[0], done)
	}
	for i := done; i < len(a); i++ {
		s[i&(wideLanes-1)] += float64(a[i] * b[i])
	}
}

// Bounds returns the least and greatest of the values, or two NaNs if one is not finite.
func Bounds(values []float64) (lo, hi float64) {
	var lanes [2 * wideLanes]float64 // the assembly's minima and maxima: they have the bounds of what it read
	done, width := vectorPart(len(values)), 0
	switch {
	case done == 0:
	case active == avx512:
		boundsAVX512(&values[0], &lanes[0], done)
		width = wideLanes
	default:
		boundsAVX2(&values[0], &lanes[0], done)
		width = narrowLanes
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, part := range [2][]float64{lanes[:2*width], values[done:]} {
		for _, x := range part {
			if !Finite(x) {
				return math.NaN(), math.NaN()
			}
			if x < lo {
				lo = x
			}
			if x > hi {
				hi = x
			}
		}
	}
	return lo + 0, hi + 0 // adding zero settles the sign of a zero
}
