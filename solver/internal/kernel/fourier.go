package kernel

import "math"

// The Fourier kernels work on Signals complex sequences side by side. A point of them takes
// PointSize values: all the real parts, then all the imaginary parts.
const (
	Signals   = 8
	PointSize = 2 * Signals
)

// Split applies one radix-4 pass of a decimation-in-frequency transform to each block of 4q
// points in data. twiddles holds w, w² and w³ for w = exp(-2πij/4q), for each j below q.
// Only the butterflies with from ≤ j < to are done, and there must be one.
func Split(data []float64, twiddles []complex128, from, to int) {
	quarter, blocks := shape(data, twiddles)
	first := &twiddles[3*from : 3*to : len(twiddles)][0]
	switch active {
	case avx512:
		splitAVX512(&data[from*PointSize], first, quarter, to-from, blocks)
	case avx2:
		splitAVX2(&data[from*PointSize], first, quarter, to-from, blocks)
	default:
		radix4(data, twiddles, from, to, false)
	}
}

// Merge undoes a whole [Split], but for a factor of 4.
func Merge(data []float64, twiddles []complex128) {
	quarter, blocks := shape(data, twiddles)
	switch active {
	case avx512:
		mergeAVX512(&data[0], &twiddles[0], quarter, quarter, blocks)
	case avx2:
		mergeAVX2(&data[0], &twiddles[0], quarter, quarter, blocks)
	default:
		radix4(data, twiddles, 0, quarter, true)
	}
}

func shape(data []float64, twiddles []complex128) (quarter, blocks int) {
	quarter = len(twiddles) / 3
	blocks = len(data) / (4 * quarter * PointSize)
	if blocks == 0 || blocks*4*quarter*PointSize != len(data) {
		panic("kernel: the data are not whole blocks")
	}
	return quarter, blocks
}

func radix4(data []float64, twiddles []complex128, from, to int, inverse bool) {
	quarter := len(twiddles) / 3
	for ; len(data) > 0; data = data[4*quarter*PointSize:] {
		for j := from; j < to; j++ {
			p0, p1, p2, p3 := point(data, j), point(data, j+quarter), point(data, j+2*quarter), point(data, j+3*quarter)
			w1, w2, w3 := twiddles[3*j], twiddles[3*j+1], twiddles[3*j+2]
			for s := range Signals {
				a, b, c, d := get(p0, s), get(p1, s), get(p2, s), get(p3, s)
				if inverse {
					a, d, c, b = butterfly(a, times(b, conj(w1)), times(c, conj(w2)), times(d, conj(w3)))
				} else {
					a, b, c, d = butterfly(a, b, c, d)
					b, c, d = times(b, w1), times(c, w2), times(d, w3)
				}
				put(p0, s, a)
				put(p1, s, b)
				put(p2, s, c)
				put(p3, s, d)
			}
		}
	}
}

func butterfly(a, b, c, d complex128) (_, _, _, _ complex128) {
	t0, t1, t2, t3 := a+c, a-c, b+d, b-d
	turned := complex(imag(t3), -real(t3))
	return t0 + t2, t1 + turned, t0 - t2, t1 - turned
}

// Pairs replaces each two successive points with their sum and difference: a radix-2 pass.
func Pairs(data []float64) {
	switch n := len(data) / (2 * PointSize); {
	case n == 0:
	case active == avx512:
		pairsAVX512(&data[0], n)
	case active == avx2:
		pairsAVX2(&data[0], n)
	default:
		for i := range n {
			a, b := point(data, 2*i), point(data, 2*i+1)
			for s := range a {
				a[s], b[s] = a[s]+b[s], a[s]-b[s]
			}
		}
	}
}

// Modulate multiplies the first len(factors) > 0 points of data by the factors.
func Modulate(data []float64, factors []complex128) {
	data = data[:len(factors)*PointSize]
	switch active {
	case avx512:
		modulateAVX512(&data[0], &factors[0], len(factors))
	case avx2:
		modulateAVX2(&data[0], &factors[0], len(factors))
	default:
		for i, w := range factors {
			p := point(data, i)
			for s := range Signals {
				put(p, s, times(get(p, s), w))
			}
		}
	}
}

