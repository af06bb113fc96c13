// Command gen writes the amd64 assembly of package kernel. Each kernel is described once, for
// any vector width, and performs the operations of its Go twin in the same order.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// The layout of package kernel's data.
const (
	floatBytes  = 8
	singleBytes = 4
	signals     = 8           // complex sequences side by side
	pointSize   = 2 * signals // values in a point of them, or of tridiagonal systems
	sumLanes    = 8           // of a Squares, and of each figure of an Extrema

	allButSign = 1<<63 - 1
)

// isa is a vector instruction set.
type isa struct {
	name  string
	lanes int // float64 values in a register
}

func main() {
	ConstraintExpr("!purego")
	for _, v := range []isa{{"AVX2", 4}, {"AVX512", 8}} {
		v.determinant()
		v.squareRoot()
		v.penalised()
		v.determinant3()
		v.squareRoot3()
		v.penalised3()
		v.butterflies()
		v.tridiagonals()
		v.addScaled()
		v.difference()
		v.combine()
		v.dot()
		v.axisSquares()
		v.crossSquares()
		v.subtractProducts()
		v.subtractWeighted()
		v.subtractTridiagonal()
		v.addSingles()
		v.round()
		v.lines()
		v.prefetch()
		v.bounds()
		v.product()
		v.transpose()
		v.eliminate()
		v.addEliminated()
		v.substitute()
		v.edges()
		v.recur()
		v.radix4("split", false)
		v.radix4("merge", true)
		v.pairs()
		v.modulate()
		v.splitOdd(3)
		v.splitOdd(5)
		v.gather()
		v.toModes()
		v.fromModes()
	}
	Generate()
}

func (v isa) begin(name, params string) {
	TEXT(name+v.name, NOSPLIT, "func("+params+")")
	Pragma("noescape")
}

func (v isa) end() {
	VZEROUPPER()
	RET()
}

func (v isa) reg() VecVirtual {
	if v.lanes == 8 {
		return ZMM()
	}
	return YMM()
}

func (v isa) load(m Mem) VecVirtual {
	r := v.reg()
	VMOVUPD(m, r)
	return r
}

// loadAll loads n successive values into as many registers as they need.
func (v isa) loadAll(p Register, n int) (regs []VecVirtual) {
	for i := 0; i < n; i += v.lanes {
		regs = append(regs, v.load(at(p, i)))
	}
	return regs
}

func (v isa) storeAll(regs []VecVirtual, p Register) {
	for i, r := range regs {
		VMOVUPD(r, at(p, i*v.lanes))
	}
}

func (v isa) broadcast(from Op) VecVirtual {
	r := v.reg()
	VBROADCASTSD(from, r)
	return r
}

func (v isa) scalar(name string) VecVirtual { return v.broadcast(Load(Param(name), XMM())) }

func (v isa) constant(x float64) VecVirtual { return v.pattern(math.Float64bits(x)) }

func (v isa) pattern(bits uint64) VecVirtual {
	word, low := GP64(), XMM()
	MOVQ(U64(bits), word)
	VMOVQ(word, low)
	return v.broadcast(low)
}

func (v isa) sqrt(x VecVirtual) VecVirtual {
	r := v.reg()
	VSQRTPD(x, r)
	return r
}

func (v isa) zero() VecVirtual {
	r := v.reg()
	VXORPD(r, r, r)
	return r
}

func (v isa) add(a, b Op) VecVirtual { return v.binary(VADDPD, a, b) }
func (v isa) sub(a, b Op) VecVirtual { return v.binary(VSUBPD, a, b) }
func (v isa) mul(a, b Op) VecVirtual { return v.binary(VMULPD, a, b) }

func (v isa) binary(instruction func(...Op), a, b Op) VecVirtual {
	r := v.reg()
	instruction(b, a, r)
	return r
}

func arg(name string) Register { return Load(Param(name), GP64()) }

// stride loads a count of float64 values as a count of bytes.
func stride(name string) Register {
	r := arg(name)
	SHLQ(U8(3), r)
	return r
}

func clone(r Register) Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// ahead is how many values in advance the kernels that stream a grid ask for it.
const ahead = 384

func at(p Register, i int) Mem { return Mem{Base: p, Disp: floatBytes * i} }

func advance(values int, pointers ...Register) {
	for _, p := range pointers {
		ADDQ(I32(floatBytes*values), p)
	}
}

// repeat runs body, at least once, until count has been used up in steps.
func repeat(label string, count Register, step int, body func()) {
	Label(label)
	body()
	SUBQ(U8(step), count)
	JG(LabelRef(label))
}

// fourRows addresses four rows, from p on, that lie step bytes apart.
func fourRows(p, step, threeSteps Register) []Mem {
	return []Mem{
		{Base: p},
		{Base: p, Index: step, Scale: 1},
		{Base: p, Index: step, Scale: 2},
		{Base: p, Index: threeSteps, Scale: 1},
	}
}

func triple(r Register) Register {
	t := GP64()
	LEAQ(Mem{Base: r, Index: r, Scale: 2}, t)
	return t
}
