// Package cases holds the problems that the benchmark and its model of many cores share.
package cases

import "github.com/masweep/masweep/solver"

// A Case is a solve whose gain from many cores is modelled.
type Case struct {
	Key, Name string
	Target    float64 // the gain on 16 cores
	Problem   func() (solver.Problem, error)
	Settings  solver.Settings
}

// Scaling lists the cases.
var Scaling = []Case{
	{"lscheme", "lscheme, n = 1023", 12, gaussian, paper(1023, solver.LScheme)},
	{"smooth", "auto, smooth, n = 4095", 12, gaussian, paper(4095, solver.Auto)},
	{"cube", "auto, smooth in 3-D, n = 255", 12, gaussian, solver.Settings{N: 255, Dim: 3, Method: solver.Auto}},
	{"square", "auto, f = 1 on the square, n = 2047", 9, square, auto(2047)},
	{"disk", "auto, exp on the disk, n = 2047", 9, disk, auto(2047)},
	{"ball", "auto, exp on the ball, n = 127", 9, ball, auto(127)},
	{"monotone", "monotone, width 2, f = 1, n = 511", 9, square, solver.Settings{N: 511, Scheme: solver.Monotone, StencilWidth: 2}},
	{"ring", "transport from a ring of contrast 100, n = 1023", 9, ring, auto(1023)},
	{"laguerre", "laguerre, picture to picture, 512 cells", 5, photographs, solver.Settings{N: 511, Scheme: solver.Laguerre}},
}

func auto(n int) solver.Settings { return solver.Settings{N: n, Method: solver.Auto} }

func paper(n int, method solver.Method) solver.Settings {
	return solver.Settings{N: n, Method: method, Guess: solver.ConvexGuess, GuessC: 1}
}

var centred = solver.Domain{X0: -1, X1: 1, Y0: -1, Y1: 1}

func gaussian() (solver.Problem, error) { return solver.Gaussian(1, 0.5, 0.5), nil }

func square() (solver.Problem, error) { return Compile(solver.Formulas{F: "1", Boundary: "0"}) }

func disk() (solver.Problem, error) {
	return Compile(solver.Formulas{Domain: centred, Exact: "exp((x^2+y^2)/2)", Inside: "x^2+y^2 < 1"})
}

func ball() (solver.Problem, error) {
	return Compile(solver.Formulas{Domain: centred, Z0: -1, Z1: 1, Exact: "exp((x^2+y^2+z^2)/2)", Inside: "x^2+y^2+z^2 < 1"})
}

func ring() (solver.Problem, error) {
	return Compile(solver.Formulas{Source: "1 + 99*exp(-(20*(sqrt((x-0.5)^2+(y-0.5)^2) - 0.25))^2)", Target: "1"})
}

func photographs() (solver.Problem, error) { return Compile(Photographs()) }

// Compile returns the problem of formulas that have no constants.
func Compile(f solver.Formulas) (solver.Problem, error) {
	family, err := f.Compile()
	if err != nil {
		return nil, err
	}
	return family.Problem(), nil
}
