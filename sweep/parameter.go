package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
)

// Parameter describes one of the parameters that a sweep can vary.
type Parameter struct {
	Name    string
	Default string // in words where it depends on other parameters
	Help    string
}

// Parameters lists the parameters, in the order of [Config.Values].
func Parameters() []Parameter {
	list := make([]Parameter, len(parameters))
	for i := range parameters {
		d := &parameters[i]
		list[i] = Parameter{d.name, d.defaultValue.text, d.help}
	}
	return list
}

// param indexes [parameters]. Only the parameters that the code refers to have a constant.
type param int

const (
	pProblem param = iota
	pN
	pCells
	pSigma
	pMuX
	pMuY
	pL
	pEps
	pGuess
	pGuessC
	pMethod
	pLinear
	pEta
	pLambdaMax
	pTol
)

const (
	paramCount = param(len(parameters))

	// maxParams is the room for values in a [point]. It can be raised as far as 64.
	maxParams param = 28
	_               = uint(maxParams - paramCount) // fails to compile when the room is used up

	pConstant = maxParams     // on an axis: any of the user's own constants
	pWidth    = maxParams + 1 // on an axis: h
)

// declaration is all that is known of a parameter.
type declaration struct {
	name    string
	aliases []string
	valueType
	defaultValue defaultValue
	usedBy       usage
	help         string

	// toSettings passes a value to the solver. It is nil for the parameters of the problem.
	toSettings func(s *solver.Settings, v float64)

	// implicit leaves the default out of the canonical form. Every new parameter needs it,
	// or it would change the identity of existing jobs.
	implicit bool
}

// defaultValue is the default of a parameter. If value is nil, a parameter that is not given stays absent.
type defaultValue struct {
	text  string
	value func(point) float64
}

// usage says which jobs use a parameter. If test is nil, all do.
type usage struct {
	text    string
	decider param // the parameter whose value decides
	test    func(*point) bool
}

var (
	problems = names(gaussian, curvature, oscillating, exponential, sphere, flat)
	guesses  = names(solver.PoissonGuess, solver.ConvexGuess, solver.SaddleGuess)
	methods  = names(solver.LScheme, solver.Guarded, solver.Local, solver.Newton, solver.NewtonSqrt, solver.Auto)
	linears  = names(solver.DST, solver.Green, solver.GreenDense, solver.AMG, solver.CG, solver.PCGILU,
		solver.PCGAMG, solver.Direct, solver.GMRESILU, solver.GMRESAMG, solver.GMRESDST)
	branches = names(solver.Convex, solver.Concave)

	standard = solver.Settings{}.WithDefaults()
	newton   = solver.Settings{Method: solver.Newton}.WithDefaults()

	bellProblems = when(pProblem, problems, gaussian, curvature, oscillating)
	rippled      = when(pProblem, problems, oscillating)
	withLambda   = when(pMethod, methods, solver.LScheme, solver.Guarded)
	notAuto      = usage{"all but `auto`", pMethod, func(p *point) bool { return p.method() != solver.Auto }}
)

// rippleScale is e^(-1/4) / 2π², a constant so that it has the same bits on every machine.
const rippleScale = 0.778800783071404868245170266978320647 / (2 * math.Pi * math.Pi)

