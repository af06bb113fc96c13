package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// node is what every form of the residual starts from, at one vector of nodes.
type node struct {
	rho, trace, gapSquared VecVirtual
	f                      Mem
	zero, magnitude        VecVirtual
}

// A form returns the residual to store, and what to gather in the lanes high and low.
type form func(n node) (out, high, low VecVirtual)

func (v isa) determinant() {
	v.hessian("determinant", func() form {
		return func(n node) (out, high, low VecVirtual) {
			return n.rho, v.binary(VANDPD, v.add(n.trace, v.sqrt(n.gapSquared)), n.magnitude), n.trace
		}
	})
}

func (v isa) squareRoot() {
	v.hessian("squareRoot", func() form {
		four := v.constant(4)
		return func(n node) (out, high, low VecVirtual) {
			VFMADD231PD(v.binary(VMAXPD, n.zero, n.f), four, n.gapSquared)
			s := v.sqrt(n.gapSquared)
			return v.sub(n.trace, s), s, n.trace
		}
	})
}

func (v isa) penalised() {
	v.hessian("penalised", func() form {
		half := v.constant(0.5)
		return func(n node) (out, high, low VecVirtual) {
			g := v.sqrt(n.gapSquared)
			high, low = v.add(n.trace, g), v.sub(n.trace, g)
			negative := v.add(v.binary(VMINPD, high, n.zero), v.binary(VMINPD, low, n.zero))
			out = v.mul(v.mul(v.binary(VMAXPD, high, n.zero), half), v.mul(v.binary(VMAXPD, low, n.zero), half))
			VSUBPD(n.f, out, out)
			VFMADD231PD(v.mul(negative, half), v.scalar("penalty"), out)
			return out, high, low
		}
	})
}

// loadExtrema loads the four figures of an Extrema.
func (v isa) loadExtrema(p Register) (maxRho, maxHigh, minLow, poison VecVirtual) {
	figure := func(k int) VecVirtual { return v.load(at(p, k*sumLanes)) }
	return figure(0), figure(1), figure(2), figure(3)
}

func storeExtrema(p Register, figures ...VecVirtual) {
	for k, r := range figures {
		VMOVUPD(r, at(p, k*sumLanes))
	}
}

// hessian writes the loop that the forms share. prepare may load constants before it.
func (v isa) hessian(name string, prepare func() form) {
	v.begin(name, "dst, south, centre, north, f, extrema *float64, xx, yy, xy, penalty float64, n int")
	dst, south, centre, north, f := arg("dst"), arg("south"), arg("centre"), arg("north"), arg("f")
	xx, yy, xy := v.scalar("xx"), v.scalar("yy"), v.scalar("xy")
	extrema := arg("extrema")
	maxRho, maxHigh, minLow, poison := v.loadExtrema(extrema)
	magnitude, zero, body := v.pattern(allButSign), v.zero(), prepare()

	i, last := GP64(), arg("n")
	XORQ(i, i)
	SUBQ(U8(v.lanes), last)
	value := func(row Register, j int) Mem { return Mem{Base: row, Index: i, Scale: 8, Disp: 8 * j} }

	Label("loop")
	PREFETCHT0(value(north, ahead))
	PREFETCHT0(value(f, ahead))
	u := v.load(value(centre, 1))
	second := func(before, after Mem, weight Op) VecVirtual {
		return v.mul(v.add(v.sub(u, before), v.sub(u, after)), weight)
	}
	Comment("The weights xx and yy arrive negated, so that neighbours can be memory operands.")
	a := second(value(centre, 0), value(centre, 2), xx)
	b := second(value(south, 1), value(north, 1), yy)
	across := func(row Register) VecVirtual { return v.sub(v.load(value(row, 2)), value(row, 0)) }
	c := v.mul(v.sub(across(north), across(south)), xy)
	cc := v.mul(c, c)
	rho := v.add(cc, value(f, 0))
	VFMSUB231PD(a, b, rho)
	VFMADD231PD(rho, zero, poison)
	VMAXPD(maxRho, v.binary(VANDPD, rho, magnitude), maxRho)
	trace, gap := v.add(a, b), v.sub(a, b)
	VADDPD(cc, cc, cc)
	VADDPD(cc, cc, cc)
	VFMADD231PD(gap, gap, cc)
	out, high, low := body(node{rho, trace, cc, value(f, 0), zero, magnitude})
	VMOVUPD(out, value(dst, 0))
	VMAXPD(maxHigh, high, maxHigh)
	VMINPD(minLow, low, minLow)
	Comment("The last vector overlaps the one before it.")
	CMPQ(i, last)
	JGE(LabelRef("done"))
	ADDQ(U8(v.lanes), i)
	CMPQ(i, last)
	CMOVQGT(last, i)
	JMP(LabelRef("loop"))

	Label("done")
	storeExtrema(extrema, maxRho, maxHigh, minLow, poison)
	v.end()
}
