package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxLength is the most characters that a formula may have.
const MaxLength = 4096

// A parser reads one formula by precedence climbing. After a mistake it sees only the end of the text.
type parser struct {
	*Equation
	written         []rune
	previous, token string   // the token is empty at the end
	at              Position // of the token
	rest            []token
	err             error
}

func (e *Equation) parse(name, text string) (ref, error) {
	// Workers parse the normal form, which may be longer than the text, so both must fit.
	if utf8.RuneCountInString(text) > MaxLength || utf8.RuneCountInString(Normal(text)) > MaxLength {
		at := Position{Formula: name, Character: MaxLength + 1}
		return zero, &Error{Position: at, Message: fmt.Sprintf("a formula may have at most %d characters", MaxLength)}
	}
	p := parser{Equation: e, written: []rune(text), rest: tokenise(text), at: Position{Formula: name, Character: 1}}
	p.next()
	p.refuseDefinition()
	r := p.conditional()
	p.close("", "an operator")
	return r, p.err
}

func (p *parser) next() {
	p.previous = p.token
	if len(p.rest) == 0 {
		p.token, p.at.Character = "", len(p.written)+1
		return
	}
	p.token, p.at.Character = p.rest[0].text, p.rest[0].character
	p.rest = p.rest[1:]
}

func (p *parser) accept(token string) bool {
	found := p.token == token
	if found {
		p.next()
	}
	return found
}

func (p *parser) fail(at Position, format string, args ...any) ref {
	if p.err == nil {
		p.err = &Error{Position: at, Message: fmt.Sprintf(format, args...)}
	}
	p.token, p.rest = "", nil
	return zero
}

func (p *parser) close(token, wanted string) {
	if !p.accept(token) {
		p.unexpected(wanted)
	}
}

func isName(token string) bool {
	r, _ := utf8.DecodeRuneInString(token)
	return r == '_' || unicode.IsLetter(r)
}

func isNumber(token string) bool {
	digits := strings.TrimPrefix(token, ".")
	return digits != "" && '0' <= digits[0] && digits[0] <= '9'
}

func (p *parser) conditional() ref {
	condition := p.infix(precOr)
	if !p.accept("?") {
		return condition
	}
	yes := p.conditional()
	p.close(":", `the ":" of "? :"`)
	return p.choose(condition, yes, p.conditional())
}

// The precedences of the infix operators, lowest first.
const (
	precOr = iota + 1
	precAnd
	precComparison
	precSum
	precProduct
)

var infixes = map[string]struct {
	precedence int
	build      func(g *graph, a, b ref) ref
}{
	"||": {precOr, func(g *graph, a, b ref) ref { return g.not(g.mul(g.not(a), g.not(b))) }},
	"&&": {precAnd, func(g *graph, a, b ref) ref { return g.not(g.add(g.not(a), g.not(b))) }},
	"==": {precComparison, binaryOp(opEqual)},
	"!=": {precComparison, func(g *graph, a, b ref) ref { return g.not(g.binary(opEqual, a, b)) }},
	"<":  {precComparison, binaryOp(opLess)},
	"<=": {precComparison, binaryOp(opAtMost)},
	">":  {precComparison, func(g *graph, a, b ref) ref { return g.binary(opLess, b, a) }},
	">=": {precComparison, func(g *graph, a, b ref) ref { return g.binary(opAtMost, b, a) }},
	"+":  {precSum, (*graph).add},
	"-":  {precSum, (*graph).sub},
	"*":  {precProduct, (*graph).mul},
	"/":  {precProduct, (*graph).div},
}

func (p *parser) infix(lowest int) ref {
	left := p.power()
	for o := infixes[p.token]; o.precedence >= lowest; o = infixes[p.token] {
		p.next()
		left = o.build(p.graph, left, p.infix(o.precedence+1))
		if o.precedence == precComparison && infixes[p.token].precedence == precComparison {
			return p.fail(p.at, "comparisons do not chain; write a < b && b < c")
		}
	}
	return left
}

// power reads signs and powers, which both group from the right: -2^-x is -(2^(-x)).
func (p *parser) power() ref {
	switch {
	case p.accept("-"):
		return p.neg(p.power())
	case p.accept("+"):
		return p.power()
	case p.accept("!"):
		return p.not(p.power())
	}
	base := p.operand()
	if p.accept("^") {
		return p.pow(base, p.power())
	}
	return base
}

