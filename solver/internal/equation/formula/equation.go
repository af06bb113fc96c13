package formula

import (
	"errors"
	"fmt"
	"math"
	"sync"
)

const (
	maxConstants   = 100
	maxCachedParts = 4  // the most parts of f that are kept for each node; others are computed at each call
	meshWidth      = -1 // the index of the constant h
)

// An Equation holds the formulas of one problem. It is safe for concurrent use.
type Equation struct {
	Constants []Constant
	Spellings []Constant // every name but those of functions, once for each way in which it is written
	Gradient  bool       // f depends on ux or uy

	*graph
	dim         int
	given       []string // names that are constants, whatever else they could mean
	cachedParts []ref    // the parts of such an f that depend on both x and y, but not on the gradient
	compiled    func() *programs
}

// programs are all that an [Evaluator] runs.
type programs struct {
	exact, boundary, f, slopes *program
	fill                       [fromArgument]*program // the tables of fromX, fromY and fromCache
	uniform                    []ref
	slots                      int // the most of any program
}

// Formulas are the texts of a problem. Only in three dimensions are z and uz variables.
type Formulas struct {
	Dim                        int
	Exact, F, Boundary, Inside string
	Source, Target             string // of a transport problem, whose source is evaluated as F

	FImage, SourceImage, TargetImage string // each turns the [PixelValue] of an image into that part
}

const (
	// PixelValue is a variable in the formula of an image, unless it is given or another formula has it as a constant.
	PixelValue = "value"

	// OfImage follows "f", "source" or "target" in the name of the formula of its image.
	OfImage = ": formula"
)

// Parse reads the formulas that are not empty. A missing f is the determinant of the Hessian of
// exact, and a missing boundary is exact. Its error joins an [*Error] for each bad formula.
// The given names are constants, even those that the language knows.
func Parse(text Formulas, given ...string) (*Equation, error) {
	e := &Equation{graph: newGraph(), given: given, dim: text.Dim}
	var mistakes []error
	read := func(name, text string, otherwise ref) ref {
		if text == "" {
			return otherwise
		}
		r, err := e.parse(name, text)
		mistakes = append(mistakes, err)
		return r
	}
	u := read("exact", text.Exact, zero)
	rhs := read("f", text.F, zero)
	edge := read("boundary", text.Boundary, u)
	rhs = read("source", text.Source, rhs)
	// These are read for their constants and mistakes. Each is evaluated as an Expression.
	read("inside", text.Inside, zero)
	read("target", text.Target, zero)
	read("f"+OfImage, text.FImage, zero)
	read("source"+OfImage, text.SourceImage, zero)
	read("target"+OfImage, text.TargetImage, zero)
	if err := errors.Join(mistakes...); err != nil {
		return nil, err
	}
	e.Gradient = e.nodes[rhs].on&onGradient != 0
	if e.Gradient {
		e.findCachedParts(rhs, map[ref]bool{})
	}
	// Planning a sweep needs no more than the above, so the rest waits for the first solve.
	e.compiled = sync.OnceValue(func() *programs {
		if text.F == "" && text.Source == "" {
			rhs = e.hessianDeterminant(u, e.dim)
		}
		return e.compile(u, rhs, edge)
	})
	return e, nil
}

// variableNames have a meaning of their own in an [Equation].
var variableNames = []string{"x", "y", "h", "ux", "uy"}

// Evaluate computes a formula whose only names are functions, pi and e.
func Evaluate(text string) (float64, error) {
	e := &Equation{graph: newGraph(), given: variableNames}
	r, err := e.parse("value", text)
	if err != nil {
		return 0, err
	}
	for _, c := range e.Constants {
		if c.Name != "e" {
			return 0, &Error{Position: c.Position, Message: fmt.Sprintf("a value may use pi and e, but not %.40q", c.Name)}
		}
	}
	return e.uniforms([]float64{math.E}, 0)[r], nil
}

// Grids returns the number of values that an [Evaluator] keeps for each node.
func (e *Equation) Grids() int { return len(e.cachedParts) }

func (e *Equation) findCachedParts(r ref, seen map[ref]bool) {
	if seen[r] {
		return
	}
	seen[r] = true
	if n := e.nodes[r]; n.on&onGradient != 0 {
		for _, operand := range n.operands() {
			e.findCachedParts(operand, seen)
		}
	} else if n.on.several() && len(e.cachedParts) < maxCachedParts {
		e.cachedParts = append(e.cachedParts, r)
	}
}

func (e *Equation) compile(exact, f, boundary ref) *programs {
	c := compiler{graph: e.graph, columns: map[ref]int{}}
	for _, r := range e.cachedParts {
		c.input(r, fromCache)
	}
	p := new(programs)
	compile := func(over variables, outputs ...ref) *program {
		compiled := c.compile(over, outputs...)
		p.slots = max(p.slots, compiled.slots)
		return compiled
	}
	p.exact = compile(onPoint, exact)
	p.boundary = compile(onPoint, boundary)
	p.f = compile(onPoint|onGradient, f)
	slopes := []ref{e.by(opUx).of(f), e.by(opUy).of(f), e.by(opUz).of(f)}
	if e.dim < 3 {
		slopes = slopes[:2]
	}
	p.slopes = compile(onPoint|onGradient, slopes...)
	// Each of these adds to the tables of the later ones.
	p.fill[fromCache] = compile(onPoint, e.cachedParts...)
	p.fill[fromX] = compile(onX, c.tables[fromX]...)
	p.fill[fromY] = compile(onY, c.tables[fromY]...)
	p.fill[fromZ] = compile(onZ, c.tables[fromZ]...)
	p.uniform = c.tables[fromUniform]
	e.refs = nil // the graph is complete
	return p
}

// uniforms returns, by ref, the value of every node that depends on no variable.
func (e *Equation) uniforms(constants []float64, h float64) []float64 {
	values := make([]float64, len(e.nodes))
	for i, n := range e.nodes {
		switch {
		case n.on != 0:
		case n.op == opNumber:
			values[i], _ = e.literal(ref(i))
		case n.op == opConstant && n.index == meshWidth:
			values[i] = h
		case n.op == opConstant:
			values[i] = constants[n.index]
		default:
			values[i] = n.value([3]float64{values[n.a], values[n.b], values[n.c]})
		}
	}
	return values
}
