// Package exclude compiles the conditions under a sweep's key exclude into tests of a job.
package exclude

import (
	"errors"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/masweep/masweep/internal/base/spelling"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// maxRuleLength is the most characters in a condition.
const maxRuleLength = 4096

// Variable is what a name in a condition stands for, in jobs of type P.
type Variable[P any] struct {
	Name  string
	Type  *scalar.Type
	Value func(P) float64 // NaN where the job has none
}

// Compile returns the test of whether a job meets a condition, which it does not if the answer is
// unknown. Mistakes go to fail, and after one the test must not be called.
func Compile[P any](text string, lookUp func(name string) (Variable[P], error), fail func(string, ...any)) func(P) bool {
	eval := compiler[P]{lookUp, fail}.rule(text)
	return func(job P) bool { return eval(job) == truth(true) }
}

// compiler checks the types of a condition and turns it into closures. It knows only
// arithmetic, comparisons and logic, so a condition can do nothing but compute.
type compiler[P any] struct {
	lookUp func(name string) (Variable[P], error)
	fail   func(string, ...any)
}

type termType string

const (
	invalidTerm   termType = "" // its mistake is reported already
	numberTerm    termType = "a number"
	conditionTerm termType = "a condition"
	choiceTerm    termType = "a name"
)

type term[P any] struct {
	typ      termType
	eval     evaluator[P]
	variable Variable[P] // of a choice
}

var operatorCase = strings.NewReplacer("startswith", "startsWith", "endswith", "endsWith")

func (c compiler[P]) rule(text string) evaluator[P] {
	if utf8.RuneCountInString(text) > maxRuleLength {
		c.fail("a condition may have at most %s characters", diagnostic.WithCommas(maxRuleLength))
		return nil
	}
	tree, err := parser.Parse(operatorCase.Replace(spelling.FoldCase(text)))
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		hint := ""
		if strings.Contains(syntax.Message, `"="`) {
			hint = "; compare with =="
		} else if strings.Contains(syntax.Message, `","`) {
			hint = "; write decimals with a point, and lists in brackets"
		}
		c.fail("%s at character %d of %s%s", diagnostic.Truncate(syntax.Message), syntax.From+1, diagnostic.Quote(text), hint)
		return nil
	}
	if err != nil {
		c.fail("%v", err)
		return nil
	}
	return c.expect(conditionTerm, tree.Node)
}

func (c compiler[P]) expect(want termType, n ast.Node) evaluator[P] {
	t := c.term(n)
	if t.typ != want && t.typ != invalidTerm {
		c.fail("%s is %s, where %s is needed", diagnostic.Truncate(n.String()), t.typ, want)
	}
	return t.eval
}

func (c compiler[P]) term(n ast.Node) term[P] {
	fixed := func(typ termType, v float64) term[P] { return term[P]{typ: typ, eval: func(P) float64 { return v }} }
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
		c.fail("the text %s can only be compared with a parameter that takes names; numbers have no quotes", diagnostic.Quote(n.Value))
	default:
		c.fail("%s is not allowed here; use comparisons, arithmetic, in, &&, || and not", diagnostic.Truncate(n.String()))
	}
	return term[P]{}
}

func (c compiler[P]) variable(name string) term[P] {
	v, err := c.lookUp(name)
	if err != nil {
		c.fail("%v", err)
		return term[P]{}
	}
	if v.Type.Kind == scalar.Choice {
		return term[P]{typ: choiceTerm, eval: v.Value, variable: v}
	}
	return term[P]{typ: numberTerm, eval: v.Value}
}

