package kernel

import "math"

const (
	// tiny keeps a denominator from zero, and bounds the numbers that have lost no digits to underflow.
	tiny = 1e-280
	// Below these fractions of their scale, a cubic's constant and a determinant are largely rounding.
	doubleRoot, singular = 1e-4, 1e-12
	// cubeRootBias, added to a third of a number's bits, gives its cube root within 4%.
	cubeRootBias = 0x2A9F7893 << 32
	// The Newton steps that bring the largest eigenvalue to half precision, and the shift to full.
	largestSteps, shiftSteps = 3, 4
)

// A cubic is the characteristic polynomial of H = mean·I + B, where B has no trace:
//
//	det(B + (radius + y)·I) = y²·(y + 3·radius) - 2·radius³ + det B.
//
// Its turning points put mean ± radius between the eigenvalues of H.
type cubic struct{ mean, radius, cube, det float64 } // cube is 2·radius³, and det is det B

func (h Hessian3) cubic() cubic {
	mean := float64(h.trace() * (1.0 / 3))
	b := h.shifted(-mean)
	diagonal := math.FMA(b.ZZ, b.ZZ, math.FMA(b.YY, b.YY, b.XX*b.XX))
	mixed := math.FMA(b.YZ, b.YZ, math.FMA(b.XZ, b.XZ, b.XY*b.XY))
	square := float64(math.FMA(diagonal, 0.5, mixed) * (1.0 / 3))
	radius := math.Sqrt(square)
	return cubic{mean, radius, float64((square + square) * radius), b.determinant()}
}

// root solves y²·(y + 3·radius) = constant by Newton's method, from an estimate of y that
// is needed only beside 3·radius. The first iterate is then within 8%.
func (c cubic) root(constant, estimate float64, steps int) float64 {
	triple := float64(3 * c.radius)
	y := math.Sqrt(constant / (triple + estimate + tiny))
	for range steps {
		y = math.FMA(y*y, math.FMA(y, 2, triple), constant) / math.FMA(y, math.FMA(y, 3, triple+triple), tiny)
	}
	return y
}

// largest returns the largest eigenvalue. It loses half its digits if it is repeated.
func (c cubic) largest() float64 {
	return c.mean + c.radius + c.root(max(c.cube+c.det, 0), float64(0.5*c.radius), largestSteps)
}

// shiftedMean returns mean + t for the shift t, and whether it is correct to rounding.
func (c cubic) shiftedMean(f float64) (mean float64, sure bool) {
	constant := math.Abs(c.cube - c.det + max(f, 0))
	// The shifts add up to a third of the bits: 1/4 + 1/16 + 1/64 + …
	third := math.Float64bits(constant) >> 2
	third += third >> 2
	third += third >> 4
	third += third >> 8
	y := c.root(constant, math.Float64frombits(third+cubeRootBias), shiftSteps)
	return c.radius + y, constant >= math.FMA(c.cube, doubleRoot, tiny)
}

// convex reports whether H, whose determinant is given, is positive definite beyond doubt.
func (c cubic) convex(det float64) bool {
	return c.mean >= c.radius && det >= math.FMA(c.mean*c.mean, c.mean*singular, tiny)
}

// Eigenvalues returns the least and the largest, correct to the rounding of the largest entry.
func (h Hessian3) Eigenvalues() (least, largest float64) {
	least, _, largest = h.spectrum()
	return least, largest
}

// spectrum returns the eigenvalues in rising order, by Jacobi's rotations.
func (h Hessian3) spectrum() (least, middle, largest float64) {
	size := math.Abs(h.XX) + math.Abs(h.YY) + math.Abs(h.ZZ) + math.Abs(h.XY) + math.Abs(h.XZ) + math.Abs(h.YZ)
	if !Finite(size) {
		return math.NaN(), math.NaN(), math.NaN()
	}
	negligible := size * (Epsilon / 8)
	for math.Abs(h.XY) > negligible || math.Abs(h.XZ) > negligible || math.Abs(h.YZ) > negligible {
		if math.Abs(h.XY) > negligible {
			cot := (h.YY - h.XX) / (2 * h.XY)
			tan := math.Copysign(1/(math.Abs(cot)+math.Sqrt(math.FMA(cot, cot, 1))), cot)
			cos := 1 / math.Sqrt(math.FMA(tan, tan, 1))
			h.XX, h.YY, h.XY = math.FMA(-tan, h.XY, h.XX), math.FMA(tan, h.XY, h.YY), 0
			h.XZ, h.YZ = cos*math.FMA(-tan, h.YZ, h.XZ), cos*math.FMA(tan, h.XZ, h.YZ)
		}
		h = Hessian3{h.YY, h.ZZ, h.XX, h.YZ, h.XY, h.XZ} // renaming the axes brings the next pair forward
	}
	lo, hi := min(h.XX, h.YY), max(h.XX, h.YY)
	return min(lo, h.ZZ), max(lo, min(hi, h.ZZ)), max(hi, h.ZZ)
}

// shiftFromEigenvalues solves z·(z + a)·(z + b) = f for the least eigenvalue z of H + tI.
// Newton's iterates fall to the root from any upper bound.
func (h Hessian3) shiftFromEigenvalues(f float64) float64 {
	least, middle, largest := h.spectrum()
	if f <= 0 {
		return -least
	}
	a, b := middle-least, largest-least
	z := min(math.Cbrt(f), math.Sqrt(f)/math.Sqrt(b), f/a/b)
	for {
		others := float64((z + a) * (z + b))
		next := z - math.FMA(z, others, -f)/math.FMA(z, (z+a)+(z+b), others)
		if !(next < z) {
			return z - least
		}
		z = next
	}
}
