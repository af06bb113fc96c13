package main

import (
	"strconv"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// product works on blocks of two registers by four rows, or by eight where there are registers enough.
func (v isa) product() {
	v.begin("product", "c *float64, cRow int, a *float64, aRow, aCol int, b *float64, bRow, rows, cols, depth int")
	c, a, aRow, aCol, bRow, rows := arg("c"), arg("a"), stride("aRow"), stride("aCol"), stride("bRow"), arg("rows")
	aRow3 := triple(aRow)
	for height := v.lanes; height >= 4; height -= 4 {
		label := func(name string) string { return name + strconv.Itoa(height) }
		Label(label("rows"))
		CMPQ(rows, U8(height))
		JL(LabelRef(label("done")))
		col := GP64()
		XORQ(col, col)
		Label(label("cols"))
		sums := make([][2]VecVirtual, height)
		for i := range sums {
			sums[i] = [2]VecVirtual{v.zero(), v.zero()}
		}
		pa, pb := []Register{clone(a)}, arg("b")
		if height == 8 {
			pa = append(pa, GP64())
			LEAQ(Mem{Base: a, Index: aRow, Scale: 4}, pa[1])
		}
		LEAQ(Mem{Base: pb, Index: col, Scale: 8}, pb)
		repeat(label("depth"), arg("depth"), 1, func() {
			right := v.loadAll(pb, 2*v.lanes)
			for half, p := range pa {
				for i, m := range fourRows(p, aRow, aRow3) {
					left := v.broadcast(m)
					VFMADD231PD(left, right[0], sums[4*half+i][0])
					VFMADD231PD(left, right[1], sums[4*half+i][1])
				}
				ADDQ(aCol, p)
			}
			ADDQ(bRow, pb)
		})
		pc, cRow := GP64(), stride("cRow")
		LEAQ(Mem{Base: c, Index: col, Scale: 8}, pc)
		for i := range sums {
			v.storeAll(sums[i][:], pc)
			ADDQ(cRow, pc)
		}
		ADDQ(U8(2*v.lanes), col)
		CMPQ(col, arg("cols"))
		JL(LabelRef(label("cols")))
		LEAQ(Mem{Base: a, Index: aRow, Scale: uint8(height)}, a)
		LEAQ(Mem{Base: c, Index: cRow, Scale: uint8(height)}, c)
		SUBQ(U8(height), rows)
		JMP(LabelRef(label("rows")))
		Label(label("done"))
	}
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
			if i&gap == 0 {
				block[i], block[i+gap] = v.interleave(block[i], block[i+gap], gap)
			}
		}
	}
	return block
}

func (v isa) interleave(a, b VecVirtual, gap int) (even, odd VecVirtual) {
	even, odd = v.reg(), v.reg()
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
	return even, odd
}
