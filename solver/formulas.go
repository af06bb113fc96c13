package solver

import (
	"errors"
	"fmt"
	"slices"

	"github.com/masweep/masweep/solver/internal/formula"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/problem"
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

func (p formulaProblem) traits() problem.Traits {
	return problem.Traits{Box: p.formulas.box(), Exact: p.formulas.Exact != "", Gradient: p.equation.Gradient, Grids: p.equation.Grids()}
}

func (p formulaProblem) validate() error {
	if len(p.constants) != len(p.equation.Constants) {
		return fmt.Errorf("the formulas have %d constants, but %d values were given", len(p.equation.Constants), len(p.constants))
	}
	for i, v := range p.constants {
		if !kernel.Finite(v) {
			return fmt.Errorf("the constant %s must be finite, not %g", p.equation.Constants[i].Name, v)
		}
	}
	return nil
}

func (p formulaProblem) bind(at mesh.Nodes, threads int) problem.Sampler {
	return formulaSampler{p.equation.Bind(at.Axes[0], at.Axes[1], p.constants, at.Width, threads)}
}

type formulaSampler struct{ *formula.Evaluator }

func formulaAt(at grid.Piece) formula.At { return formula.At{J: at.J, K: at.K, Thread: at.Thread} }

func (s formulaSampler) Exact(dst []float64, at grid.Piece) { s.Evaluator.Exact(dst, formulaAt(at)) }
func (s formulaSampler) Boundary(dst []float64, at grid.Piece) {
	s.Evaluator.Boundary(dst, formulaAt(at))
}
func (s formulaSampler) F(dst []float64, at grid.Piece) { s.Evaluator.F(dst, formulaAt(at)) }

func (s formulaSampler) FGradient(dst, _ []float64, g mesh.Gradient, at grid.Piece) {
	s.Evaluator.FGradient(dst, g[0], g[1], formulaAt(at))
}

func (s formulaSampler) FSlopes(dst mesh.Gradient, _ []float64, g mesh.Gradient, at grid.Piece) {
	s.Slopes(dst[0], dst[1], g[0], g[1], formulaAt(at))
}
