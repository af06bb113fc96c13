package main

import (
	"strconv"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// half is the number of even modes, and of odd ones.
const half = pointSize / 2

// rowAt returns the address of row r from p.
func rowAt(p, step Register, r int) Register {
	row := GP64()
	IMUL3Q(U32(r), step, row)
	ADDQ(p, row)
	return row
}

// toModes first turns mirrored rows into their sums and differences.
func (v isa) toModes() {
	v.begin("toModes", "modes, rows *float64, stride int, matrix *float64, cols int")
	modes, rows, step := arg("modes"), arg("rows"), stride("stride")
	eachPair := func(label string, body func(upper, lower Register)) {
		upper, lower, count := clone(rows), rowAt(rows, step, pointSize-1), GP64()
		MOVQ(U32(half), count)
		repeat(label, count, 1, func() {
			body(upper, lower)
			ADDQ(step, upper)
			SUBQ(step, lower)
		})
	}
	eachPair("pairs", func(upper, lower Register) {
		a, b := clone(upper), clone(lower)
		repeat("fold", arg("cols"), v.lanes, func() {
			x, y := v.load(at(a, 0)), v.load(at(b, 0))
			VMOVUPD(v.add(x, y), at(a, 0))
			VMOVUPD(v.sub(x, y), at(b, 0))
			advance(v.lanes, a, b)
		})
	})
	width, perHalf := 2, half/v.lanes // columns whose sums fit in the registers
	if v.lanes == 8 {
		width = 8
	}
	repeat("cols", arg("cols"), width, func() {
		sums := make([]VecVirtual, width*2*perHalf)
		for i := range sums {
			sums[i] = v.zero()
		}
		matrix := arg("matrix")
		eachPair("depth", func(upper, lower Register) {
			for parity, row := range []Register{upper, lower} {
				var weights []VecVirtual
				for i := range perHalf {
					weights = append(weights, v.load(at(matrix, parity*half+i*v.lanes)))
				}
				for x := range width {
					value := v.broadcast(at(row, x))
					for i, w := range weights {
						VFMADD231PD(value, w, sums[(2*x+parity)*perHalf+i])
					}
				}
			}
			advance(pointSize, matrix)
		})
		v.storeAll(sums, modes)
		advance(width*pointSize, modes)
		advance(width, rows)
	})
	v.end()
}

// fromModes works on blocks of four rows and their mirror images.
func (v isa) fromModes() {
	const height = 4
	v.begin("fromModes", "rows *float64, stride int, matrix, modes *float64, modeRow, cols int")
	rows, step, modes, modeRow := arg("rows"), stride("stride"), arg("modes"), stride("modeRow")
	width := v.lanes / 4 // in registers
	repeat("cols", arg("cols"), width*v.lanes, func() {
		upper, lower := clone(rows), rowAt(rows, step, pointSize-1)
		for first := 0; first < half; first += height {
			var sums [height][2][]VecVirtual
			for r := range sums {
				for range width {
					sums[r][0], sums[r][1] = append(sums[r][0], v.zero()), append(sums[r][1], v.zero())
				}
			}
			matrix, even, count := arg("matrix"), clone(modes), GP64()
			MOVQ(U32(half), count)
			repeat("depth"+strconv.Itoa(first), count, 1, func() {
				for parity, mode := range []Mem{{Base: even}, {Base: even, Index: modeRow, Scale: half}} {
					var values []VecVirtual
					for i := range width {
						values = append(values, v.load(mode.Offset(floatBytes*i*v.lanes)))
					}
					for r := range sums {
						weight := v.broadcast(at(matrix, (first+r)*pointSize+parity*half))
						for i, value := range values {
							VFMADD231PD(weight, value, sums[r][parity][i])
						}
					}
				}
				advance(1, matrix)
				ADDQ(modeRow, even)
			})
			for _, sum := range sums {
				for i := range width {
					VMOVUPD(v.add(sum[0][i], sum[1][i]), at(upper, i*v.lanes))
					VMOVUPD(v.sub(sum[0][i], sum[1][i]), at(lower, i*v.lanes))
				}
				ADDQ(step, upper)
				SUBQ(step, lower)
			}
		}
		advance(width*v.lanes, rows, modes)
	})
	v.end()
}
