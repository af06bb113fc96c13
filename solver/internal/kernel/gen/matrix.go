package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// product works on blocks of four rows by two registers: eight independent sums.
func (v isa) product() {
	v.begin("product", "c *float64, cRow int, a *float64, aRow, aCol int, b *float64, bRow, rows, cols, depth int")
	c, cRow, a, aRow, aCol, bRow := arg("c"), stride("cRow"), arg("a"), stride("aRow"), stride("aCol"), stride("bRow")
	aRow3 := triple(aRow)
	repeat("rows", arg("rows"), 4, func() {
		col := GP64()
		XORQ(col, col)
		Label("cols")
		var sums [4][2]VecVirtual
		for i := range sums {
			sums[i] = [2]VecVirtual{v.zero(), v.zero()}
		}
		pa, pb := clone(a), arg("b")
		LEAQ(Mem{Base: pb, Index: col, Scale: 8}, pb)
		repeat("depth", arg("depth"), 1, func() {
			right := v.loadAll(pb, 2*v.lanes)
			for i, m := range fourRows(pa, aRow, aRow3) {
				left := v.broadcast(m)
				VFMADD231PD(left, right[0], sums[i][0])
				VFMADD231PD(left, right[1], sums[i][1])
			}
			ADDQ(aCol, pa)
			ADDQ(bRow, pb)
		})
		pc := GP64()
		LEAQ(Mem{Base: c, Index: col, Scale: 8}, pc)
		for i := range sums {
			v.storeAll(sums[i][:], pc)
			ADDQ(cRow, pc)
		}
		ADDQ(U8(2*v.lanes), col)
		CMPQ(col, arg("cols"))
		JL(LabelRef("cols"))
		LEAQ(Mem{Base: a, Index: aRow, Scale: 4}, a)
		LEAQ(Mem{Base: c, Index: cRow, Scale: 4}, c)
	})
	v.end()
}

func (v isa) transpose() {
	v.begin("transpose", "dst *float64, dstRow int, src *float64, srcRow, rows, cols int")
	dst, dstRow, src, srcRow := arg("dst"), stride("dstRow"), arg("src"), stride("srcRow")
	dstRow3, srcRow3 := triple(dstRow), triple(srcRow)
	repeat("rows", arg("rows"), v.lanes, func() {
		to, from := clone(dst), clone(src)
		repeat("cols", arg("cols"), v.lanes, func() {
			var block []VecVirtual
			p := clone(from)
			for range v.lanes / 4 {
				for _, m := range fourRows(p, srcRow, srcRow3) {
					block = append(block, v.load(m))
				}
				LEAQ(Mem{Base: p, Index: srcRow, Scale: 4}, p)
			}
			block = v.transposeBlock(block)
			for i := range v.lanes / 4 {
				for k, m := range fourRows(to, dstRow, dstRow3) {
					VMOVUPD(block[4*i+k], m)
				}
				LEAQ(Mem{Base: to, Index: dstRow, Scale: 4}, to)
			}
			advance(v.lanes, from)
		})
		advance(v.lanes, dst)
		for range v.lanes / 4 {
			LEAQ(Mem{Base: src, Index: srcRow, Scale: 4}, src)
		}
	})
	v.end()
}

// transposeBlock interleaves registers 1, 2 and then 4 apart: first single values, then pairs.
func (v isa) transposeBlock(block []VecVirtual) []VecVirtual {
	for gap := 1; gap < v.lanes; gap *= 2 {
		for i := range block {
			if i&gap != 0 {
				continue
			}
			a, b, even, odd := block[i], block[i+gap], v.reg(), v.reg()
			switch {
			case gap == 1:
				VUNPCKLPD(b, a, even)
				VUNPCKHPD(b, a, odd)
			case v.lanes == 4:
				VPERM2F128(U8(0x20), b, a, even)
				VPERM2F128(U8(0x31), b, a, odd)
			default:
				VSHUFF64X2(U8(0x88), b, a, even)
				VSHUFF64X2(U8(0xdd), b, a, odd)
			}
			block[i], block[i+gap] = even, odd
		}
	}
	return block
}

func (v isa) eliminate() {
	v.begin("eliminate", "dst, src, pivots, carry, a, b, weights *float64, n int")
	dst, src, pivots, carry, a, b := arg("dst"), arg("src"), arg("pivots"), arg("carry"), arg("a"), arg("b")
	weights, z := arg("weights"), v.loadAll(carry, 16)
	repeat("loop", arg("n"), 1, func() {
		PREFETCHT0(at(src, ahead))
		PREFETCHT0(at(src, ahead+8))
		fromA, fromB := v.broadcast(at(a, 0)), v.broadcast(at(b, 0))
		for i := range z {
			lane := i * v.lanes
			w, p := v.load(at(src, lane)), v.load(at(pivots, lane))
			VFMADD231PD(at(weights, lane), fromA, w)
			VFMADD231PD(at(weights, 16+lane), fromB, w)
			VFMADD213PD(v.mul(w, p), p, z[i])
		}
		v.storeAll(z, dst)
		advance(16, dst, src, pivots)
		advance(1, a, b)
	})
	v.storeAll(z, carry)
	v.end()
}

func (v isa) substitute() {
	v.begin("substitute", "last, lastPivots, carry *float64, n int")
	data, pivots, carry := arg("last"), arg("lastPivots"), arg("carry")
	z := v.loadAll(carry, 16)
	repeat("loop", arg("n"), 1, func() {
		for i := range z {
			VFMADD213PD(at(data, i*v.lanes), v.load(at(pivots, i*v.lanes)), z[i])
		}
		v.storeAll(z, data)
		advance(-16, data, pivots)
	})
	v.storeAll(z, carry)
	v.end()
}
