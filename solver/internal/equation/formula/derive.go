package formula

import "math"

// A deriver differentiates with respect to one variable, each node once.
type deriver struct {
	*graph
	variable op
	done     map[ref]ref
}

func (g *graph) by(variable op) deriver { return deriver{g, variable, map[ref]ref{}} }

// hessianDeterminant returns det D²u.
func (g *graph) hessianDeterminant(u ref, dim int) ref {
	dx, dy := g.by(opX), g.by(opY)
	ux, uy := dx.of(u), dy.of(u)
	minor := g.sub(g.mul(dx.of(ux), dy.of(uy)), g.square(dy.of(ux)))
	if dim < 3 {
		return minor
	}
	dz := g.by(opZ)
	xx, yy := dx.of(ux), dy.of(uy)
	xy, xz, yz := dy.of(ux), dz.of(ux), dz.of(uy)
	first := g.sub(g.mul(xy, yz), g.mul(yy, xz))
	second := g.sub(g.mul(xy, xz), g.mul(xx, yz))
	return g.add(g.mul(dz.of(dz.of(u)), minor), g.add(g.mul(xz, first), g.mul(yz, second)))
}

func (d deriver) of(r ref) ref {
	slope, known := d.done[r]
	if !known {
		slope = d.rule(r)
		d.done[r] = slope
	}
	return slope
}

// rule gives, at a kink or a jump, the derivative of the branch that is taken there.
func (d deriver) rule(r ref) ref {
	n := d.nodes[r]
	if n.op == d.variable {
		return one
	}
	if n.op.isLeaf() {
		return zero
	}
	a, b := n.a, n.b
	da, db := d.of(a), d.of(b)
	switch n.op {
	case opAdd:
		return d.add(da, db)
	case opSub:
		return d.sub(da, db)
	case opNeg:
		return d.neg(da)
	case opMul:
		return d.add(d.chain(b, da), d.chain(a, db))
	case opDiv:
		return d.chain(d.div(one, b), d.sub(da, d.chain(r, db)))
	case opPow:
		// The choices keep 0·∞ out of a^0 and 0^b, which are constant.
		byBase := d.choose(b, d.mul(b, d.pow(a, d.sub(b, one))), zero)
		byExponent := d.choose(r, d.mul(r, d.call(fLog, a)), zero)
		return d.add(d.chain(byBase, da), d.chain(byExponent, db))
	case opAtan2:
		return d.chain(d.div(one, d.add(d.square(a), d.square(b))), d.sub(d.chain(b, da), d.chain(a, db)))
	case opMin:
		return d.choose(d.binary(opLess, a, b), da, db)
	case opMax:
		return d.choose(d.binary(opLess, b, a), da, db)
	case opAbs:
		return d.choose(d.binary(opLess, a, zero), d.neg(da), da)
	case opSelect:
		return d.choose(a, db, d.of(n.c))
	case opSqrt:
		return d.chain(d.div(d.number(0.5), r), da)
	case opCall:
		return d.chain(d.slope(function(n.index), a, r), da)
	default: // a comparison
		return zero
	}
}

// chain returns outer·inner. Where inner is a branch that is identically zero, so is the result,
// even if outer is not finite there: max(x, 0)^1.5 is flat for x < 0.
func (g *graph) chain(outer, inner ref) ref {
	switch n := g.nodes[inner]; {
	case inner == zero, outer == zero:
		return zero
	case n.op == opSelect && n.c == zero:
		return g.choose(n.a, g.mul(outer, n.b), zero)
	case n.op == opSelect && n.b == zero:
		return g.choose(n.a, zero, g.mul(outer, n.c))
	}
	return g.mul(outer, inner)
}

// slope returns f'(a), given v = f(a).
func (g *graph) slope(f function, a, v ref) ref {
	over := func(numerator float64, r ref) ref { return g.div(g.number(numerator), r) }
	bell := func(scale float64) ref { return g.mul(g.number(scale), g.call(fExp, g.neg(g.square(a)))) }
	switch f {
	case fExp:
		return v
	case fExpm1:
		return g.call(fExp, a)
	case fLog:
		return over(1, a)
	case fLog1p:
		return over(1, g.add(one, a))
	case fLog2:
		return over(math.Log2E, a)
	case fLog10:
		return over(math.Log10E, a)
	case fCbrt:
		return over(1.0/3, g.square(v))
	case fSin:
		return g.call(fCos, a)
	case fCos:
		return g.neg(g.call(fSin, a))
	case fTan:
		return g.add(one, g.square(v))
	case fAsin:
		return over(1, g.sqrt(g.sub(one, g.square(a))))
	case fAcos:
		return over(-1, g.sqrt(g.sub(one, g.square(a))))
	case fAtan:
		return over(1, g.add(one, g.square(a)))
	case fSinh:
		return g.call(fCosh, a)
	case fCosh:
		return g.call(fSinh, a)
	case fTanh:
		return g.sub(one, g.square(v))
	case fAsinh:
		return over(1, g.sqrt(g.add(g.square(a), one)))
	case fAcosh:
		return over(1, g.sqrt(g.sub(g.square(a), one)))
	case fAtanh:
		return over(1, g.sub(one, g.square(a)))
	case fErf:
		return bell(2 / math.SqrtPi)
	case fErfc:
		return bell(-2 / math.SqrtPi)
	default: // floor and ceil
		return zero
	}
}
