package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func (v isa) residual() {
	v.begin("residual", "dst, south, centre, north, f, extrema *float64, xx, yy, xy float64, n int")
	dst, south, centre, north, f := arg("dst"), arg("south"), arg("centre"), arg("north"), arg("f")
	xx, yy, xy := v.scalar("xx"), v.scalar("yy"), v.scalar("xy")
	extrema := arg("extrema")
	maxRho, maxLambda := v.load(at(extrema, 0)), v.load(at(extrema, 8))
	minTrace, poison := v.load(at(extrema, 16)), v.load(at(extrema, 24))
	bits, low := GP64(), XMM()
	MOVQ(U64(1<<63-1), bits)
	VMOVQ(bits, low)
	magnitude, zero := v.broadcast(low), v.zero()

	i, last := GP64(), arg("n")
	XORQ(i, i)
	SUBQ(U8(v.lanes), last)
	node := func(row Register, j int) Mem { return Mem{Base: row, Index: i, Scale: 8, Disp: 8 * j} }

	Label("loop")
	PREFETCHT0(node(north, ahead))
	PREFETCHT0(node(f, ahead))
	u := v.load(node(centre, 1))
	second := func(before, after Mem, weight Op) VecVirtual {
		return v.mul(v.add(v.sub(u, before), v.sub(u, after)), weight)
	}
	Comment("The weights xx and yy arrive negated, so that neighbours can be memory operands.")
	a := second(node(centre, 0), node(centre, 2), xx)
	b := second(node(south, 1), node(north, 1), yy)
	across := func(row Register) VecVirtual { return v.sub(v.load(node(row, 2)), node(row, 0)) }
	c := v.mul(v.sub(across(north), across(south)), xy)
	cc := v.mul(c, c)
	rho := v.add(cc, node(f, 0))
	VFMSUB231PD(a, b, rho)
	VMOVUPD(rho, node(dst, 0))
	trace, gap := v.add(a, b), v.sub(a, b)
	g := v.add(cc, cc)
	VADDPD(g, g, g)
	VFMADD231PD(gap, gap, g)
	VSQRTPD(g, g)
	lambda := v.add(trace, g)
	VFMADD231PD(v.add(rho, lambda), zero, poison)
	VANDPD(magnitude, rho, rho)
	VANDPD(magnitude, lambda, lambda)
	VMAXPD(maxRho, rho, maxRho)
	VMAXPD(maxLambda, lambda, maxLambda)
	VMINPD(minTrace, trace, minTrace)
	Comment("The last vector overlaps the one before it.")
	CMPQ(i, last)
	JGE(LabelRef("done"))
	ADDQ(U8(v.lanes), i)
	CMPQ(i, last)
	CMOVQGT(last, i)
	JMP(LabelRef("loop"))

	Label("done")
	for k, r := range []VecVirtual{maxRho, maxLambda, minTrace, poison} {
		VMOVUPD(r, at(extrema, 8*k))
	}
	v.end()
}

func (v isa) addScaled() {
	v.begin("addScaled", "dst, src, squares *float64, scale float64, n int")
	dst, src, squares, scale := arg("dst"), arg("src"), arg("squares"), v.scalar("scale")
	sums := v.loadAll(squares, 8)
	repeat("loop", arg("n"), 8, func() {
		PREFETCHT0(at(dst, ahead))
		for i, sum := range sums {
			t := v.mul(scale, at(src, i*v.lanes))
			VMOVUPD(v.add(t, at(dst, i*v.lanes)), at(dst, i*v.lanes))
			VADDPD(v.mul(t, t), sum, sum)
		}
		advance(8, dst, src)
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

func (v isa) bounds() {
	v.begin("bounds", "values, lanes *float64, n int")
	values, lanes := arg("values"), arg("lanes")
	lo, hi, poison := v.load(at(values, 0)), v.load(at(values, 0)), v.zero()
	repeat("loop", arg("n"), v.lanes, func() {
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