// parameters declares each parameter. The canonical form follows this order, so a new row goes last.
var parameters = [...]declaration{
	pProblem: {
		name: "problem", valueType: oneOf(problems), defaultValue: pick(problems, gaussian),
		help: "the equation to solve",
	},
	pN: {
		name: "n", valueType: whole(1, solver.MaxN), defaultValue: defaultValue{text: "required"},
		help:       "interior points a side",
		toSettings: func(s *solver.Settings, v float64) { s.N = int(v) },
	},
	pCells: {
		name: "cells", valueType: whole(2, solver.MaxN+1),
		defaultValue: defaultValue{"n + 1", func(p point) float64 { return p.values[pN] + 1 }}, implicit: true,
		help: "cells a side, given instead of n",
	},
	pSigma: {
		name: "sigma", aliases: []string{"σ"}, valueType: positive, defaultValue: constant(1), usedBy: bellProblems.orFormulas(pSigma),
		help: "width of the Gaussian",
	},
	pMuX: {
		name: "mu_x", aliases: []string{"μ_x", "µ_x"}, valueType: anyNumber, defaultValue: constant(0.5), usedBy: bellProblems.orFormulas(pMuX),
		help: "x of the Gaussian's centre",
	},
	pMuY: {
		name: "mu_y", aliases: []string{"μ_y", "µ_y"}, valueType: anyNumber, defaultValue: constant(0.5), usedBy: bellProblems.orFormulas(pMuY),
		help: "y of the Gaussian's centre",
	},
	pL: {
		name: "l", valueType: between(0.001, 100_000), defaultValue: constant(12), usedBy: rippled.orFormulas(pL, pEps),
		help: "frequency of the oscillation",
	},
	pEps: {
		name: "eps", aliases: []string{"ε", "epsilon"}, valueType: anyNumber, usedBy: rippled.orFormulas(pEps),
		defaultValue: defaultValue{"e^(-1/4) / (2 l²π²)", func(p point) float64 { return rippleScale / (p.values[pL] * p.values[pL]) }},
		help:         "amplitude of the oscillation",
	},
	pGuess: {
		name: "guess", valueType: oneOf(guesses), defaultValue: pick(guesses, standard.Guess), usedBy: notAuto,
		help:       "initial iterate",
		toSettings: func(s *solver.Settings, v float64) { s.Guess = solver.Guess(guesses[int(v)]) },
	},
	pGuessC: {
		name: "guess_c", valueType: anyNumber, usedBy: when(pGuess, guesses, solver.ConvexGuess, solver.SaddleGuess),
		defaultValue: defaultValue{"convex: 30 (5 for oscillating); saddle: 10", defaultGuessC},
		help:         "C in the guesses u - C·B (convex) and u + C·B (saddle), B = x(1-x)y(1-y)",
		toSettings:   func(s *solver.Settings, v float64) { s.GuessC = v },
	},
	pMethod: {
		name: "method", valueType: oneOf(methods), defaultValue: pick(methods, standard.Method),
		help:       "nonlinear iteration",
		toSettings: func(s *solver.Settings, v float64) { s.Method = solver.Method(methods[int(v)]) },
	},
	pLinear: {
		name: "linear", valueType: oneOf(linears), usedBy: notAuto,
		defaultValue: byMethod(func(s solver.Settings) float64 { return index(linears, s.Linear) },
			fmt.Sprintf("%s (Newton methods: %s)", standard.Linear, newton.Linear)),
		help:       "linear solver inside each iteration",
		toSettings: func(s *solver.Settings, v float64) { s.Linear = solver.Linear(linears[int(v)]) },
	},
	pEta: {
		name: "eta", aliases: []string{"η"}, valueType: positive, defaultValue: constant(standard.Eta), usedBy: withLambda,
		help:       "safety factor on the largest eigenvalue",
		toSettings: func(s *solver.Settings, v float64) { s.Eta = v },
	},
	pLambdaMax: {
		name: "lambda_max", aliases: []string{"λ_max", "lambda_thresh"}, valueType: positive,
		defaultValue: defaultValue{text: "none"}, usedBy: withLambda,
		help:       "upper bound on Λ",
		toSettings: func(s *solver.Settings, v float64) { s.LambdaMax = v },
	},
	pTol: {
		name: "tol", aliases: []string{"tolerance"}, valueType: positive,
		defaultValue: defaultValue{formatNumber(standard.Tol) + ", scaled to the units of your own problem", defaultTol},
		help:         "stop when the update's norm is at most this",
		toSettings:   func(s *solver.Settings, v float64) { s.Tol = v },
	},
	{
		name: "max_iterations", valueType: whole(1, 10_000_000),
		defaultValue: byMethod(func(s solver.Settings) float64 { return float64(s.MaxIterations) },
			fmt.Sprintf("%d (Newton methods: %d)", standard.MaxIterations, newton.MaxIterations)),
		help:       "most updates to apply",
		toSettings: func(s *solver.Settings, v float64) { s.MaxIterations = int(v) },
	},
	{
		name: "linear_tol", valueType: fraction, defaultValue: constant(standard.LinearTol),
		usedBy: when(pLinear, linears, solver.AMG, solver.CG, solver.PCGILU, solver.PCGAMG,
			solver.GMRESILU, solver.GMRESAMG, solver.GMRESDST),
		help:       "relative residual at which an iterative linear solve stops",
		toSettings: func(s *solver.Settings, v float64) { s.LinearTol = v },
	},
	{
		name: "green_m", valueType: whole(1, solver.MaxN), usedBy: when(pLinear, linears, solver.Green, solver.GreenDense),
		defaultValue: defaultValue{"n", func(p point) float64 {
			return float64(solver.Settings{N: int(p.values[pN])}.WithDefaults().GreenM)
		}},
		help:       "modes a side in the Green's series",
		toSettings: func(s *solver.Settings, v float64) { s.GreenM = int(v) },
	},
	{
		name: "anderson", valueType: whole(0, 100), defaultValue: constant(float64(standard.Anderson)), implicit: true,
		usedBy:     when(pMethod, methods, solver.LScheme, solver.Guarded, solver.Local),
		help:       "depth of Anderson mixing",
		toSettings: func(s *solver.Settings, v float64) { s.Anderson = int(v) },
	},
	{
		name: "branch", valueType: oneOf(branches), defaultValue: pick(branches, standard.Branch), implicit: true,
		help:       "which of the two elliptic solutions to find",
		toSettings: func(s *solver.Settings, v float64) { s.Branch = solver.Branch(branches[int(v)]) },
	},
	{
		name: "threads", valueType: whole(1, 4096), defaultValue: defaultValue{text: "auto"},
		help:       "most cores for this job; otherwise the worker chooses",
		toSettings: func(s *solver.Settings, v float64) { s.Threads = int(v) },
	},
}

