package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The constants of eigenvalues.go.
const (
	tiny, doubleRoot, singular = 1e-280, 1e-4, 1e-12
	cubeRootBias               = 0x2A9F7893 << 32
	largestSteps, shiftSteps   = 3, 4
)

// rootMargin lies far above the relative error of the largest root.
const rootMargin = 1e-6

// table holds the constants that are read from memory, as AVX2 has too few registers for them.
var table = map[uint64]Mem{}

// word returns a vector in memory with the given bits in each lane.
func word(bits uint64) Mem {
	if _, ok := table[bits]; !ok {
		table[bits] = GLOBL(fmt.Sprintf("x%016x", bits), RODATA|NOPTR)
		for i := range 8 {
			DATA(8*i, U64(bits))
		}
	}
	return table[bits]
}

func literal(x float64) Mem { return word(math.Float64bits(x)) }

func (v isa) abs(x Op) VecVirtual { return v.binary(VANDPD, x, word(allButSign)) }

// fma returns a·b + c, in a new register.
func (v isa) fma(a, b, c Op) VecVirtual {
	r := v.reg()
	VMOVUPD(c, r)
	VFMADD231PD(b, a, r)
	return r
}

func (v isa) shiftRight(x Op, bits uint8) VecVirtual { return v.binary(VPSRLQ, x, U8(bits)) }

type matrix3 struct{ xx, yy, zz, xy, xz, yz VecVirtual }

func (v isa) determinantOf(h matrix3) VecVirtual {
	minor := func(a, b, c, d Op) VecVirtual {
		r := v.mul(a, b)
		VFNMADD231PD(c, d, r)
		return r
	}
	sum := v.mul(h.xx, minor(h.yy, h.zz, h.yz, h.yz))
	VFMADD231PD(h.xy, minor(h.xz, h.yz, h.xy, h.zz), sum)
	VFMADD231PD(h.xz, minor(h.xy, h.yz, h.xz, h.yy), sum)
	return sum
}

type cubic struct{ mean, radius, cube, det VecVirtual }

func (v isa) cubicOf(h matrix3) cubic {
	mean := v.mul(v.add(v.add(h.xx, h.yy), h.zz), literal(1.0/3))
	h.xx, h.yy, h.zz = v.sub(h.xx, mean), v.sub(h.yy, mean), v.sub(h.zz, mean)
	squares := func(a, b, c Op) VecVirtual {
		sum := v.mul(a, a)
		VFMADD231PD(b, b, sum)
		VFMADD231PD(c, c, sum)
		return sum
	}
	square := squares(h.xy, h.xz, h.yz)
	VFMADD231PD(literal(0.5), squares(h.xx, h.yy, h.zz), square)
	square = v.mul(square, literal(1.0/3))
	radius := v.sqrt(square)
	det := v.determinantOf(h)
	return cubic{mean, radius, v.mul(v.add(square, square), radius), det}
}

func (v isa) root(c cubic, constant, estimate VecVirtual, steps int) VecVirtual {
	triple := v.mul(c.radius, literal(3))
	y := v.sqrt(v.binary(VDIVPD, constant, v.add(v.add(triple, estimate), literal(tiny))))
	sextuple := v.add(triple, triple)
	for range steps {
		above := v.fma(v.mul(y, y), v.fma(y, literal(2), triple), constant)
		below := v.fma(y, literal(3), sextuple)
		VFMADD213PD(literal(tiny), y, below)
		y = v.binary(VDIVPD, above, below)
	}
	return y
}

// raiseToLargest raises maxHigh to twice the largest eigenvalue, or to twice its size. It skips the
// root where the cubic's sign shows that no lane would rise, by a margin far above the root's error.
// So the maximum does not depend on the order of the nodes.
func (v isa) raiseToLargest(maxHigh VecVirtual, c cubic, size bool) {
	constant, base := v.binary(VMAXPD, v.add(c.cube, c.det), literal(0)), v.add(c.mean, c.radius)
	y := v.sub(v.mul(maxHigh, literal(0.5)), v.abs(base))
	excess := v.sub(v.mul(v.mul(y, y), v.fma(c.radius, literal(3), y)), v.fma(constant, literal(1+rootMargin), literal(tiny)))
	v.jumpUnlessNegative(v.binary(VORPD, y, excess), "raised")
	largest := v.add(base, v.root(c, constant, v.mul(c.radius, literal(0.5)), largestSteps))
	if size {
		largest = v.abs(largest)
	}
	VMAXPD(maxHigh, v.add(largest, largest), maxHigh)
	Label("raised")
}

// jumpUnlessNegative jumps if no lane of x has its sign set.
func (v isa) jumpUnlessNegative(x VecVirtual, label string) {
	if v.lanes == 8 {
		signs := K()
		VPMOVQ2M(x, signs)
		KORTESTB(signs, signs)
	} else {
		VTESTPD(x, x)
	}
	JZ(LabelRef(label))
}

// doubt makes x NaN where margin is negative.
func (v isa) doubt(x, margin VecVirtual) VecVirtual {
	return v.binary(VORPD, x, v.binary(VPSUBQ, v.zero(), v.shiftRight(margin, 63)))
}

