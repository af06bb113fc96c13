package solver

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver/internal/equation/formula"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// A Quantity is a compiled formula of x, y, the mesh width h, u and its derivatives ux, uy, uxx,
// uxy and uyy, and in three dimensions of z and those with z. Any other name is a constant. It is safe for concurrent use.
type Quantity struct {
	text       string
	expression *formula.Expression
	inputs     []quantityInput
	constants  []Constant
}

// A quantityInput says what one name of a quantity stands for.
type quantityInput struct {
	kind       inputKind
	index      int // of an axis or a constant
	derivative mesh.Derivative
}

type inputKind int

const (
	constantInput inputKind = iota
	coordinateInput
	widthInput
	solutionInput
)

const axisNames = "xyz"

func variable(name string) (in quantityInput, ok bool) {
	if axis := strings.Index(axisNames, name); axis >= 0 && len(name) == 1 {
		return quantityInput{kind: coordinateInput, index: axis}, true
	} else if name == "h" {
		return quantityInput{kind: widthInput}, true
	}
	along, ok := strings.CutPrefix(name, "u")
	along = strings.TrimPrefix(along, "_")
	for _, letter := range along {
		if axis := strings.IndexRune(axisNames, letter); axis >= 0 {
			in.derivative[axis]++
		} else {
			ok = false
		}
	}
	in.kind = solutionInput
	return in, ok && len(along) <= 2
}

// CompileQuantity checks a formula. The given names, in lower case, are constants even if the
// language knows them. Its error is a [*FormulaError].
func CompileQuantity(text string, constants ...string) (*Quantity, error) {
	expression, err := formula.ParseExpression("output", text)
	if err != nil {
		return nil, err
	}
	q := &Quantity{text: formula.Normal(text), expression: expression}
	for _, c := range expression.Inputs {
		in, ok := variable(c.Name)
		if !ok || slices.Contains(constants, c.Name) {
			in, q.constants = quantityInput{index: len(q.constants)}, append(q.constants, c)
		}
		q.inputs = append(q.inputs, in)
	}
	return q, nil
}

// String returns the formula in lower case, in one spelling and without white space.
func (q *Quantity) String() string { return q.text }

// Constants lists the constants in the order of their first use.
func (q *Quantity) Constants() []Constant { return slices.Clone(q.constants) }

// Dim returns 3 if the formula names z or a derivative along it, and otherwise 2.
func (q *Quantity) Dim() int {
	for _, in := range q.inputs {
		if in.kind == coordinateInput && in.index == 2 || in.derivative[2] > 0 {
			return 3
		}
	}
	return 2
}

// Output is a number to take from a solution: a quantity's value at a point, or its integral over
// the domain. Neither adds an error above fourth order to that of the centred differences.
type Output struct {
	Quantity  *Quantity
	Constants []float64 // a value for each of [Quantity.Constants]
	At        []float64 // the point's coordinates; none for the integral. Outside a curved domain the value is NaN
}

func validateOutputs(outputs []Output, box mesh.Box) error {
	for i, o := range outputs {
		switch {
		case o.Quantity == nil || len(o.Constants) != len(o.Quantity.constants):
			return fmt.Errorf("output %d needs a quantity, and a value for each of its constants", i+1)
		case o.Quantity.Dim() > box.Dim:
			return fmt.Errorf("the output %s needs three dimensions", o.Quantity)
		case len(o.At) != 0 && len(o.At) != box.Dim:
			return fmt.Errorf("the point %g of an output needs %d coordinates", o.At, box.Dim)
		}
		for axis, x := range o.At {
			if !(box.Lo[axis] <= x && x <= box.Hi[axis]) {
				return fmt.Errorf("the point %g of an output lies outside the domain", o.At)
			}
		}
	}
	return nil
}

// evaluator returns one whose inputs are rows of the given length, with the constants filled in.
func (o Output) evaluator(f *mesh.Field, length int) *formula.RowEvaluator {
	v := o.Quantity.expression.Evaluator(length)
	for i, in := range o.Quantity.inputs {
		switch in.kind {
		case constantInput:
			v.Inputs[i] = o.Constants[in.index:][:1]
		case widthInput:
			v.Inputs[i] = []float64{f.Width()}
		default:
			v.Inputs[i] = make([]float64, length)
		}
	}
	return v
}

func (o Output) of(f *mesh.Field) float64 {
	if len(o.At) == 0 {
		return o.integral(f)
	}
	var point mesh.Point
	copy(point[:], o.At)
	v, value := o.evaluator(f, 1), []float64{0}
	for i, in := range o.Quantity.inputs {
		switch in.kind {
		case coordinateInput:
			v.Inputs[i][0] = point[in.index]
		case solutionInput:
			v.Inputs[i][0] = f.Interpolate(in.derivative, point)
		}
	}
	v.Evaluate(value)
	return value[0]
}

func (o Output) integral(f *mesh.Field) float64 {
	evaluators := make([]*formula.RowEvaluator, f.Team.Size())
	nodes := f.Nodes()
	return f.Integrate(func(dst []float64, at grid.Piece) {
		if evaluators[at.Thread] == nil {
			evaluators[at.Thread] = o.evaluator(f, mesh.LongestPiece(f.N))
		}
		v := evaluators[at.Thread]
		for i, in := range o.Quantity.inputs {
			switch in.kind {
			case coordinateInput:
				v.Inputs[i] = nodes.Along(in.index, at, len(dst))
			case solutionInput:
				f.Differentiate(v.Inputs[i][:len(dst)], in.derivative, at)
			}
		}
		v.Evaluate(dst)
	})
}
