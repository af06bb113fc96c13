package solver

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/masweep/masweep/solver/internal/equation/formula"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// Formulas describes a problem in the language of docs/problems.md. Give Exact, F and Boundary,
// or Exact and F. Without F, f is det D² of Exact, by exact differentiation; without Boundary,
// Exact supplies the boundary values.
type Formulas struct {
	Domain
	Exact, F, Boundary string

	// With Z0 < Z1 the domain is the box Domain × [Z0, Z1], and z and uz are variables.
	Z0, Z1 float64
	// Inside, if given, is a condition that cuts a convex domain out of the box.
	Inside string

	// Source and Target, with Exact if it is known, describe a problem as [TransportFuncs] does.
	Source, Target string
	TargetDomain   Domain

	// An image stands in place of the formula of its name, in two dimensions.
	FImage, SourceImage, TargetImage *Image
	// Each of these, if given, turns the image's value at each pixel into f or the density, as "(1 - value)^2.2" does.
	// x and y are the pixel's centre. If another formula has a constant named value, that is meant here too.
	FImageFormula, SourceImageFormula, TargetImageFormula string
}

func (f Formulas) transport() bool {
	return f.Source != "" || f.Target != "" || f.SourceImage != nil || f.TargetImage != nil
}

// pixels counts those of all the images.
func (f Formulas) pixels() (count int) {
	for _, image := range f.images() {
		if image != nil {
			count += len(image.Values)
		}
	}
	return count
}

// checkParts says which parts are missing, or do not go together.
func (f Formulas) checkParts() error {
	for i, text := range f.imageFormulas() {
		if text != "" && f.images()[i] == nil {
			return fmt.Errorf("the formula for an image of %s needs that image", imageNames[i])
		}
	}
	hasF := f.F != "" || f.FImage != nil
	switch {
	case f.transport() && ((f.Source == "") == (f.SourceImage == nil) || (f.Target == "") == (f.TargetImage == nil)):
		return errors.New("give one source and one target")
	case f.transport() && (hasF || f.Boundary != "" || f.Inside != "" || f.Z0 < f.Z1):
		return errors.New("transport goes from rectangle to rectangle in two dimensions, and takes no f, boundary or inside")
	case f.transport():
		return validateTarget(f.TargetDomain)
	case f.TargetDomain != Domain{}:
		return errors.New("a target's domain needs source and target")
	case f.FImage != nil && (f.F != "" || f.Z0 < f.Z1):
		return errors.New("an image stands for the whole of f, and only in two dimensions")
	case f.Exact == "" && (!hasF || f.Boundary == ""):
		return errors.New("give exact, or f and boundary, or exact and f")
	}
	return nil
}

// FormulaError is a mistake in a formula. Its fields are Formula ("exact", "f", "boundary", "inside", "source" or "target",
// or for an image such as "target: formula"), Character (from 1) and Message.
type FormulaError = formula.Error

// Constant is a Name that formulas leave open, with the Formula and Character of its first use.
type Constant = formula.Constant

// A Family is compiled [Formulas]: a problem for each choice of their constants. It is safe for
// concurrent use.
type Family struct {
	formulas Formulas
	equation *formula.Equation
	parts    *expressions // a pointer, so that a Family is comparable

	imageFormulas *[len(imageSet{})]*imageFormula // nil if no image has a formula
}

type expressions [problem.TargetValue + 1]func() *formula.Expression

// Compile checks the formulas. If some are bad, its error joins a [*FormulaError] for each.
func (f Formulas) Compile() (*Family, error) { return f.CompileWith() }

// CompileWith is [Formulas.Compile] for formulas in which the given names, in lower case, are
// constants even if the language knows them. With "h", they cannot name the mesh width.
func (f Formulas) CompileWith(constants ...string) (*Family, error) {
	equation, err := formula.Parse(formula.Formulas{
		Dim: f.box(f.Z0, f.Z1).Dim, Exact: f.Exact, F: f.F, Boundary: f.Boundary, Inside: f.Inside, Source: f.Source, Target: f.Target,
		FImage: f.FImageFormula, SourceImage: f.SourceImageFormula, TargetImage: f.TargetImageFormula,
	}, constants...)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(f.checkParts(), f.validate(), validateHeight(f.Z0, f.Z1)); err != nil {
		return nil, err
	}
	f.Domain = f.orUnit()
	if f.transport() {
		f.TargetDomain = cmp.Or(f.TargetDomain, f.Domain)
	}
	for _, text := range []*string{
		&f.Exact, &f.F, &f.Boundary, &f.Inside, &f.Source, &f.Target, &f.FImageFormula, &f.SourceImageFormula, &f.TargetImageFormula,
	} {
		*text = formula.Normal(*text)
	}
	family := &Family{formulas: f, equation: equation, parts: new(expressions), imageFormulas: newImageFormulas(f)}
	texts := [...]string{
		problem.ExactValue: f.Exact, problem.BoundaryValue: cmp.Or(f.Boundary, f.Exact), problem.Inside: f.Inside,
		problem.SourceValue: f.Source, problem.TargetValue: f.Target,
	}
	for part, text := range texts {
		family.parts[part] = sync.OnceValue(func() *formula.Expression {
			expression, _ := formula.ParseExpression("", text) // it was checked above
			return expression
		})
	}
	return family, nil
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
	p := formulaProblem{Family: f, constants: slices.Clone(constants)}
	if f.imageFormulas != nil {
		p.applied = sync.OnceValues(p.applyFormulas)
	}
	return p
}