// node3 is what every form starts from, at one vector of nodes.
type node3 struct {
	cubic
	detH, rho, maxHigh VecVirtual
	f                  Mem
}

// A form3 raises maxHigh, and returns the residual to store and the low figure, which may be nil.
type form3 func(n node3) (out, low VecVirtual)

func (v isa) determinant3() {
	v.hessian3("determinant3", func(c node3) (out, low VecVirtual) {
		v.raiseToLargest(c.maxHigh, c.cubic, true)
		return c.rho, v.sub(c.mean, c.radius)
	})
}

func (v isa) squareRoot3() {
	v.hessian3("squareRoot3", func(c node3) (out, low VecVirtual) {
		constant := v.abs(v.add(v.sub(c.cube, c.det), v.binary(VMAXPD, v.zero(), c.f)))
		margin := v.sub(constant, v.fma(c.cube, literal(doubleRoot), literal(tiny)))
		third := v.shiftRight(constant, 2)
		for _, bits := range []uint8{2, 4, 8} {
			third = v.binary(VPADDQ, third, v.shiftRight(third, bits))
		}
		high := v.add(c.radius, v.root(c.cubic, constant, v.binary(VPADDQ, third, word(cubeRootBias)), shiftSteps))
		VMAXPD(c.maxHigh, v.add(high, high), c.maxHigh)
		half := v.sub(c.mean, high)
		return v.doubt(v.add(half, half), margin), v.mul(c.mean, literal(1.5))
	})
}

func (v isa) penalised3() {
	v.hessian3("penalised3", func(c node3) (out, low VecVirtual) {
		least := v.fma(v.mul(c.mean, c.mean), v.mul(c.mean, literal(singular)), literal(tiny))
		out = v.doubt(c.rho, v.binary(VORPD, v.sub(c.mean, c.radius), v.sub(c.detH, least)))
		v.raiseToLargest(c.maxHigh, c.cubic, false)
		return out, nil
	})
}

// hessian3 writes the loop that the forms share. It leaves NaN at the nodes that need eigenvalues.
func (v isa) hessian3(name string, body form3) {
	v.begin(name, "dst, u, f, weights, extrema *float64, row, plane, n int")
	dst, centre, f, weights, extrema := arg("dst"), arg("u"), arg("f"), arg("weights"), arg("extrema")
	row, up, left := stride("row"), stride("plane"), stride("n")
	south, north, down := clone(centre), clone(centre), clone(up)
	SUBQ(row, south)
	ADDQ(row, north)
	NEGQ(down)
	SUBQ(U8(floatBytes*v.lanes), left)
	maxRho, maxHigh, minLow, poison := v.loadExtrema(extrema)
	in := func(plane, row Register) Mem { return Mem{Base: row, Index: plane, Scale: 1} }

	Label("loop")
	for _, m := range []Mem{in(up, north), in(down, north), at(north, 0), at(f, 0)} {
		PREFETCHT0(m.Offset(floatBytes * ahead))
	}
	u := v.load(at(centre, 0))
	second := func(before, after Mem, weight int) VecVirtual {
		return v.mul(v.add(v.sub(u, before), v.sub(u, after)), v.broadcast(at(weights, weight)))
	}
	alongX := func(m Mem) VecVirtual { return v.sub(v.load(m.Offset(floatBytes)), m.Offset(-floatBytes)) }
	alongY := func(plane Register) VecVirtual { return v.sub(v.load(in(plane, north)), in(plane, south)) }
	mixed := func(after, before VecVirtual, weight int) VecVirtual {
		return v.mul(v.sub(after, before), v.broadcast(at(weights, weight)))
	}
	h := matrix3{
		second(at(centre, -1), at(centre, 1), 0),
		second(at(south, 0), at(north, 0), 1),
		second(in(down, centre), in(up, centre), 2),
		mixed(alongX(at(north, 0)), alongX(at(south, 0)), 3),
		mixed(alongX(in(up, centre)), alongX(in(down, centre)), 4),
		mixed(alongY(up), alongY(down), 5),
	}
	det := v.determinantOf(h)
	c := v.cubicOf(h)
	rho := v.sub(det, at(f, 0))
	VFMADD231PD(literal(0), rho, poison)
	VMAXPD(maxRho, v.abs(rho), maxRho)
	out, low := body(node3{c, det, rho, maxHigh, at(f, 0)})
	VMOVUPD(out, at(dst, 0))
	if low != nil {
		VMINPD(minLow, v.add(low, low), minLow)
	}
	Comment("The last vector overlaps the one before it.")
	step := GP64()
	MOVQ(U32(floatBytes*v.lanes), step)
	CMPQ(left, step)
	CMOVQLT(left, step)
	for _, p := range []Register{dst, f, south, centre, north} {
		ADDQ(step, p)
	}
	SUBQ(step, left)
	TESTQ(step, step)
	JNZ(LabelRef("loop"))

	storeExtrema(extrema, maxRho, maxHigh, minLow, poison)
	v.end()
}
