package mesh

import "math"

// interpolationNodes along each axis make even second derivatives accurate to fourth order.
const interpolationNodes = 6

// Interpolate returns a derivative, at any point of the domain, of the polynomial through the nearest nodes.
func (f *Field) Interpolate(d Derivative, point [3]float64) (value float64) {
	count := min(interpolationNodes, f.N+2)
	var first [2]int
	var weights [2][]float64
	for axis := range f.Dim {
		t := (point[axis] - f.Lo[axis]) / f.H[axis]
		first[axis] = min(max(int(t)-(count-1)/2, 0), f.N+2-count)
		weights[axis] = lagrange(count, t-float64(first[axis]), d[axis], math.Pow(f.H[axis], -float64(d[axis])))
	}
	for k, wy := range weights[1] {
		for j, wx := range weights[0] {
			value += wy * wx * f.U.Row(first[1] + k)[first[0]+j]
		}
	}
	return value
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
