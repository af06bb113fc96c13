package main

import . "github.com/mmcloughlin/avo/build"

func (v isa) subtractProducts() {
	v.begin("subtractProducts", "dst, from, a, b *float64, n int")
	dst, from, a, b := arg("dst"), arg("from"), arg("a"), arg("b")
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(at(a, ahead))
		PREFETCHT0(at(b, ahead))
		VMOVUPD(v.sub(v.load(at(from, 0)), v.mul(v.load(at(a, 0)), at(b, 0))), at(dst, 0))
		advance(v.lanes, dst, from, a, b)
	})
	v.end()
}
