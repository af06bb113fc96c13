package mesh

import "math"

const (
	// interpolationNodes along each axis make even second derivatives accurate to fourth order.
	interpolationNodes = 6

	// maxShift is how many nodes a block may be moved along each axis, to fit into a curved domain.
	maxShift = 5
)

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
		scale := math.Pow(f.H[axis], -float64(d[axis]))
		weights[axis] = lagrange(count, t[axis]-float64(first[axis]), d[axis], scale)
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
		if m.inside[0].At(m.advance(p, m.direction(arm), margin)) > 0 {
			return true
		}
	}
	return false
}

// window returns the first node and the side of the largest block of nodes with values near a point.
func (m *Mesh) window(t Point) (first Vector, count int) {
	for count = min(interpolationNodes, m.N+2); count > 0; count-- {
		var centred Vector
		for axis := range m.Dim {
			centred[axis] = min(max(int(t[axis])-(count-1)/2, 0), m.N+2-count)
		}
		if !m.Curved() {
			return centred, count
		}
		if nearest, found := m.nearestBlock(t, centred, count); found {
			return nearest, count
		}
	}
	return Vector{}, 0
}

// nearestBlock shifts a block of nodes, to the place nearest to t at which all are unknowns.
func (m *Mesh) nearestBlock(t Point, centred Vector, count int) (best Vector, found bool) {
	const span = 2*maxShift + 1
	least := math.Inf(1)
	for i := range span * span * m.layers(span) {
		shift := Vector{i % span, i / span % span, i / span / span}
		first, distance := centred, 0.0
		for axis := range m.Dim {
			first[axis] += shift[axis] - maxShift
			off := float64(first[axis]) + float64(count-1)/2 - t[axis]
			distance += off * off
		}
		if distance < least && m.allUnknown(first, count) {
			best, least, found = first, distance, true
		}
	}
	return best, found
}

func (m *Mesh) allUnknown(first Vector, count int) bool {
	last := first.plus(Vector{count - 1, count - 1, count - 1})
	if !m.interior(first) || !m.interior(last) {
		return false
	}
	for i := range count * m.layers(count) {
		row := m.rowOf(first) + m.rowOf(Vector{0, i % count, i / count})
		start := m.Number(first[0], row)
		if start < 0 || m.Number(last[0], row) != start+count-1 {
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
				taylor = [3]float64{
					taylor[0] * value,
					taylor[1]*value + taylor[0]*slope,
					taylor[2]*value + 2*taylor[1]*slope,
				}
			}
		}
		weights[p] = taylor[order]
	}
	return weights
}
