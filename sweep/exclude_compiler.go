package sweep

import (
	"errors"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// compiler checks the types of a condition and turns it into closures. It knows only
// arithmetic, comparisons and logic, so a condition can do nothing but compute.
type compiler struct {
	scope *scope
	fail  func(string, ...any)
}

type termType string

const (
	invalidTerm   termType = "" // its mistake is reported already
	numberTerm    termType = "a number"
	conditionTerm termType = "a condition"
	choiceTerm    termType = "a name"
)

type term struct {
	typ   termType
	eval  evaluator
	param param // of a choice
}

var operatorCase = strings.NewReplacer("startswith", "startsWith", "endswith", "endsWith")

func (c compiler) rule(text string) evaluator {
	if utf8.RuneCountInString(text) > maxRuleLength {
		c.fail("a condition may have at most %s characters", withCommas(maxRuleLength))
		return nil
	}
	tree, err := parser.Parse(operatorCase.Replace(foldCase(text)))
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		hint := ""
		if strings.Contains(syntax.Message, `"="`) {
			hint = "; compare with =="
		} else if strings.Contains(syntax.Message, `","`) {
			hint = "; write decimals with a point, and lists in brackets"
		}
		c.fail("%s at character %d of %s%s", truncate(syntax.Message), syntax.From+1, quote(text), hint)
		return nil
	} else if err != nil {
		c.fail("%v", err)
		return nil
	}
	return c.expect(conditionTerm, tree.Node)
}

func (c compiler) expect(want termType, n ast.Node) evaluator {
	t := c.term(n)
	if t.typ != want && t.typ != invalidTerm {
		c.fail("%s is %s, where %s is needed", truncate(n.String()), t.typ, want)
	}
	return t.eval
}

func (c compiler) term(n ast.Node) term {
	fixed := func(typ termType, v float64) term { return term{typ: typ, eval: func(*point) float64 { return v }} }
	switch n := n.(type) {
	case *ast.IntegerNode:
		return fixed(numberTerm, float64(n.Value))
	case *ast.FloatNode:
		return fixed(numberTerm, n.Value)
	case *ast.BoolNode:
		return fixed(conditionTerm, truth(n.Value))
	case *ast.IdentifierNode:
		return c.variable(n.Value)
	case *ast.UnaryNode:
		return c.unary(n)
	case *ast.BinaryNode:
		return c.binary(n)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments)
	case *ast.CallNode:
		return c.call(n.Callee.String(), n.Arguments)
	case *ast.StringNode:
		c.fail("the text %s can only be compared with a parameter that takes names; numbers have no quotes", quote(n.Value))
	default:
		c.fail("%s is not allowed here; use comparisons, arithmetic, in, &&, || and not", truncate(n.String()))
	}
	return term{}
}

func (c compiler) variable(name string) term {
	id, known := c.scope.lookUp(name)
	switch {
	case name == "h" && !slices.Contains(c.scope.constants, name):
		return term{typ: numberTerm, eval: (*point).h}
	case name == "pi":
		return term{typ: numberTerm, eval: func(*point) float64 { return math.Pi }}
	case !known:
		c.fail("unknown name %s; %s", quote(name), suggest(name, c.scope.names()))
		return term{}
	case id >= pConstant:
		return term{typ: numberTerm, eval: func(p *point) float64 { return p.constant(name) }}
	}
	t := term{numberTerm, func(p *point) float64 {
		if !p.has(id) {
			return math.NaN()
		}
		return p.values[id]
	}, id}
	if parameters[id].kind == choice {
		t.typ = choiceTerm
	}
	return t
}

func (c compiler) unary(n *ast.UnaryNode) term {
	switch n.Operator {
	case "+":
		return term{typ: numberTerm, eval: c.expect(numberTerm, n.Node)}
	case "-":
		x := c.expect(numberTerm, n.Node)
		return term{typ: numberTerm, eval: func(p *point) float64 { return -x(p) }}
	}
	return condition(not(c.expect(conditionTerm, n.Node)))
}

var (
	arithmeticOperators = map[string]func(a, b float64) float64{
		"+": func(a, b float64) float64 { return a + b },
		"-": func(a, b float64) float64 { return a - b },
		"*": func(a, b float64) float64 { return a * b },
		"/": func(a, b float64) float64 { return a / b },
		"%": math.Mod, "^": math.Pow, "**": math.Pow,
	}
	orderOperators = map[string]func(a, b float64) float64{
		"<":  func(a, b float64) float64 { return truth(a < b) },
		"<=": func(a, b float64) float64 { return truth(a <= b) },
		">":  func(a, b float64) float64 { return truth(a > b) },
		">=": func(a, b float64) float64 { return truth(a >= b) },
	}
	textOperators = map[string]func(s, part string) bool{
		"contains": strings.Contains, "startsWith": strings.HasPrefix, "endsWith": strings.HasSuffix,
	}
	functions = map[string]func(float64) float64{
		"abs": math.Abs, "ceil": math.Ceil, "floor": math.Floor, "sqrt": math.Sqrt,
	}
)

