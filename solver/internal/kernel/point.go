package kernel

import "math"

// Add gathers the figures of one node: ρ, and twice its high and its low figure.
func (e *Extrema) Add(rho, high, low float64) {
	l := &e.lanes
	l[poisonLane] += rho * 0 // NaN unless ρ is finite, without a branch
	if math.Abs(rho) > l[rhoLane] {
		l[rhoLane] = math.Abs(rho)
	}
	if high > l[highLane] {
		l[highLane] = high
	}
	e.lower(low)
}

// ResidualAt is [Residual] at one node, whose Hessian has the entries a = u_xx, b = u_yy and c = u_xy.
func ResidualAt(a, b, c, f float64, form Form, e *Extrema) float64 {
	// With unit weights, these rows have exactly that Hessian.
	var dst [1]float64
	south, centre, north := [3]float64{0, b, 0}, [3]float64{a, 0, 0}, [3]float64{0, 0, c}
	plainResidual(dst[:], south[:], centre[:], north[:], []float64{f}, form, Weights{1, 1, 1}, e)
	return dst[0]
}
