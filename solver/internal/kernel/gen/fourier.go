package main

import (
	"strconv"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// number is a register of complex numbers.
type number struct{ re, im VecVirtual }

func (v isa) loadNumber(m Mem) number {
	return number{v.load(m), v.load(m.Offset(floatBytes * signals))}
}

func (z number) store(m Mem) {
	VMOVUPD(z.re, m)
	VMOVUPD(z.im, m.Offset(floatBytes*signals))
}

func (v isa) sumAndDifference(a, b number) (number, number) {
	return number{v.add(a.re, b.re), v.add(a.im, b.im)}, number{v.sub(a.re, b.re), v.sub(a.im, b.im)}
}

// times multiplies z by the complex128 at w, or by its conjugate.
func (v isa) times(z number, w Mem, conjugate bool) number {
	re, im := v.broadcast(w), v.broadcast(w.Offset(floatBytes))
	p := number{v.mul(z.re, re), v.mul(z.im, re)}
	if conjugate {
		VFMADD231PD(z.im, im, p.re)
		VFNMADD231PD(z.re, im, p.im)
	} else {
		VFNMADD231PD(z.im, im, p.re)
		VFMADD231PD(z.re, im, p.im)
	}
	return p
}

func (v isa) butterfly(z [4]number) [4]number {
	t0, t1 := v.sumAndDifference(z[0], z[2])
	t2, t3 := v.sumAndDifference(z[1], z[3])
	z[0], z[2] = v.sumAndDifference(t0, t2)
	z[1] = number{v.add(t1.re, t3.im), v.sub(t1.im, t3.re)}
	z[3] = number{v.sub(t1.re, t3.im), v.add(t1.im, t3.re)}
	return z
}

func (v isa) radix4(name string, inverse bool) {
	v.begin(name, "data *float64, twiddles *complex128, quarter, count, n int")
	data, step := arg("data"), arg("quarter")
	SHLQ(U8(7), step) // from points to bytes
	step3 := triple(step)
	repeat("blocks", arg("n"), 1, func() {
		twiddles, block := arg("twiddles"), clone(data)
		repeat("butterflies", arg("count"), 1, func() {
			for lane := 0; lane < signals; lane += v.lanes {
				points := fourRows(data, step, step3)
				var z [4]number
				for i := range z {
					points[i] = points[i].Offset(floatBytes * lane)
					z[i] = v.loadNumber(points[i])
					if inverse && i > 0 {
						z[i] = v.times(z[i], at(twiddles, 2*i-2), true)
					}
				}
				z = v.butterfly(z)
				if inverse {
					z[1], z[3] = z[3], z[1]
				}
				for i := range z {
					if !inverse && i > 0 {
						z[i] = v.times(z[i], at(twiddles, 2*i-2), false)
					}
					z[i].store(points[i])
				}
			}
			advance(pointSize, data)
			advance(6, twiddles) // three complex numbers
		})
		LEAQ(Mem{Base: block, Index: step, Scale: 4}, data)
	})
	v.end()
}

func (v isa) pairs() {
	v.begin("pairs", "data *float64, n int")
	data := arg("data")
	repeat("loop", arg("n"), 1, func() {
		for lane := 0; lane < signals; lane += v.lanes {
			a, b := at(data, lane), at(data, pointSize+lane)
			sum, difference := v.sumAndDifference(v.loadNumber(a), v.loadNumber(b))
			sum.store(a)
			difference.store(b)
		}
		advance(2*pointSize, data)
	})
	v.end()
}

func (v isa) modulate() {
	v.begin("modulate", "data *float64, factors *complex128, n int")
	data, factors := arg("data"), arg("factors")
	repeat("loop", arg("n"), 1, func() {
		for lane := 0; lane < signals; lane += v.lanes {
			v.times(v.loadNumber(at(data, lane)), at(factors, 0), false).store(at(data, lane))
		}
		advance(pointSize, data)
		advance(2, factors)
	})
	v.end()
}

func (v isa) splitOdd(radix int) {
	v.begin("split"+strconv.Itoa(radix), "data *float64, twiddles, roots *complex128, part, count, n int")
	data, roots, step := arg("data"), arg("roots"), arg("part")
	SHLQ(U8(7), step) // from points to bytes
	step3 := triple(step)
	repeat("blocks", arg("n"), 1, func() {
		twiddles, block := arg("twiddles"), clone(data)
		repeat("butterflies", arg("count"), 1, func() {
			points := append(fourRows(data, step, step3), Mem{Base: data, Index: step, Scale: 4})[:radix]
			for lane := 0; lane < signals; lane += v.lanes {
				place := func(i int) Mem { return points[i].Offset(floatBytes * lane) }
				first := v.loadNumber(place(0))
				var sums, differences []number
				total := first
				for m := 1; m <= radix/2; m++ {
					sum, difference := v.sumAndDifference(v.loadNumber(place(m)), v.loadNumber(place(radix-m)))
					sums, differences = append(sums, sum), append(differences, difference)
					total = number{v.add(total.re, sum.re), v.add(total.im, sum.im)}
				}
				// The first point is read again for each pair, which spares registers, and so is written last.
				for c := 1; c <= radix/2; c++ {
					even, odd := v.loadNumber(place(0)), number{v.zero(), v.zero()}
					for i := range sums {
						root := 2 * ((i + 1) * c % radix)
						cos := v.broadcast(at(roots, root))
						VFMADD231PD(cos, sums[i].re, even.re)
						VFMADD231PD(cos, sums[i].im, even.im)
						sin := v.broadcast(at(roots, root+1))
						VFNMADD231PD(sin, differences[i].im, odd.re)
						VFMADD231PD(sin, differences[i].re, odd.im)
					}
					ahead, behind := v.sumAndDifference(even, odd)
					behind.store(place(radix - c))
					v.times(ahead, at(twiddles, 2*(c-1)), false).store(place(c))
					v.times(v.loadNumber(place(radix-c)), at(twiddles, 2*(radix-c-1)), false).store(place(radix - c))
				}
				total.store(place(0))
			}
			advance(pointSize, data)
			advance(2*(radix-1), twiddles)
		})
		LEAQ(Mem{Base: block, Index: step, Scale: uint8(radix - 1)}, data)
		ADDQ(step, data)
	})
	v.end()
}

func (v isa) gather() {
	v.begin("gather", "dst, src *float64, pairs *[2]int32, factor *complex128, sign float64, n int")
	dst, src, pairs, factor, sign := arg("dst"), arg("src"), arg("pairs"), arg("factor"), v.scalar("sign")
	repeat("loop", arg("n"), 1, func() {
		var points [2]Register
		for i := range points {
			points[i] = GP64()
			MOVLQSX(Mem{Base: pairs, Disp: 4 * i}, points[i])
			SHLQ(U8(7), points[i]) // from points to bytes
			ADDQ(src, points[i])
		}
		for lane := 0; lane < signals; lane += v.lanes {
			a, b := v.loadNumber(at(points[0], lane)), v.loadNumber(at(points[1], lane))
			VFMADD231PD(sign, b.re, a.re)
			VFMADD231PD(sign, b.im, a.im)
			v.times(a, at(factor, 0), false).store(at(dst, lane))
		}
		advance(pointSize, dst)
		advance(1, pairs)
	})
	v.end()
}
