package stats

import (
	"math"
	"slices"
)

// A trend holds the values on meshes of widths h, the coarsest first.
type trend struct {
	h, v  []float64
	noise float64 // a smaller difference has no sign
}

func newTrend(h, v []float64, meshes []int) (t trend) {
	for _, i := range meshes {
		t.h, t.v = append(t.h, h[i]), append(t.v, v[i])
	}
	return t
}

func (t trend) last(meshes int) trend {
	first := len(t.h) - meshes
	return trend{t.h[first:], t.v[first:], t.noise}
}

func (t trend) finest() float64 { return t.v[len(t.v)-1] }

func (t trend) spread() float64 { return slices.Max(t.v) - slices.Min(t.v) }

// order is that of the three finest meshes. It is NaN if their values oscillate.
func (t trend) order() float64 {
	t = t.last(3)
	coarse, fine := t.v[1]-t.v[0], t.v[2]-t.v[1]
	if math.Signbit(coarse) != math.Signbit(fine) && math.Abs(fine) > t.noise {
		return math.NaN()
	}
	return observedOrder([3]float64(t.h), math.Abs(coarse)/max(math.Abs(fine), t.noise))
}

// earlierOrder is the order without the finest mesh, or NaN.
func (t trend) earlierOrder() float64 {
	meshes := len(t.h) - 1
	if meshes < 3 {
		return math.NaN()
	}
	return trend{t.h[:meshes], t.v[:meshes], t.noise}.order()
}

// steady reports whether the finest mesh confirms the order of those before.
func (t trend) steady() bool {
	order := t.order()
	return order >= leastOrder && agree(order, t.earlierOrder(), orderSlack)
}

// closesIn reports whether the last difference, whatever its sign, has shrunk at least as fast as h since an earlier one.
func (t trend) closesIn() bool {
	slopes := make([]float64, len(t.h)-1)
	for i := range slopes {
		slopes[i] = math.Abs(t.v[i+1]-t.v[i]) / (t.h[i] - t.h[i+1])
	}
	last := len(slopes) - 1
	return slopes[last] <= slices.Max(slopes[:last])
}

// richardson returns the limit that the two finest meshes imply at an order.
func (t trend) richardson(order float64) float64 {
	t = t.last(2)
	return t.v[1] + (t.v[1]-t.v[0])/(math.Pow(t.h[0]/t.h[1], order)-1)
}

// envelope returns the largest error of the finest value that a coarser mesh implies at an order.
func (t trend) envelope(order float64) (largest float64) {
	last := len(t.h) - 1
	for i := range last {
		largest = max(largest, math.Abs(t.v[i]-t.v[last])/(math.Pow(t.h[i]/t.h[last], order)-1))
	}
	return largest
}

// observedOrder solves (h₀ᵖ - h₁ᵖ)/(h₁ᵖ - h₂ᵖ) = ratio for p between 0 and greatestOrder.
// The logarithm of the left side rises with p, and is either convex or concave, so Newton's method converges.
func observedOrder(h [3]float64, ratio float64) float64 {
	const (
		mostSteps = 50
		lastStep  = 1e-8 // the next would be lost in rounding
	)
	a, b := math.Log(h[0]/h[1]), math.Log(h[1]/h[2])
	if !(ratio > a/b) { // the left side at p = 0
		return 0
	}
	p := min(math.Log(ratio*b/a)/((a+b)/2), greatestOrder) // the step from 0, which is exact if a = b
	for range mostSteps {
		if a == b || p < lastStep {
			break
		}
		coarse, fine := math.Expm1(p*a), -math.Expm1(-p*b)
		slope := a + a/coarse + b - b/fine
		previous := p
		p = min(p-math.Log(coarse/fine/ratio)/slope, greatestOrder)
		if math.Abs(p-previous) <= lastStep {
			break
		}
	}
	return p
}
