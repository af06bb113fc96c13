package mesh

import "math"

// interpolationNodes along each axis make even second derivatives accurate to fourth order.
const interpolationNodes = 6

// Interpolate returns a derivative, at any point of the domain, of the polynomial through the
// nearest nodes. It is NaN outside a curved domain.
func (f *Field) Interpolate(d Derivative, p Point) (value float64) {
	var t Point // in cells
	for axis := range f.Dim {
		t[axis] = (p[axis] - f.Lo[axis]) / f.H[axis]
	}
	first, count := f.window(t)
	if count == 0 || f.Curved() && !f.touches(p) {
		return math.NaN()
	}
	weights := Rows{2: {1}}
	for axis := range f.Dim {
		weights[axis] = lagrange(count, t[axis]-float64(first[axis]), d[axis], math.Pow(f.H[axis], -float64(d[axis])))
	}
	for l, wz := range weights[2] {
		for k, wy := range weights[1] {
			row := f.U.From(first[0], f.rowOf(first)+f.rowOf(Vector{0, k, l}))
			for j, wx := range weights[0] {
				value += wz * wy * wx * row[j]
			}
		}
	}
	return value
}

// touches reports whether a point lies in a curved domain or on its boundary.
func (m *Mesh) touches(p Point) bool {
	for arm := range 2 * len(nearVectors[m.Dim]) {
		if m.inside.At(m.advance(p, m.direction(arm), margin)) > 0 {
			return true
		}
	}
	return false
}

// window returns the first node and the side of the largest block of nodes with values near a point.
func (m *Mesh) window(t Point) (best Vector, count int) {
	for count = min(interpolationNodes, m.N+2); count > 0; count-- {
		var centred Vector
		for axis := range m.Dim {
			centred[axis] = min(max(int(t[axis])-(count-1)/2, 0), m.N+2-count)
		}
		if !m.Curved() {
			return centred, count
		}
		const reach, span = 5, 11
		least := math.Inf(1)
		for i := range span * span * max(1, span*(m.Dim-2)) {
			first, distance := centred, 0.0
			for axis, shift := range []int{i % span, i / span % span, i / span / span}[:m.Dim] {
				first[axis] += shift - reach
				off := float64(first[axis]) + float64(count-1)/2 - t[axis]
				distance += off * off
			}
			if distance < least && m.allUnknown(first, count) {
				best, least = first, distance
			}
		}
		if !math.IsInf(least, 1) {
			break
		}
	}
	return best, count
}

func (m *Mesh) allUnknown(first Vector, count int) bool {
	if !m.interior(first) || !m.interior(Vector{first[0] + count - 1, first[1] + count - 1, first[2] + count - 1}) {
		return false
	}
	for i := range count * max(1, count*(m.Dim-2)) {
		row := m.rowOf(first) + m.rowOf(Vector{0, i % count, i / count})
		if start := m.Number(first[0], row); start < 0 || m.Number(first[0]+count-1, row) != start+count-1 {
			return false
		}
	}
	return true
}

// lagrange returns scale times the weights of the nodes 0 to count-1 in a derivative at t.
func lagrange(count int, t float64, order int, scale float64) []float64 {
	weights := make([]float64, count)
	for p := range weights {
		taylor := [3]float64{scale} // the value and two derivatives of the product so far
		for q := range count {
			if q != p {
				value, slope := (t-float64(q))/float64(p-q), 1/float64(p-q)
				taylor = [3]float64{taylor[0] * value, taylor[1]*value + taylor[0]*slope, taylor[2]*value + 2*taylor[1]*slope}
			}
		}
		weights[p] = taylor[order]
	}
	return weights
}
