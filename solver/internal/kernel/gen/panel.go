package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func (v isa) butterflies() {
	v.begin("butterflies", "a, b *float64, step, n int")
	a, b, step := arg("a"), arg("b"), stride("step")
	repeat("loop", arg("n"), 1, func() {
		for i := 0; i < pointSize; i += v.lanes {
			p, q := v.load(at(a, i)), v.load(at(b, i))
			VMOVUPD(v.add(p, q), at(a, i))
			VMOVUPD(v.sub(p, q), at(b, i))
		}
		advance(pointSize, a)
		ADDQ(step, b)
	})
	v.end()
}

// tridiagonals needs n > 1.
func (v isa) tridiagonals() {
	v.begin("tridiagonals", "data, diagonal, pivots *float64, scale float64, stride, width, n int")
	data, diagonal, pivots, step, width := arg("data"), arg("diagonal"), arg("pivots"), stride("stride"), stride("width")
	scale, one, k := v.scalar("scale"), v.constant(1), GP64()
	of := func(p Register) Mem { return Mem{Base: p, Index: k, Scale: 1} }
	systems := func(label string, body func()) {
		XORQ(k, k)
		Label(label)
		body()
		ADDQ(U8(floatBytes*v.lanes), k)
		CMPQ(k, width)
		JL(LabelRef(label))
	}
	equations := func(label string, body func(previous Register)) {
		count := arg("n")
		DECQ(count)
		repeat(label, count, 1, func() { body(clone(data)) })
	}
	systems("first", func() {
		p := v.binary(VDIVPD, one, of(diagonal))
		VMOVUPD(p, of(pivots))
		VMOVUPD(v.mul(v.mul(scale, of(data)), p), of(data))
	})
	equations("forward", func(previous Register) {
		before, later := clone(pivots), GP64()
		ADDQ(step, data)
		ADDQ(width, pivots)
		LEAQ(Mem{Base: data, Index: step, Scale: 4}, later)
		systems("eliminate", func() {
			PREFETCHT0(of(later))
			p := v.binary(VDIVPD, one, v.sub(v.load(of(diagonal)), of(before)))
			VMOVUPD(p, of(pivots))
			VMOVUPD(v.mul(v.fma(scale, of(data), of(previous)), p), of(data))
		})
	})
	equations("backward", func(previous Register) {
		SUBQ(step, data)
		SUBQ(width, pivots)
		systems("substitute", func() { VMOVUPD(v.fma(v.load(of(pivots)), of(previous), of(data)), of(data)) })
	})
	v.end()
}
