package main

import (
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
	v.begin(name, "data *float64, twiddles *complex128, quarter, n int")
	data, step := arg("data"), arg("quarter")
	SHLQ(U8(7), step) // from points to bytes
	step3 := triple(step)
	repeat("blocks", arg("n"), 1, func() {
		twiddles := arg("twiddles")
		repeat("butterflies", arg("quarter"), 1, func() {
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
		ADDQ(step3, data)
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
