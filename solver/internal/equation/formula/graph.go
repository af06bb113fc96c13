// Package formula compiles the formulas of a problem, and their exact derivatives, into
// programs that evaluate a row of nodes at a time. A formula can compute and do nothing else.
package formula

import (
	"math"
	"math/bits"
)

type op uint8

const (
	opNumber op = iota
	opConstant
	opX
	opY
	opZ
	opUx
	opUy
	opUz

	opAdd
	opSub
	opMul
	opDiv
	opPow
	opAtan2
	opMin
	opMax
	opLess
	opAtMost
	opEqual
	opSelect // a ≠ 0 ? b : c
	opNeg
	opAbs
	opSqrt
	opCall // of elementary[index]

	// Only programs hold these.
	opMulAdd // a·b + c
	opMulMul // a·b·c
	opCopy
)

// isLeaf reports whether the operation is a number, a constant or a variable.
func (o op) isLeaf() bool { return o < opAdd }

// A ref is the position of a node in its graph. Operands come before their users.
type ref int32

// Every graph starts with these numbers. An operand that is not used is zero.
const (
	zero ref = iota
	one
)

// variables is the set of variables that a node depends on.
type variables uint8

const (
	onX variables = 1 << iota
	onY
	onZ
	onGradient

	onPoint = onX | onY | onZ
)

func (v variables) several() bool { return bits.OnesCount8(uint8(v)) > 1 }

type node struct {
	op      op
	on      variables
	index   int32 // of a constant or a function
	a, b, c ref
	bits    uint64 // of a number; as a float, NaN would never be found in a map
}

func (n node) number() float64 { return math.Float64frombits(n.bits) }

func (n node) operands() [3]ref { return [3]ref{n.a, n.b, n.c} }

// A graph holds each distinct expression once, so a derivative is at most a fixed multiple of
// the size of its formula.
type graph struct {
	nodes []node
	refs  map[node]ref
}

func newGraph() *graph {
	g := &graph{refs: map[node]ref{}}
	g.number(0)
	g.number(1)
	return g
}

func (g *graph) intern(n node) ref {
	r, known := g.refs[n]
	if !known {
		r = ref(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.refs[n] = r
	}
	return r
}

func (g *graph) number(v float64) ref { return g.intern(node{op: opNumber, bits: math.Float64bits(v)}) }

func (g *graph) literal(r ref) (float64, bool) {
	return g.nodes[r].number(), g.nodes[r].op == opNumber
}

// fold adds an operation, or its value if all its operands are numbers.
func (g *graph) fold(n node) ref {
	var values [3]float64
	known := true
	for i, r := range n.operands() {
		v, ok := g.literal(r)
		values[i] = v
		known = known && ok
		n.on |= g.nodes[r].on
	}
	if known {
		return g.number(n.value(values))
	}
	return g.intern(n)
}

// value applies the node's operation to one set of operands.
func (n node) value(operands [3]float64) float64 {
	var result [1]float64
	apply(n.op, n.index, result[:], operands[:1], operands[1:2], operands[2:])
	return result[0]
}

func (g *graph) unary(o op, a ref) ref     { return g.fold(node{op: o, a: a}) }
func (g *graph) binary(o op, a, b ref) ref { return g.fold(node{op: o, a: a, b: b}) }
func (g *graph) call(f function, a ref) ref {
	return g.fold(node{op: opCall, index: int32(f), a: a})
}

// inOrder sorts the operands of a sum or a product, so that both orders give one node.
func inOrder(a, b ref) (first, second ref) { return min(a, b), max(a, b) }

// The operations below simplify only where that keeps the value, even one that is not finite.

func (g *graph) add(a, b ref) ref {
	a, b = inOrder(a, b)
	if a == zero {
		return b
	}
	return g.binary(opAdd, a, b)
}

func (g *graph) sub(a, b ref) ref {
	switch {
	case b == zero:
		return a
	case a == zero:
		return g.neg(b)
	}
	return g.binary(opSub, a, b)
}

func (g *graph) mul(a, b ref) ref {
	a, b = inOrder(a, b)
	if a == one {
		return b
	}
	return g.binary(opMul, a, b)
}

func (g *graph) div(a, b ref) ref {
	if b == one {
		return a
	}
	return g.binary(opDiv, a, b)
}

func (g *graph) neg(a ref) ref {
	switch {
	case a == zero:
		return zero
	case g.nodes[a].op == opNeg:
		return g.nodes[a].a
	}
	return g.unary(opNeg, a)
}

func (g *graph) square(a ref) ref { return g.mul(a, a) }
func (g *graph) sqrt(a ref) ref   { return g.unary(opSqrt, a) }
func (g *graph) not(a ref) ref    { return g.binary(opEqual, a, zero) }

// maxProduct is the highest whole power that is computed by multiplying.
const maxProduct = 16

func (g *graph) pow(a, b ref) ref {
	switch p, known := g.literal(b); {
	case !known || p != math.Trunc(p) || math.Abs(p) > maxProduct:
		return g.binary(opPow, a, b)
	case p < 0:
		return g.div(one, g.product(a, int(-p)))
	default:
		return g.product(a, int(p))
	}
}

func (g *graph) product(a ref, times int) ref {
	switch {
	case times == 0:
		return one
	case times%2 == 1:
		return g.mul(a, g.product(a, times-1))
	}
	return g.square(g.product(a, times/2))
}

func (g *graph) choose(condition, yes, no ref) ref {
	switch v, known := g.literal(condition); {
	case yes == no, known && v != 0:
		return yes
	case known:
		return no
	}
	return g.fold(node{op: opSelect, a: condition, b: yes, c: no})
}