type formulaProblem struct {
	*Family
	constants []float64
	applied   func() (imageSet, error) // nil if no image has a formula
}

// images returns them as their formulas make them.
func (p formulaProblem) images() imageSet {
	if p.applied == nil {
		return p.formulas.images()
	}
	images, _ := p.applied() // validate reports the error
	return images
}

func (p formulaProblem) indexOfConstant(name string) int {
	return slices.IndexFunc(p.equation.Constants, func(c Constant) bool { return c.Name == name })
}

func (p formulaProblem) traits(int) problem.Traits {
	if f := &p.formulas; f.transport() {
		images := p.images()
		return transportTraits(f.Domain, f.TargetDomain, f.Exact != "", images[sourceImage], images[targetImage])
	}
	return problem.Traits{Box: p.formulas.box(p.formulas.Z0, p.formulas.Z1), Curved: p.formulas.Inside != "",
		Exact: p.formulas.Exact != "", Gradient: p.equation.Gradient, Grids: p.equation.Grids()}
}

func (p formulaProblem) validate() error {
	if p.applied == nil {
		return p.validateArguments()
	}
	_, err := p.applied()
	return err
}

// validateArguments checks the constants and the sizes of the images.
func (p formulaProblem) validateArguments() error {
	if len(p.constants) != len(p.equation.Constants) {
		return fmt.Errorf("the formulas have %d constants, but %d values were given", len(p.equation.Constants), len(p.constants))
	}
	for i, v := range p.constants {
		if !kernel.Finite(v) {
			return fmt.Errorf("the constant %s must be finite, not %g", p.equation.Constants[i].Name, v)
		}
	}
	return errors.Join(p.formulas.FImage.validate(), p.formulas.SourceImage.validate(), p.formulas.TargetImage.validate())
}

func (p formulaProblem) bind(at mesh.Nodes, threads int) problem.Sampler {
	data := formulaSampler{p.equation.Bind(at.Axes, p.constants, at.Width, threads, at.Arena)}
	images := p.images()
	return cmp.Or(images[fImage], images[sourceImage]).asF(data, p.formulas.box(0, 0), at)
}

// pointsAtOnce is the length of row for which an expression's evaluator is made.
const pointsAtOnce = 256

func (p formulaProblem) points(part problem.Part, _ int, h float64) mesh.PointFunc {
	v := p.parts[part]().Evaluator(pointsAtOnce)
	axes := [3]int{-1, -1, -1} // the inputs that are coordinates
	for i, in := range v.Expression.Inputs {
		if k := p.indexOfConstant(in.Name); k >= 0 {
			v.Inputs[i] = p.constants[k:][:1]
		} else if in.Name == "h" {
			v.Inputs[i] = []float64{h}
		} else {
			axes[in.Name[0]-'x'] = i
		}
	}
	return func(dst []float64, at mesh.Rows) {
		for axis, i := range axes {
			if i >= 0 {
				v.Inputs[i] = at[axis]
			}
		}
		v.Evaluate(dst)
	}
}

type formulaSampler struct{ *formula.Evaluator }

func formulaAt(at grid.Piece) formula.At { return formula.At{J: at.J, K: at.K, Thread: at.Thread} }

func (s formulaSampler) Exact(dst []float64, at grid.Piece) { s.Evaluator.Exact(dst, formulaAt(at)) }
func (s formulaSampler) Boundary(dst []float64, at grid.Piece) {
	s.Evaluator.Boundary(dst, formulaAt(at))
}
func (s formulaSampler) F(dst []float64, at grid.Piece) { s.Evaluator.F(dst, formulaAt(at)) }

func (s formulaSampler) FGradient(dst, _ []float64, g mesh.Rows, at grid.Piece) {
	s.Evaluator.FGradient(dst, g, formulaAt(at))
}

func (s formulaSampler) FSlopes(dst mesh.Rows, _ []float64, g mesh.Rows, at grid.Piece) {
	s.Slopes(dst, g, formulaAt(at))
}
