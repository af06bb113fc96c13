package kernel

import "math"

// Butterflies replaces n > 0 pairs of points of [Lanes] values with their sums and differences.
// The pairs are points a+i and b+i·step of data, where step is 1 or -1.
func Butterflies(data []float64, a, b, step, n int) {
	_, _ = point(data, a+n-1), point(data, b+(n-1)*step) // checks the bounds
	switch active {
	case avx512:
		butterfliesAVX512(&point(data, a)[0], &point(data, b)[0], step*Lanes, n)
	case avx2:
		butterfliesAVX2(&point(data, a)[0], &point(data, b)[0], step*Lanes, n)
	default:
		for i := range n {
			p, q := point(data, a+i), point(data, b+i*step)
			for k := range Lanes {
				p[k], q[k] = p[k]+q[k], p[k]-q[k]
			}
		}
	}
}

// Tridiagonals solves len(diagonal) systems of n > 0 equations side by side, in place. Their
// off-diagonals are -1, and equation i of system k has the right-hand side scale·data[i*stride+k].
// len(diagonal) must be a positive multiple of [Lanes], and pivots is scratch for n times as many values.
func Tridiagonals(data []float64, stride int, diagonal, pivots []float64, scale float64, n int) {
	width := len(diagonal)
	if width%Lanes != 0 || min(width, stride, n) <= 0 {
		panic("kernel: bad shape of tridiagonal systems")
	}
	_, _ = data[(n-1)*stride+width-1], pivots[n*width-1] // checks the bounds
	switch {
	case active == plain || n == 1:
		plainTridiagonals(data, stride, diagonal, pivots, scale, n)
	case active == avx512:
		tridiagonalsAVX512(&data[0], &diagonal[0], &pivots[0], scale, stride, width, n)
	default:
		tridiagonalsAVX2(&data[0], &diagonal[0], &pivots[0], scale, stride, width, n)
	}
}

func plainTridiagonals(data []float64, stride int, diagonal, pivots []float64, scale float64, n int) {
	width := len(diagonal)
	for k, d := range diagonal {
		pivots[k] = 1 / d
		data[k] = data[k] * scale * pivots[k]
	}
	for i := 1; i < n; i++ {
		for k, d := range diagonal {
			p := 1 / (d - pivots[(i-1)*width+k])
			pivots[i*width+k] = p
			data[i*stride+k] = math.FMA(data[i*stride+k], scale, data[(i-1)*stride+k]) * p
		}
	}
	for i := n - 2; i >= 0; i-- {
		for k := range diagonal {
			data[i*stride+k] = math.FMA(pivots[i*width+k], data[(i+1)*stride+k], data[i*stride+k])
		}
	}
}
