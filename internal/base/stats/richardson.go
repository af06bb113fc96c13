package stats

import "math"

// Verdict says how far an extrapolation can be trusted.
type Verdict string

// The verdicts.
const (
	TooFew        Verdict = ""               // fewer than three meshes
	Asymptotic    Verdict = "asymptotic"     // the order is the scheme's, or the same as on the meshes before
	Settled       Verdict = "settled"        // the values agree to within noise, so there is no order
	NotAsymptotic Verdict = "not_asymptotic" // they converge, at an order that nothing confirms
	Oscillating   Verdict = "oscillating"    // the differences change sign
	NotConverging Verdict = "not_converging" // the differences do not shrink
)

// Doubtful reports whether the user must be told.
func (v Verdict) Doubtful() bool { return v == NotAsymptotic || v == Oscillating || v == NotConverging }

// Explanation completes "the values ..." for a doubtful verdict.
func (v Verdict) Explanation() string {
	switch v {
	case NotAsymptotic:
		return "are not yet asymptotic, so the limit is doubtful and its error bar is widened: add a finer mesh"
	case Oscillating:
		return "oscillate, so they give no order or limit: add finer meshes"
	case NotConverging:
		return "do not converge, as their differences do not shrink with h"
	}
	return ""
}

// Extrapolation estimates the limit of a value as h tends to 0. What is not known is NaN.
type Extrapolation struct {
	Order, Limit float64
	Error        float64 // bounds the distance of the true limit from both Limit and the finest value
	Verdict      Verdict
}

const (
	formalOrder = 2
	orderSlack  = 0.1 // two orders agree if they differ by at most this share

	leastOrder    = 0.05 // below this, the differences count as not shrinking
	greatestOrder = 32.0 // the search for the order goes no higher
	bisections    = 50   // narrow that search down to rounding

	// roundingNoise is the relative change of a value that rounding alone can cause.
	roundingNoise = 8 * 0x1p-52

	// The safety factors of the grid convergence index, with and without a confirmed order.
	safety, wideSafety = 1.25, 3
)

// Series extrapolates at each mesh of a series, the coarsest first, from it and the two before.
// An order other than the scheme's is trusted once two successive meshes give it.
func Series(h, v []float64, noise float64) []Extrapolation {
	all := make([]Extrapolation, len(h))
	for i := range all {
		all[i] = unknown(TooFew)
		if i >= 2 {
			all[i] = extrapolate([3]float64(h[i-2:]), [3]float64(v[i-2:]), noise, all[i-1].Order)
		}
	}
	return all
}

func unknown(v Verdict) Extrapolation { return Extrapolation{math.NaN(), math.NaN(), math.NaN(), v} }

// extrapolate applies Richardson's method to the values on three meshes at any ratios, the
// coarsest first. The error bar is the grid convergence index of Celik et al. (2008), as an
// absolute value and with the order capped at the scheme's. Differences up to noise count as none.
func extrapolate(h, v [3]float64, noise, earlierOrder float64) Extrapolation {
	coarse, fine := v[1]-v[0], v[2]-v[1]
	noise = max(noise, roundingNoise*math.Abs(v[2]))
	refined := h[0] > h[1] && h[1] > h[2] && h[2] > 0
	switch {
	case !refined || math.IsNaN(coarse+fine) || math.IsInf(coarse+fine, 0):
		return unknown(TooFew)
	case max(math.Abs(coarse), math.Abs(fine)) <= noise:
		return Extrapolation{math.NaN(), v[2], wideSafety * noise, Settled}
	case coarse*fine < 0 && math.Abs(fine) > noise:
		return unknown(Oscillating)
	}
	order := observedOrder(h, math.Abs(coarse)/max(math.Abs(fine), noise))
	if order < leastOrder {
		return unknown(NotConverging)
	}
	// beyond sums the differences to come at order p, in units of the last.
	beyond := func(p float64) float64 { return 1 / (math.Pow(h[1]/h[2], p) - 1) }
	e := Extrapolation{
		Order:   order,
		Limit:   v[2] + fine*beyond(order),
		Error:   safety * math.Abs(fine) * beyond(min(order, formalOrder)),
		Verdict: Asymptotic,
	}
	agrees := func(other float64) bool { return math.Abs(order-other) <= orderSlack*other }
	if !agrees(formalOrder) && !agrees(earlierOrder) {
		// The last difference may be small by chance, so the one before has a say as well.
		expected := math.Abs(coarse) / (math.Pow(h[0]/h[2], formalOrder) - math.Pow(h[1]/h[2], formalOrder))
		e.Error = wideSafety * max(e.Error/safety, expected)
		e.Verdict = NotAsymptotic
	}
	e.Error += noise
	return e
}

// observedOrder solves (h₀ᵖ - h₁ᵖ)/(h₁ᵖ - h₂ᵖ) = ratio by bisection, as the left side rises with p.
func observedOrder(h [3]float64, ratio float64) float64 {
	lo, hi := 0.0, greatestOrder
	for range bisections {
		p := (lo + hi) / 2
		if math.Expm1(p*math.Log(h[0]/h[1])) < -ratio*math.Expm1(p*math.Log(h[2]/h[1])) {
			lo = p
		} else {
			hi = p
		}
	}
	return lo
}
