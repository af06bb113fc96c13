package kernel

import "math"

// A Hessian3 is a symmetric 3 × 3 matrix of second derivatives.
type Hessian3 struct{ XX, YY, ZZ, XY, XZ, YZ float64 }

// Weights3 turn differences into second derivatives in three dimensions.
type Weights3 struct {
	// The first three are negated, so that the assembly can subtract neighbours from memory.
	xx, yy, zz, xy, xz, yz float64
}

// NewWeights3 returns those of a mesh with the given spacings.
func NewWeights3(h [3]float64) Weights3 {
	x, y, z := h[0], h[1], h[2]
	return Weights3{-1 / (x * x), -1 / (y * y), -1 / (z * z), 1 / (4 * x * y), 1 / (4 * x * z), 1 / (4 * y * z)}
}

// Hessian returns the centred differences at u[i]. Rows lie row apart, and planes plane apart.
func (w Weights3) Hessian(u []float64, i, row, plane int) Hessian3 {
	second := func(a int) float64 { return (u[i] - u[i-a]) + (u[i] - u[i+a]) }
	mixed := func(a, b int) float64 { return (u[i+b+a] - u[i+b-a]) - (u[i-b+a] - u[i-b-a]) }
	return Hessian3{
		float64(second(1) * w.xx), float64(second(row) * w.yy), float64(second(plane) * w.zz),
		float64(mixed(1, row) * w.xy), float64(mixed(1, plane) * w.xz), float64(mixed(row, plane) * w.yz),
	}
}

// Residual3 sets dst[k] to [Hessian3.Residual] at u[first+k] with f[k]. dst must not overlap an input.
func Residual3(dst, u []float64, first, row, plane int, f []float64, form Form, w Weights3, e *Extrema) {
	n := len(dst)
	set := stencilISA(n)
	if set == plain {
		for k := range dst {
			dst[k] = w.Hessian(u, first+k, row, plane).Residual(f[k], form, e)
		}
		return
	}
	if min(row, plane) <= 0 {
		panic("kernel: bad strides of a stencil")
	}
	_, _, _ = u[first-row-plane], u[first+n-1+row+plane], f[n-1] // checks the bounds
	d, c, r, l := &dst[0], &u[first], &f[0], &e.lanes[0]
	wide := set == avx512
	switch {
	case form.kind == determinant && wide:
		determinant3AVX512(d, c, r, &w.xx, l, row, plane, n)
	case form.kind == determinant:
		determinant3AVX2(d, c, r, &w.xx, l, row, plane, n)
	case form.kind == squareRoot && wide:
		squareRoot3AVX512(d, c, r, &w.xx, l, row, plane, n)
	case form.kind == squareRoot:
		squareRoot3AVX2(d, c, r, &w.xx, l, row, plane, n)
	case wide:
		penalised3AVX512(d, c, r, &w.xx, l, row, plane, n)
	default:
		penalised3AVX2(d, c, r, &w.xx, l, row, plane, n)
	}
	if form.kind == determinant {
		return
	}
	// The assembly leaves NaN where it is not sure.
	var squares Squares
	Dot(dst, dst, &squares)
	if !math.IsNaN(squares.Sum()) {
		return
	}
	for k, x := range dst {
		if math.IsNaN(x) {
			dst[k] = w.Hessian(u, first+k, row, plane).fromEigenvalues(f[k], form, e)
		}
	}
}

