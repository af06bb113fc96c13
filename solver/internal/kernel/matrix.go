package kernel

import "math"

// Lanes is the number of tridiagonal systems that are solved side by side.
const Lanes = 16

// Product sets the rows × cols matrix c to a·b, summing over depth terms in order. Element
// (i, k) of a is a[i*aRow+k*aCol]; b and c are stored by rows. rows must be a multiple of 4
// and cols of 16, and every size and stride positive.
func Product(c []float64, cRow int, a []float64, aRow, aCol int, b []float64, bRow, rows, cols, depth int) {
	if rows%4 != 0 || cols%16 != 0 || min(rows, cols, depth, cRow, aRow, aCol, bRow) <= 0 {
		panic("kernel: bad shape of a product")
	}
	_, _, _ = c[(rows-1)*cRow+cols-1], a[(rows-1)*aRow+(depth-1)*aCol], b[(depth-1)*bRow+cols-1] // checks the bounds
	switch active {
	case avx512:
		productAVX512(&c[0], cRow, &a[0], aRow, aCol, &b[0], bRow, rows, cols, depth)
	case avx2:
		productAVX2(&c[0], cRow, &a[0], aRow, aCol, &b[0], bRow, rows, cols, depth)
	default:
		for i := range rows {
			for j := 0; j < cols; j += 8 {
				var s0, s1, s2, s3, s4, s5, s6, s7 float64
				for k := range depth {
					l, r := a[i*aRow+k*aCol], (*[8]float64)(b[k*bRow+j:])
					s0, s1, s2, s3 = math.FMA(l, r[0], s0), math.FMA(l, r[1], s1), math.FMA(l, r[2], s2), math.FMA(l, r[3], s3)
					s4, s5, s6, s7 = math.FMA(l, r[4], s4), math.FMA(l, r[5], s5), math.FMA(l, r[6], s6), math.FMA(l, r[7], s7)
				}
				*(*[8]float64)(c[i*cRow+j:]) = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
			}
		}
	}
}

// Transpose sets dst to the transpose of the rows × cols matrix src. Both sizes must be
// positive multiples of 8.
func Transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if rows%wideLanes != 0 || cols%wideLanes != 0 || min(rows, cols, dstRow, srcRow) <= 0 {
		panic("kernel: bad shape of a transposition")
	}
	_, _ = dst[(cols-1)*dstRow+rows-1], src[(rows-1)*srcRow+cols-1] // checks the bounds
	switch active {
	case avx512:
		transposeAVX512(&dst[0], dstRow, &src[0], srcRow, rows, cols)
	case avx2:
		transposeAVX2(&dst[0], dstRow, &src[0], srcRow, rows, cols)
	default:
		for i := range rows {
			for j, x := range src[i*srcRow:][:cols] {
				dst[j*dstRow+i] = x
			}
		}
	}
}

// Eliminate is the forward sweep of [Lanes] tridiagonal systems with off-diagonals -1 and the
// given inverse pivots. For each of the len(a) > 0 points i, and in each lane,
//
//	dst[i] = carry = pivots[i]·(src[i] + a[i]·weights[0] + b[i]·weights[1] + carry).
func Eliminate(dst, src, pivots []float64, carry *[Lanes]float64, a, b []float64, weights *[2][Lanes]float64) {
	n := len(a)
	dst, src, pivots, b = dst[:n*Lanes], src[:n*Lanes], pivots[:n*Lanes], b[:n]
	switch active {
	case avx512:
		eliminateAVX512(&dst[0], &src[0], &pivots[0], &carry[0], &a[0], &b[0], &weights[0][0], n)
	case avx2:
		eliminateAVX2(&dst[0], &src[0], &pivots[0], &carry[0], &a[0], &b[0], &weights[0][0], n)
	default:
		for i := range a {
			z, w, p := point(dst, i), point(src, i), point(pivots, i)
			for q := range Lanes {
				rhs := math.FMA(b[i], weights[1][q], math.FMA(a[i], weights[0][q], w[q]))
				carry[q] = math.FMA(p[q], carry[q], rhs*p[q])
				z[q] = carry[q]
			}
		}
	}
}

// Substitute is the backward sweep that follows [Eliminate]: from the last point to the first,
// data[i] = carry = data[i] + pivots[i]·carry.
func Substitute(data, pivots []float64, carry *[Lanes]float64) {
	n := len(data) / Lanes
	pivots = pivots[:len(data)]
	last := (n - 1) * Lanes
	switch active {
	case avx512:
		substituteAVX512(&data[last], &pivots[last], &carry[0], n)
	case avx2:
		substituteAVX2(&data[last], &pivots[last], &carry[0], n)
	default:
		for i := n - 1; i >= 0; i-- {
			z, p := point(data, i), point(pivots, i)
			for q := range Lanes {
				carry[q] = math.FMA(p[q], carry[q], z[q])
				z[q] = carry[q]
			}
		}
	}
}

func point(data []float64, i int) *[Lanes]float64 { return (*[Lanes]float64)(data[i*Lanes:]) }