func defaultGuessC(p point) float64 {
	switch {
	case p.guess() == solver.SaddleGuess:
		return 10
	case p.problem() == oscillating:
		return 5
	}
	return 30
}

func constant(v float64) defaultValue {
	return defaultValue{formatNumber(v), func(point) float64 { return v }}
}

func pick[T ~string](choices []string, name T) defaultValue {
	v := index(choices, name)
	return defaultValue{string(name), func(point) float64 { return v }}
}

// byMethod takes a default from the solver's own for the job's method.
func byMethod(field func(solver.Settings) float64, text string) defaultValue {
	table := make([]float64, len(methods))
	for i, m := range methods {
		table[i] = field(solver.Settings{Method: solver.Method(m)}.WithDefaults())
	}
	return defaultValue{text, func(p point) float64 { return table[int(p.values[pMethod])] }}
}

// when is the usage of a parameter that matters only if id has one of the wanted choices.
func when[T ~string](id param, choices []string, wanted ...T) usage {
	var mask uint64
	for _, name := range wanted {
		mask |= 1 << int(index(choices, name))
	}
	return usage{
		"`" + strings.Join(names(wanted...), "`, `") + "`", id,
		func(p *point) bool { return p.has(id) && mask>>int(p.values[id])&1 != 0 },
	}
}

// orFormulas adds the user's own problems whose formulas use one of ids.
func (u usage) orFormulas(ids ...param) usage {
	var mask uint64
	for _, id := range ids {
		mask |= 1 << id
	}
	return usage{u.text + ", formulas", u.decider, func(p *point) bool { return u.test(p) || p.user != nil && p.user.uses&mask != 0 }}
}

func names[T ~string](values ...T) []string {
	list := make([]string, len(values))
	for i, v := range values {
		list[i] = string(v)
	}
	return list
}

func index[T ~string](choices []string, name T) float64 {
	return float64(slices.Index(choices, string(name)))
}

// paramNames lists the proper names, and paramByName finds the aliases too.
var paramNames, paramByName = func() ([]string, map[string]param) {
	var list []string
	byName := map[string]param{}
	for id := range paramCount {
		d := &parameters[id]
		list, byName[d.name] = append(list, d.name), id
		for _, alias := range d.aliases {
			byName[alias] = id
		}
	}
	return list, byName
}()

// canonical maps cells and h to n, since all three set the mesh.
func (id param) canonical() param {
	if id == pCells || id == pWidth {
		return pN
	}
	return id
}
