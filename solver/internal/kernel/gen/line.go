package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A join composes the steps of a recurrence in some lanes with those in earlier ones.
type join struct {
	earlier [4]int // by lane
	lanes   uint8  // a bit for each that changes
}

// lines has only a narrow form, which gives the same bits everywhere.
func (v isa) lines() {
	if v.lanes != 4 {
		return
	}
	v.begin("lineUp", "x *float64, lower, inverse *float32, n int")
	x, lower, inverse, carry := arg("x"), arg("lower"), arg("inverse"), v.zero()
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(singleAt(lower, singlesAhead))
		PREFETCHT0(singleAt(inverse, singlesAhead))
		joins := []join{{[4]int{0, 0, 2, 2}, 0b1010}, {[4]int{1, 1, 1, 1}, 0b1100}}
		VMOVUPD(v.fourTerms(v.mul(v.widen(inverse), at(x, 0)), v.widen(lower), carry, joins, 3), at(x, 0))
		advance(v.lanes, x)
		advanceSingles(v.lanes, lower, inverse)
	})
	v.end()

	v.begin("lineDown", "x *float64, upper *float32, carry float64, n int")
	x, upper, carry := arg("x"), arg("upper"), v.scalar("carry")
	repeat("loop", arg("n"), v.lanes, func() {
		PREFETCHT0(singleAt(upper, -singlesAhead))
		joins := []join{{[4]int{1, 1, 3, 3}, 0b0101}, {[4]int{2, 2, 2, 2}, 0b0011}}
		VMOVUPD(v.fourTerms(v.load(at(x, 0)), v.widen(upper), carry, joins, 0), at(x, 0))
		advance(-v.lanes, x)
		advanceSingles(-v.lanes, upper)
	})
	v.end()
}

// fourTerms returns four terms of a recurrence, and sets every lane of carry to the one in the last lane.
func (v isa) fourTerms(a, factor, carry VecVirtual, joins []join, last int) VecVirtual {
	pick := func(from VecVirtual, lanes [4]int) VecVirtual {
		r := v.reg()
		VPERMPD(U8(lanes[0]|lanes[1]<<2|lanes[2]<<4|lanes[3]<<6), from, r)
		return r
	}
	for _, j := range joins {
		sum, product := pick(a, j.earlier), v.mul(factor, pick(factor, j.earlier))
		VFMADD213PD(a, factor, sum)
		VBLENDPD(U8(j.lanes), sum, a, a)
		VBLENDPD(U8(j.lanes), product, factor, factor)
	}
	everywhere := [4]int{last, last, last, last}
	lastA, lastFactor := pick(a, everywhere), pick(factor, everywhere)
	VFMADD231PD(carry, factor, a)
	VFMADD213PD(lastA, lastFactor, carry)
	return a
}
