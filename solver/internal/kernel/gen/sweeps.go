package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

func (v isa) eliminate() {
	v.begin("eliminate", "data, pivots, carry *float64, n int")
	data, pivots, carry := arg("data"), arg("pivots"), arg("carry")
	z := v.loadAll(carry, pointSize)
	repeat("loop", arg("n"), 1, func() {
		for i := range z {
			p := v.load(at(pivots, i*v.lanes))
			VFMADD213PD(v.mul(p, at(data, i*v.lanes)), p, z[i])
		}
		v.storeAll(z, data)
		advance(pointSize, data, pivots)
	})
	v.storeAll(z, carry)
	v.end()
}

func (v isa) addEliminated() {
	v.begin("addEliminated", "data, pivots, carry, a, b, weights *float64, n int")
	data, pivots, carry, a, b := arg("data"), arg("pivots"), arg("carry"), arg("a"), arg("b")
	weights, z := arg("weights"), v.loadAll(carry, pointSize)
	constant := v.loadAll(clonePlus(weights, 2*pointSize), pointSize)
	repeat("loop", arg("n"), 1, func() {
		PREFETCHT0(at(data, ahead))
		PREFETCHT0(at(data, ahead+8))
		fromA, fromB := v.broadcast(at(a, 0)), v.broadcast(at(b, 0))
		for i := range z {
			lane := i * v.lanes
			w, p := v.load(at(weights, lane)), v.load(at(pivots, lane))
			VFMADD213PD(constant[i], fromA, w)
			VFMADD231PD(at(weights, pointSize+lane), fromB, w)
			VFMADD213PD(v.mul(w, p), p, z[i])
			VMOVUPD(v.add(z[i], at(data, lane)), at(data, lane))
		}
		advance(pointSize, data, pivots)
		advance(1, a, b)
	})
	v.storeAll(z, carry)
	v.end()
}

func clonePlus(p Register, values int) Register {
	c := clone(p)
	advance(values, c)
	return c
}

// backwards sweeps over as many points at a time as a register has lanes. It passes each register
// of these points, first to last, to use; and then calls next.
func (v isa) backwards(use func(register int, block []VecVirtual), next func()) {
	data, pivots, carry := arg("last"), arg("lastPivots"), arg("carry")
	z := v.loadAll(carry, pointSize)
	repeat("loop", arg("n"), v.lanes, func() {
		for i := range z {
			block, after := make([]VecVirtual, v.lanes), z[i]
			for back := range block {
				place := i*v.lanes - back*pointSize
				x := v.load(at(data, place))
				VFMADD231PD(at(pivots, place), after, x)
				block[v.lanes-1-back], after = x, x
			}
			VMOVAPD(after, z[i])
			use(i, block)
		}
		advance(-v.lanes*pointSize, data, pivots)
		next()
	})
	v.storeAll(z, carry)
	v.end()
}

func (v isa) substitute() {
	v.begin("substitute", "lastColumn *float64, stride int, last, lastPivots, carry *float64, n int")
	column, step, row := arg("lastColumn"), stride("stride"), GP64()
	v.backwards(func(register int, block []VecVirtual) {
		if register == 0 {
			MOVQ(column, row)
		}
		for _, values := range v.transposeBlock(block) {
			VMOVUPD(values, at(row, 1-v.lanes))
			ADDQ(step, row)
		}
	}, func() { advance(-v.lanes, column) })
}

func (v isa) edges() {
	v.begin("edges", "lastTop, lastBottom, weights, last, lastPivots, carry *float64, n int")
	top, bottom, weights := arg("lastTop"), arg("lastBottom"), arg("weights")
	var sums [2]VecVirtual // of the even modes, and of the odd
	v.backwards(func(register int, block []VecVirtual) {
		lane := register * v.lanes
		w := v.load(at(weights, lane))
		for i := range block {
			block[i] = v.mul(block[i], w)
		}
		sum := v.sumEach(block)
		if lane%half != 0 {
			sum = v.add(sums[lane/half], sum)
		}
		sums[lane/half] = sum
	}, func() {
		VMOVUPD(v.add(sums[0], sums[1]), at(top, 1-v.lanes))
		VMOVUPD(v.sub(sums[0], sums[1]), at(bottom, 1-v.lanes))
		advance(-v.lanes, top, bottom)
	})
}

// sumEach returns in lane i the sum of the lanes of register i, taken pairwise.
func (v isa) sumEach(block []VecVirtual) VecVirtual {
	for gap := 1; gap < v.lanes; gap *= 2 {
		for i := 0; i < len(block); i += 2 * gap {
			block[i] = v.add(v.interleave(block[i], block[i+gap], gap))
		}
	}
	return block[0]
}

func (v isa) recur() {
	v.begin("recur", "dst, own, coupling, pivots, previous *float64, scale float64, n int")
	dst, own, coupling, pivots, previous := arg("dst"), arg("own"), arg("coupling"), arg("pivots"), arg("previous")
	scale := v.scalar("scale")
	repeat("loop", arg("n"), v.lanes, func() {
		sum := v.mul(v.mul(scale, at(own, 0)), at(dst, 0))
		VFMADD231PD(at(previous, 0), v.mul(v.load(at(coupling, 0)), at(pivots, 0)), sum)
		VMOVUPD(sum, at(dst, 0))
		advance(v.lanes, dst, own, coupling, pivots, previous)
	})
	v.end()
}
