package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

func (v isa) addSquare(x, sum VecVirtual) { VADDPD(v.mul(x, x), sum, sum) }

func (v isa) axisSquares() {
	v.begin("axisSquares", "before, centre, after, first, second *float64, slope, curvature float64, n int")
	before, centre, after, first, second := arg("before"), arg("centre"), arg("after"), arg("first"), arg("second")
	slope, curvature, minusTwo := v.scalar("slope"), v.scalar("curvature"), v.constant(-2)
	firsts, seconds := v.loadAll(first, sumLanes), v.loadAll(second, sumLanes)
	repeat("loop", arg("n"), sumLanes, func() {
		PREFETCHT0(at(after, ahead))
		for i := range firsts {
			a, b := v.load(at(after, i*v.lanes)), v.load(at(before, i*v.lanes))
			v.addSquare(v.mul(v.sub(a, b), slope), firsts[i])
			sum := v.add(a, b)
			VFMADD231PD(at(centre, i*v.lanes), minusTwo, sum)
			v.addSquare(v.mul(sum, curvature), seconds[i])
		}
		advance(sumLanes, before, centre, after)
	})
	v.storeAll(firsts, first)
	v.storeAll(seconds, second)
	v.end()
}

func (v isa) crossSquares() {
	v.begin("crossSquares", "a, b, c, d, squares *float64, weight float64, n int")
	a, b, c, d, squares, weight := arg("a"), arg("b"), arg("c"), arg("d"), arg("squares"), v.scalar("weight")
	sums := v.loadAll(squares, sumLanes)
	repeat("loop", arg("n"), sumLanes, func() {
		for i, sum := range sums {
			difference := func(p, q Register) VecVirtual { return v.sub(v.load(at(p, i*v.lanes)), at(q, i*v.lanes)) }
			v.addSquare(v.mul(v.sub(difference(a, b), difference(c, d)), weight), sum)
		}
		advance(sumLanes, a, b, c, d)
	})
	v.storeAll(sums, squares)
	v.end()
}