func (c compiler) binary(n *ast.BinaryNode) term {
	switch n.Operator {
	case "&&", "and":
		return condition(and(c.expect(conditionTerm, n.Left), c.expect(conditionTerm, n.Right)))
	case "||", "or":
		return condition(or(c.expect(conditionTerm, n.Left), c.expect(conditionTerm, n.Right)))
	case "==", "!=":
		left, right := n.Left, n.Right
		if _, isText := left.(*ast.StringNode); isText || isNone(left) {
			left, right = right, left
		}
		equal := c.equal(c.term(left), right)
		if n.Operator == "!=" {
			equal = not(equal)
		}
		return condition(equal)
	case "in":
		return condition(c.member(n))
	}
	if op, ok := arithmeticOperators[n.Operator]; ok {
		return term{typ: numberTerm, eval: ifKnown(op, c.expect(numberTerm, n.Left), c.expect(numberTerm, n.Right))}
	}
	if op, ok := orderOperators[n.Operator]; ok {
		return condition(ifKnown(op, c.expect(numberTerm, n.Left), c.expect(numberTerm, n.Right)))
	}
	if op, ok := textOperators[n.Operator]; ok {
		return condition(c.matchText(n, op))
	}
	c.fail("the operator %s is not allowed here", n.Operator)
	return term{}
}

func isNone(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.NilNode:
		return true
	case *ast.IdentifierNode:
		return n.Value == "none" || n.Value == "null"
	}
	return false
}

func (c compiler) equal(left term, right ast.Node) evaluator {
	same := func(a, b float64) float64 { return truth(a == b) }
	switch {
	case left.typ == invalidTerm:
		return nil
	case isNone(right):
		return func(p *point) float64 { return truth(math.IsNaN(left.eval(p))) }
	case left.typ != choiceTerm:
		return ifKnown(same, left.eval, c.expect(left.typ, right))
	}
	d := c.scope.declaration(left.param)
	text, ok := right.(*ast.StringNode)
	if !ok {
		c.fail("compare %s with a name in quotes, such as %q", d.name, d.example(right.String()))
		return nil
	}
	v, err := d.parse(text.Value)
	if err != nil {
		c.fail("%s %v", d.name, err)
	}
	return ifKnown(same, left.eval, func(*point) float64 { return v })
}

// example returns the choice that text resembles, or else the first.
func (d *valueType) example(text string) string {
	if name := nearest(text, d.choices); name != "" {
		return name
	}
	return d.choices[0]
}

func (c compiler) member(n *ast.BinaryNode) evaluator {
	list, ok := n.Right.(*ast.ArrayNode)
	if !ok || len(list.Nodes) == 0 {
		c.fail("in needs a list of values in brackets, not %s", truncate(n.Right.String()))
		return nil
	}
	left := c.term(n.Left)
	found := c.equal(left, list.Nodes[0])
	for _, item := range list.Nodes[1:] {
		found = or(found, c.equal(left, item))
	}
	return found
}

func (c compiler) matchText(n *ast.BinaryNode, op func(s, part string) bool) evaluator {
	left := c.term(n.Left)
	part, ok := n.Right.(*ast.StringNode)
	if left.typ == invalidTerm {
		return nil
	} else if left.typ != choiceTerm || !ok {
		c.fail("%s needs a parameter that takes names, and a text in quotes", n.Operator)
		return nil
	}
	d := c.scope.declaration(left.param)
	if !slices.ContainsFunc(d.choices, func(name string) bool { return op(name, part.Value) }) {
		c.fail("no %s %s %s; it is %s", d.name, n.Operator, quote(part.Value), d.text)
	}
	return ifKnown(func(i, _ float64) float64 { return truth(op(d.choices[int(i)], part.Value)) }, left.eval, left.eval)
}

func (c compiler) call(name string, args []ast.Node) term {
	f, unary := functions[name]
	switch {
	case unary && len(args) == 1:
		x := c.expect(numberTerm, args[0])
		return term{typ: numberTerm, eval: func(p *point) float64 { return f(x(p)) }}
	case name == "min" && len(args) == 2:
		return term{typ: numberTerm, eval: ifKnown(math.Min, c.expect(numberTerm, args[0]), c.expect(numberTerm, args[1]))}
	case name == "max" && len(args) == 2:
		return term{typ: numberTerm, eval: ifKnown(math.Max, c.expect(numberTerm, args[0]), c.expect(numberTerm, args[1]))}
	}
	c.fail("cannot call %s like this; the functions are abs(a), ceil(a), floor(a), sqrt(a), min(a, b) and max(a, b)", quote(name))
	return term{}
}

func condition(eval evaluator) term { return term{typ: conditionTerm, eval: eval} }
