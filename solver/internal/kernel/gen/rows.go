package main

import (
	. "github.com/mmcloughlin/avo/build"
)

func (v isa) addScaled() {
	v.begin("addScaled", "dst, src, squares *float64, scale float64, n int")
	dst, src, squares, scale := arg("dst"), arg("src"), arg("squares"), v.scalar("scale")
	sums := v.loadAll(squares, sumLanes)
	repeat("loop", arg("n"), sumLanes, func() {
		PREFETCHT0(at(dst, ahead))
		for i, sum := range sums {
			t := v.mul(scale, at(src, i*v.lanes))
			VMOVUPD(v.add(t, at(dst, i*v.lanes)), at(dst, i*v.lanes))
			VADDPD(v.mul(t, t), sum, sum)
		}
		advance(sumLanes, dst, src)
	})
	v.storeAll(sums, squares)
	v.end()
}

func (v isa) difference() {
	v.begin("difference", "dst, a, b *float64, scale float64, n int")
	dst, a, b, scale := arg("dst"), arg("a"), arg("b"), v.scalar("scale")
	repeat("loop", arg("n"), v.lanes, func() {
		VMOVUPD(v.mul(v.sub(v.load(at(a, 0)), at(b, 0)), scale), at(dst, 0))
		advance(v.lanes, dst, a, b)
	})
	v.end()
}

func (v isa) combine() {
	v.begin("combine", "dst, a, b *float64, alpha, beta float64, n int")
	dst, a, b, alpha, beta := arg("dst"), arg("a"), arg("b"), v.scalar("alpha"), v.scalar("beta")
	repeat("loop", arg("n"), v.lanes, func() {
		sum := v.mul(alpha, at(a, 0))
		VFMADD231PD(at(b, 0), beta, sum)
		VMOVUPD(sum, at(dst, 0))
		advance(v.lanes, dst, a, b)
	})
	v.end()
}

func (v isa) dot() {
	v.begin("dot", "a, b, lanes *float64, n int")
	a, b, lanes := arg("a"), arg("b"), arg("lanes")
	sums := v.loadAll(lanes, sumLanes)
	repeat("loop", arg("n"), sumLanes, func() {
		for i, sum := range sums {
			VADDPD(v.mul(v.load(at(a, i*v.lanes)), at(b, i*v.lanes)), sum, sum)
		}
		advance(sumLanes, a, b)
	})
	v.storeAll(sums, lanes)
	v.end()
}

func (v isa) bounds() {
	v.begin("bounds", "values, lanes *float64, n int")
	values, lanes := arg("values"), arg("lanes")
	lo, hi, poison := v.load(at(values, 0)), v.load(at(values, 0)), v.zero()
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(at(values, ahead))
		x := v.load(at(values, 0))
		VMINPD(x, lo, lo)
		VMAXPD(x, hi, hi)
		VADDPD(v.sub(x, x), poison, poison)
		advance(v.lanes, values)
	})
	Comment("The poison is 0 or NaN.")
	VMOVUPD(v.add(lo, poison), at(lanes, 0))
	VMOVUPD(hi, at(lanes, v.lanes))
	v.end()
}