func (p *parser) operand() ref {
	token, at := p.token, p.at
	switch {
	case p.accept("("):
		r := p.conditional()
		p.close(")", `an operator or ")"`)
		return r
	case isNumber(token):
		v, err := strconv.ParseFloat(token, 64)
		if err != nil {
			return p.fail(at, "%.40s is beyond the range of double precision", token)
		}
		p.next()
		return p.number(v)
	case isName(token) && hints[token] == "":
		p.next()
		if p.token == "(" {
			return p.functionCall(token, at)
		}
		return p.name(token, at)
	}
	return p.unexpected(`a number, a name or "("`)
}

var gradientOps = map[string]op{"ux": opUx, "uy": opUy, "uz": opUz}

func (p *parser) name(name string, at Position) ref {
	p.noteSpelling(name, at)
	ofThirdAxis := name == "z" || name == "uz"
	if slices.Contains(p.given, name) || (ofThirdAxis && p.dim < 3) {
		return p.constant(name, at)
	}
	ofImage := strings.HasSuffix(at.Formula, OfImage)
	if ofImage && name == PixelValue && !slices.ContainsFunc(p.Constants, func(c Constant) bool { return c.Name == name }) {
		return zero // only an Expression evaluates such a formula
	}
	switch name {
	case "x":
		return p.intern(node{op: opX, on: onX})
	case "y":
		return p.intern(node{op: opY, on: onY})
	case "pi", "π":
		return p.number(math.Pi)
	case "h":
		return p.intern(node{op: opConstant, index: meshWidth})
	case "z":
		return p.intern(node{op: opZ, on: onZ})
	case "ux", "uy", "uz":
		if ofImage {
			return p.fail(at, "a formula on pixels cannot depend on %s", name)
		}
		if at.Formula != "f" {
			return p.fail(at, "only f may depend on %s", name)
		}
		return p.intern(node{op: gradientOps[name], on: onGradient})
	}
	if slices.Contains(reservedFunctions, name) {
		return p.fail(at, "%s is a function; put its argument in round brackets straight after it, as %[1]s(x) or %[1]s(x)^2", name)
	}
	return p.constant(name, at)
}

func (p *parser) noteSpelling(name string, at Position) {
	written := string(p.written[at.Character-1:][:utf8.RuneCountInString(name)])
	if !slices.ContainsFunc(p.Spellings, func(c Constant) bool { return c.Name == written }) {
		p.Spellings = append(p.Spellings, Constant{Name: written, Position: at})
	}
}

func (p *parser) constant(name string, at Position) ref {
	i := slices.IndexFunc(p.Constants, func(c Constant) bool { return c.Name == name })
	if i < 0 {
		i = len(p.Constants)
		if i == maxConstants {
			return p.fail(at, "a problem may have at most %d constants", maxConstants)
		}
		p.Constants = append(p.Constants, Constant{Name: name, Position: at})
	}
	return p.intern(node{op: opConstant, index: int32(i)})
}

func (p *parser) functionCall(name string, at Position) ref {
	f, known := callables[name]
	if !known {
		return p.fail(at, "unknown function %.40q; %s", name, suggestFunction(name, p.rest))
	}
	p.next()
	if name == "piecewise" {
		return p.piecewise()
	}
	args := []ref{p.conditional()}
	for p.accept(",") {
		args = append(args, p.conditional())
	}
	p.close(")", `an operator or ")"`)
	return p.applyFunction(f, name, args, at)
}

// applyFunction checks the number of arguments, and builds the call.
func (p *parser) applyFunction(f callable, name string, args []ref, at Position) ref {
	switch {
	case f.unary != nil && len(args) == 1:
		return f.unary(p.graph, args[0])
	case f.unary != nil:
		return p.fail(at, "%s takes one argument, not %d", name, len(args))
	case f.ternary != nil && len(args) == 3:
		return f.ternary(p.graph, args[0], args[1], args[2])
	case f.ternary != nil:
		return p.fail(at, "%s takes three arguments, not %d", name, len(args))
	case len(args) < 2, len(args) > 2 && !f.variadic:
		return p.fail(at, "%s takes two arguments, not %d", name, len(args))
	}
	r := args[0]
	for _, arg := range args[1:] {
		r = f.binary(p.graph, r, arg)
	}
	return r
}

// piecewise reads the rest of SymPy's Piecewise((a, condition), …, (b, True)). Where no condition
// holds, the value is NaN.
func (p *parser) piecewise() ref {
	const form = ` of Piecewise((a, condition), (b, True))`
	p.close("(", `the "("`+form)
	value := p.conditional()
	condition, otherwise := one, p.number(math.NaN())
	p.close(",", `the ","`+form)
	if !p.accept("true") {
		condition = p.conditional()
	}
	p.close(")", `the ")"`+form)
	if p.accept(",") {
		otherwise = p.piecewise()
	} else {
		p.close(")", `the last ")"`+form)
	}
	return p.choose(condition, value, otherwise)
}
