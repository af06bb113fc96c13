package solver

import (
	"errors"
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver/internal/formula"
)

// Formulas describes a problem in the language of docs/problems.md. Give Exact, F and Boundary,
// or Exact and F. Without F, f is det D² of Exact, by exact differentiation; without Boundary,
// Exact supplies the boundary values.
type Formulas struct {
	Domain
	Exact, F, Boundary string
}

// FormulaError is a mistake in a formula. Its fields are Formula ("exact", "f" or "boundary"),
// Character (from 1) and Message.
type FormulaError = formula.Error

// Constant is a Name that formulas leave open, with the Formula and Character of its first use.
type Constant = formula.Constant

// A Family is compiled [Formulas]: a problem for each choice of their constants. It is safe for
// concurrent use.
type Family struct {
	formulas Formulas
	equation *formula.Equation
}

// Compile checks the formulas. If some are bad, its error joins a [*FormulaError] for each.
func (f Formulas) Compile() (*Family, error) { return f.CompileWith() }

// CompileWith is [Formulas.Compile] for formulas in which the given names, in lower case, are
// constants even if the language knows them. With "h", they cannot name the mesh width.
func (f Formulas) CompileWith(constants ...string) (*Family, error) {
	equation, err := formula.Parse(f.Exact, f.F, f.Boundary, constants...)
	if err != nil {
		return nil, err
	}
	if f.Exact == "" && (f.F == "" || f.Boundary == "") {
		return nil, errors.New("give exact, or f and boundary, or exact and f")
	}
	if err := f.validate(); err != nil {
		return nil, err
	}
	return &Family{Formulas{f.orUnit(), formula.Normal(f.Exact), formula.Normal(f.F), formula.Normal(f.Boundary)}, equation}, nil
}

// Formulas returns the formulas in lower case, in one spelling and without white space, and the domain in full.
func (f *Family) Formulas() Formulas { return f.formulas }

// Constants lists the constants in the order of their first use in Exact, F and Boundary.
func (f *Family) Constants() []Constant { return slices.Clone(f.equation.Constants) }

// Spellings lists the variables and constants as they are written, with the first use of each
// spelling. R and r are two spellings of one name.
func (f *Family) Spellings() []Constant { return slices.Clone(f.equation.Spellings) }

// Evaluate computes a formula of numbers, pi and e, such as "sqrt(2)/2". Its error is a [*FormulaError].
func Evaluate(text string) (float64, error) { return formula.Evaluate(text) }

// Problem returns the problem with a value for each of [Family.Constants]. It compiles nothing.
func (f *Family) Problem(constants ...float64) Problem {
	return formulaProblem{f, slices.Clone(constants)}
}

type formulaProblem struct {
	*Family
	constants []float64
}

func (p formulaProblem) traits() traits {
	return traits{domain: p.formulas.Domain, exact: p.formulas.Exact != "", gradient: p.equation.Gradient, grids: p.equation.Grids()}
}

func (p formulaProblem) validate() error {
	if len(p.constants) != len(p.equation.Constants) {
		return fmt.Errorf("the formulas have %d constants, but %d values were given", len(p.equation.Constants), len(p.constants))
	}
	for i, v := range p.constants {
		if !finite(v) {
			return fmt.Errorf("the constant %s must be finite, not %g", p.equation.Constants[i].Name, v)
		}
	}
	return nil
}

func (p formulaProblem) bind(at nodes, threads int) sampler {
	return formulaSampler{p.equation.Bind(at.xs, at.ys, p.constants, at.h, threads)}
}

type formulaSampler struct{ *formula.Evaluator }

func formulaAt(at span) formula.At { return formula.At{J: at.j, K: at.k, Thread: at.thread} }

func (s formulaSampler) exact(dst []float64, at span)    { s.Exact(dst, formulaAt(at)) }
func (s formulaSampler) boundary(dst []float64, at span) { s.Boundary(dst, formulaAt(at)) }
func (s formulaSampler) f(dst []float64, at span)        { s.F(dst, formulaAt(at)) }

func (s formulaSampler) fGradient(dst, _, ux, uy []float64, at span) {
	s.FGradient(dst, ux, uy, formulaAt(at))
}

func (s formulaSampler) fSlopes(dx, dy, _, ux, uy []float64, at span) {
	s.Slopes(dx, dy, ux, uy, formulaAt(at))
}
