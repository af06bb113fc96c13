package sweep

import (
	"errors"

	"github.com/masweep/masweep/solver"
)

func builtInNames() (list []string) {
	for _, b := range builtIns {
		list = append(list, b.Name)
	}
	return list
}

var errNoImages = errors.New("the problem takes data from files, and their contents were not supplied")

// Problem returns the equation to solve. A job that has [Config.Files] needs [Config.ProblemWith] instead.
func (c Config) Problem() (solver.Problem, error) { return c.ProblemWith(nil) }

// ProblemWith returns the equation to solve, with its data files taken from images. That may be
// nil for a job without any.
func (c Config) ProblemWith(images *Images) (solver.Problem, error) {
	user := c.point.user
	if user == nil || user.files == (imageFiles{}) {
		return c.uniformProblem()
	}
	if images == nil {
		return nil, errNoImages
	}
	family, err := compileWithImages(user.family.Formulas(), user.files, images.get, user.constants)
	if err != nil {
		return nil, err
	}
	return family.Problem(user.appendValues(nil, &c.point)...), nil
}

// forecastProblem returns the problem with a thumbnail in place of each data file.
func (c Config) forecastProblem() (solver.Problem, error) {
	if user := c.point.user; user != nil {
		return user.forecast.problemAt(&c.point), nil
	}
	return c.uniformProblem()
}

// uniformProblem returns the problem with a uniform image in place of each data file.
func (c Config) uniformProblem() (solver.Problem, error) {
	if user := c.point.user; user != nil {
		return user.problemAt(&c.point), nil
	}
	if !c.point.has(pProblem) {
		return nil, errors.New("the configuration names no problem")
	}
	var shape solver.Shape
	for id := range paramCount {
		if set := parameters[id].toShape; set != nil {
			set(&shape, c.point.values[id])
		}
	}
	return builtIns[int(c.point.values[pProblem])].New(shape), nil
}

// H returns the mesh width: the largest of hx, hy and in 3-D hz.
func (c Config) H() float64 { return c.point.h() }

func (p *point) h() float64 { return p.user.side() / (p.values[pN] + 1) }

// Constants returns the user's own constants as a JSON object. It is empty for a problem
// that has none.
func (c Config) Constants() string {
	if len(c.point.constants) == 0 {
		return ""
	}
	return string(c.point.appendConstants(nil))
}

// Definition returns the formulas, data files and domains of the user's own problem as JSON. It is empty
// for a built-in problem.
func (c Config) Definition() string {
	if c.point.user == nil {
		return ""
	}
	return c.point.user.text
}