func get(p *[PointSize]float64, s int) complex128    { return complex(p[s], p[Signals+s]) }
func put(p *[PointSize]float64, s int, z complex128) { p[s], p[Signals+s] = real(z), imag(z) }
func conj(z complex128) complex128                   { return complex(real(z), -imag(z)) }

func times(z, w complex128) complex128 {
	return complex(math.FMA(-imag(z), imag(w), real(z)*real(w)), math.FMA(real(z), imag(w), imag(z)*real(w)))
}

// SplitOdd is [Split] for a radix of 3 or 5, whose roots exp(-2πik/radix) are given. twiddles
// holds radix-1 powers for each point.
func SplitOdd(data []float64, twiddles, roots []complex128, from, to int) {
	radix := len(roots)
	part := len(twiddles) / (radix - 1)
	blocks := len(data) / (radix * part * PointSize)
	if radix != 3 && radix != 5 || blocks == 0 || blocks*radix*part*PointSize != len(data) {
		panic("kernel: the data are not whole blocks of 3 or 5 parts")
	}
	first := &twiddles[(radix-1)*from : (radix-1)*to : len(twiddles)][0]
	switch {
	case active == avx512 && radix == 3:
		split3AVX512(&data[from*PointSize], first, &roots[0], part, to-from, blocks)
	case active == avx512:
		split5AVX512(&data[from*PointSize], first, &roots[0], part, to-from, blocks)
	case active == avx2 && radix == 3:
		split3AVX2(&data[from*PointSize], first, &roots[0], part, to-from, blocks)
	case active == avx2:
		split5AVX2(&data[from*PointSize], first, &roots[0], part, to-from, blocks)
	default:
		for block := range blocks {
			for j := from; j < to; j++ {
				oddButterfly(data[(block*radix*part+j)*PointSize:], part, twiddles[j*(radix-1):], roots)
			}
		}
	}
}

// oddButterfly transforms points that lie part apart.
func oddButterfly(data []float64, part int, twiddles, roots []complex128) {
	radix := len(roots)
	for s := range Signals {
		var sums, differences [2]complex128
		first := get(point(data, 0), s)
		total := first
		for i := range radix / 2 {
			a, b := get(point(data, (i+1)*part), s), get(point(data, (radix-1-i)*part), s)
			sums[i], differences[i] = a+b, a-b
			total += sums[i]
		}
		put(point(data, 0), s, total)
		for c := 1; c <= radix/2; c++ {
			even, odd := first, complex128(0)
			for i := range radix / 2 {
				root := roots[(i+1)*c%radix]
				even = addScaled(even, real(root), sums[i])
				odd = addScaled(odd, imag(root), complex(-imag(differences[i]), real(differences[i])))
			}
			put(point(data, c*part), s, times(even+odd, twiddles[c-1]))
			put(point(data, (radix-c)*part), s, times(even-odd, twiddles[radix-c-1]))
		}
	}
}

func addScaled(z complex128, scale float64, w complex128) complex128 {
	return complex(math.FMA(scale, real(w), real(z)), math.FMA(scale, imag(w), imag(z)))
}

// Gather sets point i of dst to factor·(a + sign·b), where a and b are the points of src that
// pairs[i] names. There must be a pair.
func Gather(dst, src []float64, pairs [][2]int32, sign float64, factor complex128) {
	dst = dst[:len(pairs)*PointSize]
	points := uint32(len(src) / PointSize)
	for _, p := range pairs {
		if max(uint32(p[0]), uint32(p[1])) >= points {
			panic("kernel: no such point")
		}
	}
	switch active {
	case avx512:
		gatherAVX512(&dst[0], &src[0], &pairs[0], &factor, sign, len(pairs))
	case avx2:
		gatherAVX2(&dst[0], &src[0], &pairs[0], &factor, sign, len(pairs))
	default:
		for i, p := range pairs {
			a, b := point(src, int(p[0])), point(src, int(p[1]))
			for s := range Signals {
				put(point(dst, i), s, times(addScaled(get(a, s), sign, get(b, s)), factor))
			}
		}
	}
}