func (c compiler[P]) unary(n *ast.UnaryNode) term[P] {
	switch n.Operator {
	case "+":
		return term[P]{typ: numberTerm, eval: c.expect(numberTerm, n.Node)}
	case "-":
		x := c.expect(numberTerm, n.Node)
		return term[P]{typ: numberTerm, eval: func(p P) float64 { return -x(p) }}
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

func (c compiler[P]) binary(n *ast.BinaryNode) term[P] {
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
		return term[P]{typ: numberTerm, eval: ifKnown(op, c.expect(numberTerm, n.Left), c.expect(numberTerm, n.Right))}
	}
	if op, ok := orderOperators[n.Operator]; ok {
		return condition(ifKnown(op, c.expect(numberTerm, n.Left), c.expect(numberTerm, n.Right)))
	}
	if op, ok := textOperators[n.Operator]; ok {
		return condition(c.matchText(n, op))
	}
	c.fail("the operator %s is not allowed here", n.Operator)
	return term[P]{}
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

func (c compiler[P]) equal(left term[P], right ast.Node) evaluator[P] {
	same := func(a, b float64) float64 { return truth(a == b) }
	switch {
	case left.typ == invalidTerm:
		return nil
	case isNone(right):
		return func(p P) float64 { return truth(math.IsNaN(left.eval(p))) }
	case left.typ != choiceTerm:
		return ifKnown(same, left.eval, c.expect(left.typ, right))
	}
	d := left.variable
	text, ok := right.(*ast.StringNode)
	if !ok {
		c.fail("compare %s with a name in quotes, such as %q", d.Name, d.Type.Example(right.String()))
		return nil
	}
	v, err := d.Type.Parse(text.Value)
	if err != nil {
		c.fail("%s %v", d.Name, err)
	}
	return ifKnown(same, left.eval, func(P) float64 { return v })
}

func (c compiler[P]) member(n *ast.BinaryNode) evaluator[P] {
	list, ok := n.Right.(*ast.ArrayNode)
	if !ok || len(list.Nodes) == 0 {
		c.fail("in needs a list of values in brackets, not %s", diagnostic.Truncate(n.Right.String()))
		return nil
	}
	left := c.term(n.Left)
	found := c.equal(left, list.Nodes[0])
	for _, item := range list.Nodes[1:] {
		found = or(found, c.equal(left, item))
	}
	return found
}

func (c compiler[P]) matchText(n *ast.BinaryNode, op func(s, part string) bool) evaluator[P] {
	left := c.term(n.Left)
	part, ok := n.Right.(*ast.StringNode)
	if left.typ == invalidTerm {
		return nil
	}
	if left.typ != choiceTerm || !ok {
		c.fail("%s needs a parameter that takes names, and a text in quotes", n.Operator)
		return nil
	}
	d := left.variable
	if !slices.ContainsFunc(d.Type.Choices, func(name string) bool { return op(name, part.Value) }) {
		c.fail("no %s %s %s; it is %s", d.Name, n.Operator, diagnostic.Quote(part.Value), d.Type.Text)
	}
	return func(p P) float64 {
		chosen := left.eval(p)
		if math.IsNaN(chosen) {
			return chosen
		}
		return truth(op(d.Type.Choices[int(chosen)], part.Value))
	}
}

func (c compiler[P]) call(name string, args []ast.Node) term[P] {
	f, unary := functions[name]
	switch {
	case unary && len(args) == 1:
		x := c.expect(numberTerm, args[0])
		return term[P]{typ: numberTerm, eval: func(p P) float64 { return f(x(p)) }}
	case name == "min" && len(args) == 2:
		return term[P]{typ: numberTerm, eval: ifKnown(math.Min, c.expect(numberTerm, args[0]), c.expect(numberTerm, args[1]))}
	case name == "max" && len(args) == 2:
		return term[P]{typ: numberTerm, eval: ifKnown(math.Max, c.expect(numberTerm, args[0]), c.expect(numberTerm, args[1]))}
	}
	c.fail("cannot call %s like this; the functions are abs(a), ceil(a), floor(a), sqrt(a), min(a, b) and max(a, b)", diagnostic.Quote(name))
	return term[P]{}
}

func condition[P any](eval evaluator[P]) term[P] { return term[P]{typ: conditionTerm, eval: eval} }
