package kernel

import "math"

// The sweeps solve [Lanes] tridiagonal systems with off-diagonals -1, from their inverse pivots. Each
// takes at least one point, and a carry that joins it to the call before.

// Eliminate is the forward sweep: data[i] = carry = pivots[i]·(data[i] + carry).
func Eliminate(data, pivots []float64, carry *[Lanes]float64) {
	n := len(data) / Lanes
	_, _ = point(data, n-1), point(pivots, n-1) // checks the bounds
	switch active {
	case avx512:
		eliminateAVX512(&data[0], &pivots[0], &carry[0], n)
	case avx2:
		eliminateAVX2(&data[0], &pivots[0], &carry[0], n)
	default:
		for i := range n {
			z, p := point(data, i), point(pivots, i)
			for q := range Lanes {
				carry[q] = math.FMA(p[q], carry[q], z[q]*p[q])
				z[q] = carry[q]
			}
		}
	}
}

// AddEliminated adds to data the forward sweep of another right-hand side, which at each of the
// len(a) points is a[i]·weights[0] + b[i]·weights[1] + weights[2].
func AddEliminated(data, pivots []float64, carry *[Lanes]float64, a, b []float64, weights *[3][Lanes]float64) {
	n := len(a)
	_, _, _ = point(data, n-1), point(pivots, n-1), b[n-1] // checks the bounds
	switch active {
	case avx512:
		addEliminatedAVX512(&data[0], &pivots[0], &carry[0], &a[0], &b[0], &weights[0][0], n)
	case avx2:
		addEliminatedAVX2(&data[0], &pivots[0], &carry[0], &a[0], &b[0], &weights[0][0], n)
	default:
		for i := range a {
			z, p := point(data, i), point(pivots, i)
			for q := range Lanes {
				rhs := math.FMA(b[i], weights[1][q], math.FMA(a[i], weights[0][q], weights[2][q]))
				carry[q] = math.FMA(p[q], carry[q], rhs*p[q])
				z[q] += carry[q]
			}
		}
	}
}

// lastPoint checks the shape of a backward sweep, and returns the index of the point at which it starts.
func lastPoint(data, pivots []float64) int {
	if len(data) == 0 || len(data)%(wideLanes*Lanes) != 0 || len(pivots) < len(data) {
		panic("kernel: bad shape of a backward sweep")
	}
	return len(data)/Lanes - 1
}

func substituteAt(i int, data, pivots []float64, carry *[Lanes]float64) {
	z, p := point(data, i), point(pivots, i)
	for q := range Lanes {
		carry[q] = math.FMA(p[q], carry[q], z[q])
	}
}

// Substitute is the backward sweep, over a multiple of 8 points: from the last to the first,
// carry = data[i] + pivots[i]·carry, which becomes column i of [Lanes] rows.
func Substitute(rows []float64, stride int, data, pivots []float64, carry *[Lanes]float64) {
	last := lastPoint(data, pivots)
	_ = rows[(Lanes-1)*stride:][last] // checks the bounds
	switch active {
	case avx512:
		substituteAVX512(&rows[last], stride, &data[last*Lanes], &pivots[last*Lanes], &carry[0], last+1)
	case avx2:
		substituteAVX2(&rows[last], stride, &data[last*Lanes], &pivots[last*Lanes], &carry[0], last+1)
	default:
		for i := last; i >= 0; i-- {
			substituteAt(i, data, pivots, carry)
			for q, z := range carry {
				rows[q*stride+i] = z
			}
		}
	}
}

// SubstituteEdges is [Substitute] and then [FromModes], for the top and the bottom row alone.
// weights is the first row of the matrix.
func SubstituteEdges(top, bottom []float64, weights *[Lanes]float64, data, pivots []float64, carry *[Lanes]float64) {
	last := lastPoint(data, pivots)
	switch active {
	case avx512:
		edgesAVX512(&top[last], &bottom[last], &weights[0], &data[last*Lanes], &pivots[last*Lanes], &carry[0], last+1)
	case avx2:
		edgesAVX2(&top[last], &bottom[last], &weights[0], &data[last*Lanes], &pivots[last*Lanes], &carry[0], last+1)
	default:
		for i := last; i >= 0; i-- {
			substituteAt(i, data, pivots, carry)
			var even, odd Squares
			for q := range half {
				even[q], odd[q] = float64(weights[q]*carry[q]), float64(weights[half+q]*carry[half+q])
			}
			top[i], bottom[i] = even.Sum()+odd.Sum(), even.Sum()-odd.Sum()
		}
	}
}

// Recur is a step of a sweep of systems that lie along a row: dst = scale·own·dst + coupling·pivots·previous.
func Recur(dst []float64, scale float64, own, coupling, pivots, previous []float64) {
	n := len(dst)
	own, coupling, pivots, previous = own[:n], coupling[:n], pivots[:n], previous[:n]
	done := vectorPart(n)
	switch {
	case done == 0:
	case active == avx512:
		recurAVX512(&dst[0], &own[0], &coupling[0], &pivots[0], &previous[0], scale, done)
	default:
		recurAVX2(&dst[0], &own[0], &coupling[0], &pivots[0], &previous[0], scale, done)
	}
	for i := done; i < n; i++ {
		dst[i] = math.FMA(coupling[i]*pivots[i], previous[i], scale*own[i]*dst[i])
	}
}
