package kernel

import "math"

// Weights turn differences into second derivatives: 1/hx², 1/hy² and 1/(4·hx·hy).
type Weights struct{ XX, YY, XY float64 }

// Extrema gathers figures over calls of [Residual], in any order. The zero value is empty.
type Extrema struct {
	// Eight lanes each of max |ρ|, max |2λ₊|, min(a+b, 0), and a sum that is 0 while all is finite.
	lanes [32]float64
}

const (
	rhoLane    = 0
	lambdaLane = 8
	traceLane  = 16
	poisonLane = 24
)

// Reduce returns max |ρ|, max |λ₊| and min(a+b, 0), or three NaNs if any ρ or λ₊ was not finite.
func (e *Extrema) Reduce() (rho, lambda, trace float64) {
	for i := range 8 {
		if e.lanes[poisonLane+i] != 0 {
			return math.NaN(), math.NaN(), math.NaN()
		}
		rho = max(rho, e.lanes[rhoLane+i])
		lambda = max(lambda, e.lanes[lambdaLane+i])
		trace = min(trace, e.lanes[traceLane+i])
	}
	return rho, lambda / 2, trace
}

// Residual sets dst to ρ = ab - c² - f, where a, b and c are the centred differences u_xx,
// u_yy and u_xy, and adds the row to e. The three rows of u start one node before dst and f,
// and end one after. dst must not overlap an input.
func Residual(dst, south, centre, north, f []float64, w Weights, e *Extrema) {
	n := len(dst)
	south, centre, north, f = south[:n+2], centre[:n+2], north[:n+2], f[:n]
	switch {
	case active == avx512 && n >= 8:
		residualAVX512(&dst[0], &south[0], &centre[0], &north[0], &f[0], &e.lanes[0], -w.XX, -w.YY, w.XY, n)
	case active >= avx2 && n >= 4:
		residualAVX2(&dst[0], &south[0], &centre[0], &north[0], &f[0], &e.lanes[0], -w.XX, -w.YY, w.XY, n)
	default:
		maxRho, maxLambda, minTrace := e.lanes[rhoLane], e.lanes[lambdaLane], e.lanes[traceLane]
		poison := e.lanes[poisonLane]
		for i := range dst {
			u := centre[i+1]
			a := float64(((u - centre[i]) + (u - centre[i+2])) * -w.XX)
			b := float64(((u - south[i+1]) + (u - north[i+1])) * -w.YY)
			c := ((north[i+2] - north[i]) - (south[i+2] - south[i])) * w.XY
			cc := float64(c * c)
			rho := math.FMA(a, b, -(cc + f[i]))
			lambda := a + b + math.Sqrt(math.FMA(a-b, a-b, 4*cc))
			dst[i] = rho
			poison += (rho + lambda) * 0
			if math.Abs(rho) > maxRho {
				maxRho = math.Abs(rho)
			}
			if math.Abs(lambda) > maxLambda {
				maxLambda = math.Abs(lambda)
			}
			if a+b < minTrace {
				minTrace = a + b
			}
		}
		e.lanes[rhoLane], e.lanes[lambdaLane], e.lanes[traceLane] = maxRho, maxLambda, minTrace
		e.lanes[poisonLane] = poison
	}
}

// Squares is a sum of squares, kept in eight lanes whatever the vector width.
type Squares [8]float64

// Sum adds up the lanes.
func (s *Squares) Sum() float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}

// AddScaled adds scale·src to dst, and the squares of those increments to s. dst may be src.
func AddScaled(dst, src []float64, scale float64, s *Squares) {
	src = src[:len(dst)]
	done := len(dst) &^ 7
	switch {
	case done == 0 || active == plain:
		done = 0
	case active == avx512:
		addScaledAVX512(&dst[0], &src[0], &s[0], scale, done)
	default:
		addScaledAVX2(&dst[0], &src[0], &s[0], scale, done)
	}
	for i := done; i < len(dst); i++ {
		t := float64(scale * src[i])
		dst[i] += t
		s[i&7] += float64(t * t)
	}
}

// Difference sets dst to (a - b)·scale. dst may be a or b.
func Difference(dst, a, b []float64, scale float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := len(dst) &^ 7
	switch {
	case done == 0 || active == plain:
		done = 0
	case active == avx512:
		differenceAVX512(&dst[0], &a[0], &b[0], scale, done)
	default:
		differenceAVX2(&dst[0], &a[0], &b[0], scale, done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = (a[i] - b[i]) * scale
	}
}

// Bounds returns the least and greatest of the values, or two NaNs if one is not finite.
func Bounds(values []float64) (lo, hi float64) {
	var lanes [16]float64 // the assembly's minima and maxima: they have the bounds of what it read
	done, width := len(values)&^7, 0
	switch {
	case done == 0 || active == plain:
		done = 0
	case active == avx512:
		boundsAVX512(&values[0], &lanes[0], done)
		width = 8
	default:
		boundsAVX2(&values[0], &lanes[0], done)
		width = 4
	}
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, part := range [2][]float64{lanes[:2*width], values[done:]} {
		for _, x := range part {
			if !(math.Abs(x) <= math.MaxFloat64) {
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
