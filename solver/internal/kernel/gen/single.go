package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// singlesAhead is as many bytes as [ahead].
const singlesAhead = ahead * floatBytes / singleBytes

func singleAt(p Register, i int) Mem { return Mem{Base: p, Disp: singleBytes * i} }

func advanceSingles(values int, pointers ...Register) {
	for _, p := range pointers {
		ADDQ(I32(singleBytes*values), p)
	}
}

// widen loads float32 values as float64.
func (v isa) widen(p Register) VecVirtual {
	r := v.reg()
	VCVTPS2PD(singleAt(p, 0), r)
	return r
}

// narrow rounds to float32, in a register of half the width.
func (v isa) narrow(x VecVirtual) VecVirtual {
	if v.lanes == 8 {
		r := YMM()
		VCVTPD2PS(x, r)
		return r
	}
	r := XMM()
	VCVTPD2PSY(x, r)
	return r
}

// subtractBands is the loop of dst = from - Σ band[i]·x[i], where each band has its own shift of x.
func (v isa) subtractBands(names ...string) {
	dst, from, x := arg("dst"), arg("from"), arg("x")
	var bands []Register
	for _, name := range names {
		bands = append(bands, arg(name))
	}
	repeat("loop", arg("n"), v.lanes, func() {
		rest := v.load(at(from, 0))
		PREFETCHT0(at(x, ahead))
		for i, band := range bands {
			PREFETCHT0(singleAt(band, singlesAhead/len(bands)))
			VFNMADD231PD(at(x, i), v.widen(band), rest)
		}
		VMOVUPD(rest, at(dst, 0))
		advance(v.lanes, dst, from, x)
		advanceSingles(v.lanes, bands...)
	})
	v.end()
}

func (v isa) subtractWeighted() {
	v.begin("subtractWeighted", "dst, from *float64, weights *float32, x *float64, n int")
	v.subtractBands("weights")
}

func (v isa) subtractTridiagonal() {
	v.begin("subtractTridiagonal", "dst, from *float64, lower, diagonal, upper *float32, x *float64, n int")
	v.subtractBands("lower", "diagonal", "upper")
}

func (v isa) addSingles() {
	v.begin("addSingles", "dst, from *float64, values *float32, scale float64, n int")
	dst, from, values, scale := arg("dst"), arg("from"), arg("values"), v.scalar("scale")
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(singleAt(values, singlesAhead))
		sum := v.load(at(from, 0))
		VFMADD231PD(scale, v.widen(values), sum)
		VMOVUPD(sum, at(dst, 0))
		advance(v.lanes, dst, from)
		advanceSingles(v.lanes, values)
	})
	v.end()
}

func (v isa) round() {
	v.begin("round", "dst *float32, src, lost *float64, scale float64, n int")
	dst, src, lost, scale := arg("dst"), arg("src"), arg("lost"), v.scalar("scale")
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(singleAt(dst, singlesAhead))
		exact, rounded := v.mul(scale, at(src, 0)), v.reg()
		single := v.narrow(exact)
		VMOVUPS(single, singleAt(dst, 0))
		VCVTPS2PD(single, rounded)
		VMOVUPD(v.add(v.sub(exact, rounded), at(lost, 0)), at(lost, 0))
		advance(v.lanes, src, lost)
		advanceSingles(v.lanes, dst)
	})
	v.end()
}
