package kernel

import "math"

// Weights turn differences into second derivatives: 1/hx², 1/hy² and 1/(4·hx·hy).
type Weights struct{ XX, YY, XY float64 }

// NewWeights returns those of a mesh.
func NewWeights(hx, hy float64) Weights {
	return Weights{1 / (hx * hx), 1 / (hy * hy), 1 / (4 * hx * hy)}
}

// Hessian returns the centred differences a = u_xx, b = u_yy and c = u_xy at node i+1 of the
// middle one of three rows.
func (w Weights) Hessian(south, centre, north []float64, i int) (a, b, c float64) {
	u := centre[i+1]
	return float64(((u - centre[i]) + (u - centre[i+2])) * -w.XX),
		float64(((u - south[i+1]) + (u - north[i+1])) * -w.YY),
		((north[i+2] - north[i]) - (south[i+2] - south[i])) * w.XY
}

// A Form is a way to write the equation's residual. With g = sqrt((a-b)² + 4c²), the Hessian's
// eigenvalues are λ± = (a + b ± g)/2. Each form also gathers a high and a low figure.
type Form struct {
	kind    formKind
	penalty float64
}

type formKind int

const (
	determinant formKind = iota
	squareRoot
	penalised
)

// Determinant is ρ = ab - c² - f. High is |λ₊|, and low is (a+b)/2.
func Determinant() Form { return Form{kind: determinant} }

// SquareRoot is a + b - s with s = sqrt(g² + 4·max(f, 0)). High is s/2, and low is (a+b)/2.
func SquareRoot() Form { return Form{kind: squareRoot} }

// Penalised is max(λ₊, 0)·max(λ₋, 0) - f + m·(min(λ₊, 0) + min(λ₋, 0)). High is λ₊, and low is λ₋.
func Penalised(m float64) Form { return Form{penalised, m} }

// Extrema gathers figures over calls of [Residual], in any order. The zero value is empty.
type Extrema struct {
	// Eight lanes each of max |ρ|, twice the high and the low figure, and a sum that is 0 while ρ is finite.
	lanes [4 * wideLanes]float64
}

const (
	rhoLane = iota * wideLanes
	highLane
	lowLane
	poisonLane
)

// Reduce returns max |ab - c² - f|, max(high, 0) and min(low, 0), or three NaNs if one was not finite.
func (e *Extrema) Reduce() (rho, high, low float64) {
	poison := 0.0
	for i := range wideLanes {
		rho = max(rho, e.lanes[rhoLane+i])
		high = max(high, e.lanes[highLane+i])
		low = min(low, e.lanes[lowLane+i])
		poison += e.lanes[poisonLane+i]
	}
	if poison != 0 || high > math.MaxFloat64 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	return rho, high / 2, low / 2
}

// Figures are max |ρ| and the bounds of a [Form]'s figures. All are NaN if ρ is not finite.
type Figures struct{ Residual, High, Low float64 }

// Merge returns the figures of both sets of nodes.
func (f Figures) Merge(g Figures) Figures {
	return Figures{max(f.Residual, g.Residual), max(f.High, g.High), min(f.Low, g.Low)}
}

// Take returns what was gathered, and empties e.
func (e *Extrema) Take() (f Figures) {
	f.Residual, f.High, f.Low = e.Reduce()
	*e = Extrema{}
	return f
}

// Residual sets dst to the residual in the given form, and adds the row to e. The three rows of
// u start one node before dst and f, and end one after. dst must not overlap an input.
func Residual(dst, south, centre, north, f []float64, form Form, w Weights, e *Extrema) {
	n := len(dst)
	south, centre, north, f = south[:n+2], centre[:n+2], north[:n+2], f[:n]
	set := stencilISA(n)
	if set == plain {
		plainResidual(dst, south, centre, north, f, form, w, e)
		return
	}
	d, s, c, t, r, l := &dst[0], &south[0], &centre[0], &north[0], &f[0], &e.lanes[0]
	wide := set == avx512
	switch {
	case form.kind == determinant && wide:
		determinantAVX512(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, 0, n)
	case form.kind == determinant:
		determinantAVX2(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, 0, n)
	case form.kind == squareRoot && wide:
		squareRootAVX512(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, 0, n)
	case form.kind == squareRoot:
		squareRootAVX2(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, 0, n)
	case wide:
		penalisedAVX512(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, form.penalty, n)
	default:
		penalisedAVX2(d, s, c, t, r, l, -w.XX, -w.YY, w.XY, form.penalty, n)
	}
}

func plainResidual(dst, south, centre, north, f []float64, form Form, w Weights, e *Extrema) {
	maxRho, maxHigh, minLow, poison := e.lanes[rhoLane], e.lanes[highLane], e.lanes[lowLane], e.lanes[poisonLane]
	for i := range dst {
		a, b, c := w.Hessian(south, centre, north, i)
		cc := float64(c * c)
		rho := math.FMA(a, b, -(cc + f[i]))
		gapSquared := math.FMA(a-b, a-b, 4*cc)
		high, low := 0.0, a+b
		switch form.kind {
		case determinant:
			dst[i], high = rho, math.Abs(a+b+math.Sqrt(gapSquared))
		case squareRoot:
			high = math.Sqrt(math.FMA(max(f[i], 0), 4, gapSquared))
			dst[i] = a + b - high
		case penalised:
			g := math.Sqrt(gapSquared)
			high, low = a+b+g, a+b-g
			product := float64((max(high, 0) / 2) * (max(low, 0) / 2))
			dst[i] = math.FMA((min(high, 0)+min(low, 0))/2, form.penalty, product-f[i])
		}
		poison += rho * 0 // NaN unless ρ is finite, without a branch
		if math.Abs(rho) > maxRho {
			maxRho = math.Abs(rho)
		}
		if high > maxHigh {
			maxHigh = high
		}
		if low < minLow {
			minLow = low
		}
	}
	e.lanes[rhoLane], e.lanes[highLane], e.lanes[lowLane], e.lanes[poisonLane] = maxRho, maxHigh, minLow, poison
}
