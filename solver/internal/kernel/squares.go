package kernel

import "math"

// AxisSquares adds up the squares of the centred differences along one axis: those of
// (after - before)·slope in first, and those of (after + before - 2·centre)·curvature in second.
func AxisSquares(before, centre, after []float64, slope, curvature float64, first, second *Squares) {
	before, after = before[:len(centre)], after[:len(centre)]
	done := vectorPart(len(centre))
	switch {
	case done == 0:
	case active == avx512:
		axisSquaresAVX512(&before[0], &centre[0], &after[0], &first[0], &second[0], slope, curvature, done)
	default:
		axisSquaresAVX2(&before[0], &centre[0], &after[0], &first[0], &second[0], slope, curvature, done)
	}
	for i := done; i < len(centre); i++ {
		d, dd := (after[i]-before[i])*slope, math.FMA(-2, centre[i], after[i]+before[i])*curvature
		first[i&(wideLanes-1)] += float64(d * d)
		second[i&(wideLanes-1)] += float64(dd * dd)
	}
}

// CrossSquares adds the squares of ((a - b) - (c - d))·weight to s, over the length of a.
func CrossSquares(a, b, c, d []float64, weight float64, s *Squares) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	done := vectorPart(len(a))
	switch {
	case done == 0:
	case active == avx512:
		crossSquaresAVX512(&a[0], &b[0], &c[0], &d[0], &s[0], weight, done)
	default:
		crossSquaresAVX2(&a[0], &b[0], &c[0], &d[0], &s[0], weight, done)
	}
	for i := done; i < len(a); i++ {
		t := ((a[i] - b[i]) - (c[i] - d[i])) * weight
		s[i&(wideLanes-1)] += float64(t * t)
	}
}
