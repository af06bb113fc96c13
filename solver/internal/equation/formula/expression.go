package formula

import "slices"

// An Expression is one formula in which every name but pi is an input, given as a row of values.
// It serves where the points form no tensor grid. It is safe for concurrent use.
type Expression struct {
	Inputs []Constant // in the order of their first use

	nodes []node
	root  ref
}

// ParseExpression reads a formula. Its error is an [*Error] that carries the given name.
func ParseExpression(name, text string) (*Expression, error) {
	e := &Equation{graph: newGraph(), given: variableNames}
	root, err := e.parse(name, text)
	return &Expression{e.Constants, e.nodes, root}, err
}

// A RowEvaluator evaluates an [Expression] on one thread.
type RowEvaluator struct {
	// Inputs has a row for each of the expression's. A row of one value stands for a constant.
	Inputs [][]float64

	*Expression
	own, rows [][]float64 // a block for each node
}

// Evaluator returns one for rows of any length, which works best for about the given one.
func (x *Expression) Evaluator(length int) *RowEvaluator {
	v := &RowEvaluator{Expression: x, Inputs: make([][]float64, len(x.Inputs))}
	v.own = rows(nil, len(x.nodes), min(length, maxBlock))
	v.rows = slices.Clone(v.own)
	for i, n := range x.nodes {
		if n.op == opNumber {
			fillWith(v.own[i], n.number())
		}
	}
	return v
}

// Evaluate fills dst, and allocates nothing.
func (v *RowEvaluator) Evaluate(dst []float64) {
	block := len(v.own[0])
	for start := 0; start < len(dst); start += block {
		length := min(block, len(dst)-start)
		for i, n := range v.nodes[:v.root+1] {
			switch {
			case n.op == opNumber:
			case n.op != opConstant:
				apply(n.op, n.index, v.rows[i][:length], v.rows[n.a], v.rows[n.b], v.rows[n.c])
			case len(v.Inputs[n.index]) == 1:
				v.rows[i] = v.own[i]
				fillWith(v.rows[i][:length], v.Inputs[n.index][0])
			default:
				v.rows[i] = v.Inputs[n.index][start:]
			}
		}
		copy(dst[start:], v.rows[v.root][:length])
	}
}
