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

func point(data []float64, i int) *[Lanes]float64 { return (*[Lanes]float64)(data[i*Lanes:]) }
