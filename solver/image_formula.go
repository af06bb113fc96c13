package solver

import (
	"fmt"
	"slices"
	"sync"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/formula"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/mesh"
)

// The places of a problem's images in an [imageSet].
const (
	fImage = iota
	sourceImage
	targetImage
)

type imageSet [targetImage + 1]*Image

var imageNames = [len(imageSet{})]string{"f", "source", "target"}

func (f Formulas) images() imageSet { return imageSet{f.FImage, f.SourceImage, f.TargetImage} }

func (f Formulas) imageFormulas() [len(imageSet{})]string {
	return [...]string{f.FImageFormula, f.SourceImageFormula, f.TargetImageFormula}
}

// An imageFormula turns the value of each pixel of an image into a density, or into f.
type imageFormula struct {
	name       string
	isDensity  bool
	raw        *Image
	box        mesh.Box
	expression *formula.Expression
	sample     func() problem.Pixels
}

// newImageFormulas returns one for each image that has a formula, or nil if none has. The formulas must be valid.
func newImageFormulas(f Formulas) *[len(imageSet{})]*imageFormula {
	var list [len(imageSet{})]*imageFormula
	for i, text := range f.imageFormulas() {
		if text == "" {
			continue
		}
		m := &imageFormula{name: imageNames[i], isDensity: i != fImage, raw: f.images()[i], box: f.box(0, 0)}
		if i == targetImage {
			m.box = f.TargetDomain.box(0, 0)
		}
		m.expression, _ = formula.ParseExpression("", text)
		m.sample = sync.OnceValue(func() problem.Pixels { return problem.Image(*m.raw).Sample(m.box) })
		list[i] = m
	}
	if list == [len(list)]*imageFormula{} {
		return nil
	}
	return &list
}

// evaluator returns a function that fills dst with the formula's values at some pixels.
func (m *imageFormula) evaluator(p formulaProblem) (func(dst []float64, at problem.Pixels), error) {
	v := m.expression.Evaluator(pointsAtOnce)
	variables := map[string]int{}
	for i, in := range m.expression.Inputs {
		switch k := p.indexOfConstant(in.Name); {
		case k >= 0:
			v.Inputs[i] = p.constants[k:][:1]
		case in.Name == "h":
			return nil, fmt.Errorf("the formula of %s cannot use the mesh width h, since it is applied to pixels", m.name)
		default:
			variables[in.Name] = i
		}
	}
	return func(dst []float64, at problem.Pixels) {
		for name, i := range variables {
			switch name {
			case "x":
				v.Inputs[i] = at.X
			case "y":
				v.Inputs[i] = at.Y
			default:
				v.Inputs[i] = at.Values
			}
		}
		v.Evaluate(dst)
	}, nil
}

// apply returns the image that the formula makes.
func (m *imageFormula) apply(p formulaProblem) (*Image, error) {
	evaluate, err := m.evaluator(p)
	if err != nil {
		return nil, err
	}
	image := &Image{m.raw.Width, m.raw.Height, make([]float64, len(m.raw.Values))}
	for first, row := range problem.Image(*m.raw).Rows(m.box) {
		evaluate(image.Values[first:][:image.Width], row)
	}
	if err := m.refuseBadValues(image.Values, func(i int) int { return i }); err != nil {
		return nil, err
	}
	if m.isDensity && slices.Max(image.Values) == 0 {
		return nil, fmt.Errorf("the formula of %s is zero at every pixel, so it leaves no mass", m.name)
	}
	return image, nil
}

// survey returns the range of the formula's values on a sample of the pixels, or on all if those have no mass.
func (m *imageFormula) survey(p formulaProblem) (kernel.Interval, error) {
	found := kernel.Empty
	evaluate, err := m.evaluator(p)
	if err != nil {
		return found, err
	}
	sample := m.sample()
	values := make([]float64, len(sample.Values))
	evaluate(values, sample)
	if err := m.refuseBadValues(values, func(i int) int { return sample.Indices[i] }); err != nil {
		return found, err
	}
	found.Include(values)
	if found.Hi > 0 || !m.isDensity {
		return found, nil
	}
	image, err := m.apply(p)
	if err == nil {
		found.Include(image.Values)
	}
	return found, err
}

// refuseBadValues names a value that is not finite, or negative. It raises to zero those that only rounding made negative.
func (m *imageFormula) refuseBadValues(values []float64, pixelOf func(int) int) error {
	refuse := func(i int, rule string) error {
		pixel := pixelOf(i)
		return fmt.Errorf("the formula of %s gives %.3g at %s, whose value is %.3g, but %s",
			m.name, values[i], problem.Image(*m.raw).Describe(pixel), m.raw.Values[pixel], rule)
	}
	least, most := kernel.Bounds(values)
	switch {
	case !kernel.Finite(least) || !kernel.Finite(most):
		return refuse(slices.IndexFunc(values, func(v float64) bool { return !kernel.Finite(v) }), "it must be finite")
	case least < -equation.NegativeRoundings*kernel.Epsilon*most:
		return refuse(slices.Index(values, least), "it cannot be negative; max(…, 0) cuts such values off")
	case least < 0:
		for i, v := range values {
			values[i] = max(v, 0)
		}
	}
	return nil
}

// applyFormulas returns the problem's images as their formulas make them. After an error they are the raw ones.
func (p formulaProblem) applyFormulas() (imageSet, error) {
	raw := p.formulas.images()
	if err := p.validateArguments(); err != nil {
		return raw, err
	}
	images := raw
	for i, m := range p.imageFormulas {
		if m == nil {
			continue
		}
		var err error
		if images[i], err = m.apply(p); err != nil {
			return raw, err
		}
	}
	return images, nil
}

// CheckImages says, without solving, why a problem's images do not suit a scheme: the formula of one gives a value
// that is negative or not finite, or no mass, or the target is zero where the scheme divides by it. The empty scheme
// is the default. The check is quick, as it tries only a sample of a large image's pixels. [Solve] tries all.
func CheckImages(p Problem, s Scheme) error {
	if err := checkImageFormulas(p); err != nil {
		return err
	}
	return conflictTarget(p, s)
}

func checkImageFormulas(p Problem) error {
	given, ok := p.(formulaProblem)
	if !ok || given.imageFormulas == nil {
		return nil
	}
	err := given.validateArguments()
	for _, m := range given.imageFormulas {
		if m != nil && err == nil {
			_, err = m.survey(given)
		}
	}
	return err
}