// Residual returns the residual at one node, and adds the node to e. In three dimensions:
//
//   - [Determinant] is det H - f. High is the size of the largest eigenvalue. Low lies between the
//     two least, so it is negative at a root with f > 0 that is not convex.
//   - [SquareRoot] is -2t, for the shift t with det(H + tI) = max(f, 0) and H + tI ⪰ 0. High is the
//     mean eigenvalue of H + tI, and low is half the trace of H.
//   - [Penalised] is Π max(λ, 0) - f + m·Σ min(λ, 0). High and low are the extreme eigenvalues.
//
// High has about eight correct digits, and the residual is correct to rounding.
func (h Hessian3) Residual(f float64, form Form, e *Extrema) float64 {
	c, det := h.cubic(), h.determinant()
	rho := det - f
	out, high, low, sure := rho, 0.0, 0.0, true
	switch form.kind {
	case determinant:
		high, low = math.Abs(c.largest()), c.mean-c.radius
	case squareRoot:
		high, sure = c.shiftedMean(f)
		out, low = 2*(c.mean-high), 1.5*c.mean
	case penalised:
		high, sure = c.largest(), c.convex(det)
	}
	e.Add(rho, 2*high, 2*low)
	if form.kind != determinant && (!sure || math.IsNaN(out)) {
		return h.fromEigenvalues(f, form, e)
	}
	return out
}

func (e *Extrema) lower(x float64) {
	if x < e.lanes[lowLane] {
		e.lanes[lowLane] = x
	}
}

// fromEigenvalues is the slow way to the residual, for nodes where the cubic would lose digits.
func (h Hessian3) fromEigenvalues(f float64, form Form, e *Extrema) float64 {
	if form.kind == squareRoot {
		return -2 * h.shiftFromEigenvalues(f)
	}
	a, b, c := h.spectrum()
	e.lower(2 * a)
	return math.FMA(min(a, 0)+min(b, 0)+min(c, 0), form.penalty, float64(max(a, 0)*max(b, 0)*max(c, 0))-f)
}

// Derivatives returns those of the [Determinant] or [SquareRoot] residual by each of the six
// entries and by f. Where the shift has no derivative, they are a mean of its one-sided ones.
func (h Hessian3) Derivatives(f float64, form Form) (by Hessian3, byF float64) {
	if form.kind != squareRoot {
		return h.cofactors().scaled(1, 2), -1
	}
	c := h.cubic()
	mean, sure := c.shiftedMean(f)
	t := mean - c.mean
	if !sure {
		t = h.shiftFromEigenvalues(f)
	}
	h = h.shifted(t)
	size := h.trace()
	if size < tiny {
		return Hessian3{}.shifted(2.0 / 3), 0
	}
	h = h.scaled(1/size, 1/size)
	cofactors := h.cofactors()
	sum := cofactors.trace()
	if sum < singular { // H + tI has rank one, and I - H projects onto its null space
		return h.scaled(-1, -2).shifted(1), 0
	}
	if f > 0 {
		byF = -2 / (sum * size * size)
	}
	return cofactors.scaled(2/sum, 4/sum), byF
}

func (h Hessian3) trace() float64 { return h.XX + h.YY + h.ZZ }

func (h Hessian3) shifted(t float64) Hessian3 {
	return Hessian3{h.XX + t, h.YY + t, h.ZZ + t, h.XY, h.XZ, h.YZ}
}

func (h Hessian3) scaled(diagonal, mixed float64) Hessian3 {
	return Hessian3{h.XX * diagonal, h.YY * diagonal, h.ZZ * diagonal, h.XY * mixed, h.XZ * mixed, h.YZ * mixed}
}

// minor returns ab - cd.
func minor(a, b, c, d float64) float64 { return math.FMA(-c, d, a*b) }

func (h Hessian3) cofactors() Hessian3 {
	return Hessian3{
		minor(h.YY, h.ZZ, h.YZ, h.YZ), minor(h.XX, h.ZZ, h.XZ, h.XZ), minor(h.XX, h.YY, h.XY, h.XY),
		minor(h.XZ, h.YZ, h.XY, h.ZZ), minor(h.XY, h.YZ, h.XZ, h.YY), minor(h.XY, h.XZ, h.YZ, h.XX),
	}
}

func (h Hessian3) determinant() float64 {
	sum := h.XX * minor(h.YY, h.ZZ, h.YZ, h.YZ)
	sum = math.FMA(h.XY, minor(h.XZ, h.YZ, h.XY, h.ZZ), sum)
	return math.FMA(h.XZ, minor(h.XY, h.YZ, h.XZ, h.YY), sum)
}
