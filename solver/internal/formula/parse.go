package formula

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// MaxLength is the most characters that a formula may have.
const MaxLength = 4096

// Position is a place in one of the formulas.
type Position struct {
	Formula   string // "exact", "f" or "boundary"
	Character int    // from 1
}

// Error is a mistake in a formula.
type Error struct {
	Position
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s, at character %d: %s", e.Formula, e.Character, e.Message)
}

// Normal returns a valid formula without the differences of white space and letter case.
func Normal(text string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(strings.ToLower(text)), ""), "**", "^")
}

var tokenPattern = regexp.MustCompile(`^(?s:(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[\pL_][\pL\d_]*|\*\*|[<>=!]=|&&|\|\||.|$)`)

// A parser reads one formula by precedence climbing. After a mistake it sees only the end of the text.
type parser struct {
	*Equation
	token, rest string   // the token is empty at the end
	at          Position // of the token
	err         error
}

func (e *Equation) parse(name, text string) (ref, error) {
	if utf8.RuneCountInString(text) > MaxLength {
		return zero, &Error{Position{name, MaxLength + 1}, fmt.Sprintf("a formula may have at most %d characters", MaxLength)}
	}
	p := parser{Equation: e, rest: strings.ToLower(text), at: Position{name, 1}}
	p.next()
	r := p.conditional()
	p.close("", "an operator")
	return r, p.err
}

func (p *parser) next() {
	rest := strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	p.at.Character += utf8.RuneCountInString(p.token) + utf8.RuneCountInString(p.rest[:len(p.rest)-len(rest)])
	p.token = tokenPattern.FindString(rest)
	p.rest = rest[len(p.token):]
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
		p.err = &Error{at, fmt.Sprintf(format, args...)}
	}
	p.token, p.rest = "", ""
	return zero
}

// hints say what to write for tokens of other languages.
var hints = func() map[string]string {
	all := map[string]string{}
	for tokens, hint := range map[string]string{
		`" ' ` + "`": "a formula holds no strings",
		"[ ] { }":    "group with round brackets",
		".":          "a formula has no members or ranges; write functions as sin(x), and operators as * and ^",
		"| or":       "write || for or, and abs(x) for a magnitude",
		"& and":      "write && for and",
		"=":          "compare with ==; a formula defines no names",
		"; let":      "a formula is one expression; its constants are given with the parameters",
		"%":          "write a - b*floor(a/b) for a remainder",
		",":          "write decimals with a point",
		"if else":    "write condition ? a : b",
		"² ³":        "write powers with ^",
		"− –":        "write a minus as -",
		"× ·":        "write a product with *",
	} {
		for token := range strings.FieldsSeq(tokens) {
			all[token] = hint
		}
	}
	return all
}()

func (p *parser) unexpected(wanted string) ref {
	if p.token == "" {
		return p.fail(p.at, "the formula ends where %s is needed", wanted)
	}
	hint := hints[p.token]
	if hint == "" && (isName(p.token) || isNumber(p.token) || p.token == "(") {
		hint = "write a product with *"
	}
	return p.fail(p.at, "found %.40q where %s", p.token, strings.TrimSuffix(wanted+" is needed; "+hint, "; "))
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
	condition := p.infix(either)
	if !p.accept("?") {
		return condition
	}
	yes := p.conditional()
	p.close(":", `the ":" of "? :"`)
	return p.choose(condition, yes, p.conditional())
}

// The precedences of the infix operators, lowest first.
const (
	either = iota + 1
	both
	comparison
	sum
	product
)

var infixes = map[string]struct {
	precedence int
	build      func(g *graph, a, b ref) ref
}{
	"||": {either, func(g *graph, a, b ref) ref { return g.not(g.mul(g.not(a), g.not(b))) }},
	"&&": {both, func(g *graph, a, b ref) ref { return g.not(g.add(g.not(a), g.not(b))) }},
	"==": {comparison, plain(opEqual)},
	"!=": {comparison, func(g *graph, a, b ref) ref { return g.not(g.binary(opEqual, a, b)) }},
	"<":  {comparison, plain(opLess)},
	"<=": {comparison, plain(opAtMost)},
	">":  {comparison, func(g *graph, a, b ref) ref { return g.binary(opLess, b, a) }},
	">=": {comparison, func(g *graph, a, b ref) ref { return g.binary(opAtMost, b, a) }},
	"+":  {sum, (*graph).add},
	"-":  {sum, (*graph).sub},
	"*":  {product, (*graph).mul},
	"/":  {product, (*graph).div},
}

func (p *parser) infix(lowest int) ref {
	left := p.power()
	for o := infixes[p.token]; o.precedence >= lowest; o = infixes[p.token] {
		p.next()
		left = o.build(p.graph, left, p.infix(o.precedence+1))
		if o.precedence == comparison && infixes[p.token].precedence == comparison {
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
	if p.accept("^") || p.accept("**") {
		return p.pow(base, p.power())
	}
	return base
}

func (p *parser) operand() ref {
	switch token, at := p.token, p.at; {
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
		if p.next(); p.token == "(" {
			return p.invocation(token, at)
		}
		return p.name(token, at)
	}
	return p.unexpected(`a number, a name or "("`)
}

func (p *parser) name(name string, at Position) ref {
	switch name {
	case "x":
		return p.intern(node{op: opX, on: onX})
	case "y":
		return p.intern(node{op: opY, on: onY})
	case "pi", "π":
		return p.number(math.Pi)
	case "h":
		return p.intern(node{op: opConstant, index: meshWidth})
	case "ux", "uy":
		if at.Formula != "f" {
			return p.fail(at, "only f may depend on %s", name)
		} else if name == "ux" {
			return p.intern(node{op: opUx, on: onGradient})
		}
		return p.intern(node{op: opUy, on: onGradient})
	}
	if _, isFunction := callables[name]; isFunction {
		return p.fail(at, "%s is a function; put its argument in round brackets", name)
	}
	i := slices.IndexFunc(p.Constants, func(c Constant) bool { return c.Name == name })
	if i < 0 {
		if i = len(p.Constants); i == maxConstants {
			return p.fail(at, "a problem may have at most %d constants", maxConstants)
		}
		p.Constants = append(p.Constants, Constant{name, at})
	}
	return p.intern(node{op: opConstant, index: int32(i)})
}

func (p *parser) invocation(name string, at Position) ref {
	f, known := callables[name]
	if !known {
		return p.fail(at, "unknown function %.40q; %s", name, suggestFunction(name))
	}
	p.next()
	args := []ref{p.conditional()}
	for p.accept(",") {
		args = append(args, p.conditional())
	}
	p.close(")", `an operator or ")"`)
	switch {
	case f.unary != nil && len(args) == 1:
		return f.unary(p.graph, args[0])
	case f.unary != nil:
		return p.fail(at, "%s takes one argument, not %d", name, len(args))
	case len(args) < 2, len(args) > 2 && !f.variadic:
		return p.fail(at, "%s takes two arguments, not %d", name, len(args))
	}
	r := args[0]
	for _, arg := range args[1:] {
		r = f.binary(p.graph, r, arg)
	}
	return r
}

func suggestFunction(name string) string {
	if utf8.RuneCountInString(name) == 1 || name == "pi" {
		return "write a product with *"
	}
	distance := func(other string) int {
		return levenshtein.ComputeDistance(strings.Replace(name, "arc", "a", 1), other)
	}
	best := slices.MinFunc(callableNames, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	if distance(best) <= len(best)/2 {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return "choose from " + strings.Join(callableNames, ", ")
}
