package formula

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// function indexes [elementary].
type function int32

const (
	fExp function = iota
	fExpm1
	fLog
	fLog1p
	fLog2
	fLog10
	fCbrt
	fSin
	fCos
	fTan
	fAsin
	fAcos
	fAtan
	fSinh
	fCosh
	fTanh
	fAsinh
	fAcosh
	fAtanh
	fErf
	fErfc
	fFloor
	fCeil
)

var elementary = [...]struct {
	name  string
	value func(float64) float64
}{
	fExp: {"exp", math.Exp}, fExpm1: {"expm1", math.Expm1}, fCbrt: {"cbrt", math.Cbrt},
	fLog: {"log", math.Log}, fLog1p: {"log1p", math.Log1p}, fLog2: {"log2", math.Log2}, fLog10: {"log10", math.Log10},
	fSin: {"sin", math.Sin}, fCos: {"cos", math.Cos}, fTan: {"tan", math.Tan},
	fAsin: {"asin", math.Asin}, fAcos: {"acos", math.Acos}, fAtan: {"atan", math.Atan},
	fSinh: {"sinh", math.Sinh}, fCosh: {"cosh", math.Cosh}, fTanh: {"tanh", math.Tanh},
	fAsinh: {"asinh", math.Asinh}, fAcosh: {"acosh", math.Acosh}, fAtanh: {"atanh", math.Atanh},
	fErf: {"erf", math.Erf}, fErfc: {"erfc", math.Erfc}, fFloor: {"floor", math.Floor}, fCeil: {"ceil", math.Ceil},
}

// A callable has one of its three functions, except for piecewise, which has a syntax of its own.
type callable struct {
	unary    func(g *graph, a ref) ref
	binary   func(g *graph, a, b ref) ref
	ternary  func(g *graph, a, b, c ref) ref
	variadic bool // binary is applied from the left to two or more arguments
}

func binaryOp(o op) func(*graph, ref, ref) ref {
	return func(g *graph, a, b ref) ref { return g.binary(o, a, b) }
}

var callables = func() map[string]callable {
	all := map[string]callable{
		"abs":  {unary: func(g *graph, a ref) ref { return g.unary(opAbs, a) }},
		"sqrt": {unary: (*graph).sqrt},
		"sign": {unary: func(g *graph, a ref) ref {
			return g.sub(g.binary(opLess, zero, a), g.binary(opLess, a, zero))
		}},
		"pow":      {binary: (*graph).pow},
		"atan2":    {binary: binaryOp(opAtan2)},
		"hypot":    {binary: func(g *graph, a, b ref) ref { return g.sqrt(g.add(g.square(a), g.square(b))) }},
		"min":      {binary: binaryOp(opMin), variadic: true},
		"max":      {binary: binaryOp(opMax), variadic: true},
		"mod":      {binary: func(g *graph, a, b ref) ref { return g.sub(a, g.mul(b, g.call(fFloor, g.div(a, b)))) }},
		"rational": {binary: (*graph).div},
		"square":   {unary: (*graph).square},
		"exp2":     {unary: func(g *graph, a ref) ref { return g.pow(g.number(2), a) }},
		"heaviside": {unary: func(g *graph, a ref) ref {
			return g.div(g.add(g.binary(opLess, zero, a), g.binary(opAtMost, zero, a)), g.number(2))
		}},
		"where":     {ternary: (*graph).choose},
		"piecewise": {},
	}
	for name, f := range map[string]function{"sec": fCos, "csc": fSin, "cot": fTan, "sech": fCosh, "csch": fSinh, "coth": fTanh} {
		all[name] = callable{unary: func(g *graph, a ref) ref { return g.div(one, g.call(f, a)) }}
	}
	for f, e := range elementary {
		all[e.name] = callable{unary: func(g *graph, a ref) ref { return g.call(function(f), a) }}
	}
	all["ln"] = all["log"]
	return all
}()

var callableNames = slices.Sorted(maps.Keys(callables))

// reservedFunctions cannot be constants. The list never grows: any other function is one only
// before a bracket, so that a user's constant of its name keeps its meaning.
var reservedFunctions = strings.Fields(`abs acos acosh asin asinh atan atan2 atanh cbrt ceil cos cosh erf erfc exp expm1
	floor hypot ln log log10 log1p log2 max min pow sign sin sinh sqrt tan tanh`)
