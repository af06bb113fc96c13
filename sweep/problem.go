package sweep

import (
	"errors"

	"github.com/masweep/masweep/solver"
)

type problemName string

// The built-in problems.
const (
	gaussian    problemName = "gaussian"
	curvature   problemName = "curvature"
	oscillating problemName = "oscillating"
	exponential problemName = "exp"
	sphere      problemName = "sphere"
	flat        problemName = "flat"
)

// Problem returns the equation to solve.
func (c Config) Problem() (solver.Problem, error) {
	if user := c.point.user; user != nil {
		return user.family.Problem(user.appendValues(nil, &c.point)...), nil
	}
	v := &c.point.values
	switch c.point.problem() {
	case gaussian:
		return solver.Gaussian(v[pSigma], v[pMuX], v[pMuY]), nil
	case curvature:
		return solver.Curvature(v[pSigma], v[pMuX], v[pMuY]), nil
	case oscillating:
		return solver.Oscillating(v[pSigma], v[pMuX], v[pMuY], v[pL], v[pEps]), nil
	case exponential:
		return solver.Exp(), nil
	case sphere:
		return solver.Sphere(), nil
	case flat:
		return solver.Flat(), nil
	}
	return nil, errors.New("the configuration names no problem")
}

// H returns the mesh width: the larger of hx and hy.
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

// Definition returns the formulas and domain of the user's own problem as JSON. It is empty
// for a built-in problem.
func (c Config) Definition() string {
	if c.point.user == nil {
		return ""
	}
	return c.point.user.text
}
