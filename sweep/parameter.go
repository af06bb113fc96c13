package sweep

import (
	"slices"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/scalar"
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

// param indexes [parameters].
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
	pMaxIterations
	pLinearTol
	pGreenM
	pAnderson
	pBranch
	pThreads
	pDim
	pScheme
	pStencilWidth
)

const (
	paramCount = param(len(parameters))

	// maxParams is the room for values in a [point]. It can be raised as far as 64.
	maxParams param = 28
	_               = uint(maxParams - paramCount) // fails to compile when the room is used up

	pConstant = maxParams     // on an axis: any of the user's own constants
	pWidth    = maxParams + 1 // on an axis: h
)

// paramSet has one bit for each parameter.
type paramSet uint64

func (id param) bit() paramSet { return 1 << id }

func (s paramSet) has(id param) bool { return s&id.bit() != 0 }

// declaration is all that is known of a parameter.
type declaration struct {
	name    string
	aliases []string
	scalar.Type
	defaultValue defaultValue
	usedBy       usage
	help         string

	// toSettings passes a value to the solver, and toShape to a built-in problem. At most one is set.
	toSettings func(s *solver.Settings, v float64)
	toShape    func(s *solver.Shape, v float64)

	// implicit leaves the default out of the canonical form. A new parameter that existing
	// jobs use needs it, or it would change their identity.
	implicit bool
}

// defaultValue is the default of a parameter. If value is nil, a parameter that is not given stays absent.
type defaultValue struct {
	text  string
	value func(point) float64
}

// The choices and defaults come from the solver's own tables.
var (
	builtIns = solver.BuiltIns()
	problems = builtInNames()
	guesses  = names(solver.PoissonGuess, solver.ConvexGuess, solver.SaddleGuess)
	methods  = names(solver.Methods()...)
	linears  = names(solver.LinearSolvers()...)
	branches = names(solver.Convex, solver.Concave)
	schemes  = names(slices.Concat(solver.Schemes(), solver.TransportSchemes())...)

	standard = solver.Settings{}.WithDefaults()
)

// parameters declares each parameter. The canonical form follows this order, so a new row goes last.
var parameters = [...]declaration{
	pProblem: {
		name:         "problem",
		Type:         scalar.OneOf(problems),
		defaultValue: defaultChoice(problems, "gaussian"),
		help:         "the equation to solve",
	},
	pN: {
		name:         "n",
		Type:         scalar.Whole(1, solver.MaxN),
		defaultValue: defaultValue{text: "required"},
		help:         "interior points a side",
		toSettings:   func(s *solver.Settings, v float64) { s.N = int(v) },
	},
	pCells: {
		name:         "cells",
		Type:         scalar.Whole(2, solver.MaxN+1),
		defaultValue: defaultValue{"n + 1", func(p point) float64 { return p.values[pN] + 1 }},
		implicit:     true,
		help:         "cells a side, given instead of n",
	},
	pSigma: {
		name:         "sigma",
		aliases:      []string{"σ"},
		Type:         scalar.Positive,
		defaultValue: defaultNumber(1),
		usedBy:       ifProblemUses(solver.ParamSigma).orFormulas(pSigma),
		help:         "width of the Gaussian",
		toShape:      func(s *solver.Shape, v float64) { s.Sigma = v },
	},
	pMuX: {
		name:         "mu_x",
		aliases:      []string{"μ_x", "µ_x"},
		Type:         scalar.AnyNumber,
		defaultValue: defaultNumber(0.5),
		usedBy:       ifProblemUses(solver.ParamMuX).orFormulas(pMuX),
		help:         "x of the Gaussian's centre",
		toShape:      func(s *solver.Shape, v float64) { s.MuX = v },
	},
	pMuY: {
		name:         "mu_y",
		aliases:      []string{"μ_y", "µ_y"},
		Type:         scalar.AnyNumber,
		defaultValue: defaultNumber(0.5),
		usedBy:       ifProblemUses(solver.ParamMuY).orFormulas(pMuY),
		help:         "y of the Gaussian's centre",
		toShape:      func(s *solver.Shape, v float64) { s.MuY = v },
	},
	pL: {
		name:         "l",
		Type:         scalar.Between(0.001, 100_000),
		defaultValue: defaultNumber(12),
		usedBy:       ifProblemUses(solver.ParamL, solver.ParamEps).orFormulas(pL, pEps), // the default of eps needs l
		help:         "frequency of the oscillation",
		toShape:      func(s *solver.Shape, v float64) { s.L = v },
	},
	pEps: {
		name:    "eps",
		aliases: []string{"ε", "epsilon"},
		Type:    scalar.AnyNumber,
		usedBy:  ifProblemUses(solver.ParamEps).orFormulas(pEps),
		defaultValue: defaultValue{"e^(-1/4) / (2 l²π²) in 2-D", func(p point) float64 {
			return solver.OscillatingEps(p.values[pL], p.dim())
		}},
		help:    "amplitude of the oscillation",
		toShape: func(s *solver.Shape, v float64) { s.Eps = v },
	},
	pGuess: {
		name:         "guess",
		Type:         scalar.OneOf(guesses),
		defaultValue: defaultChoice(guesses, standard.Guess),
		usedBy:       ifMethodUses(solver.ParamGuess),
		help:         "initial iterate",
		toSettings:   func(s *solver.Settings, v float64) { s.Guess = solver.Guess(guesses[int(v)]) },
	},
	pGuessC: {
		name:         "guess_c",
		Type:         scalar.AnyNumber,
		usedBy:       ifGuessIs(solver.ConvexGuess, solver.SaddleGuess),
		defaultValue: defaultValue{"convex: 30 (5 for oscillating); saddle: 10", defaultGuessC},
		help:         "C in the guesses u - C·B (convex) and u + C·B (saddle), B = x(1-x)y(1-y)",
		toSettings:   func(s *solver.Settings, v float64) { s.GuessC = v },
	},
	pMethod: {
		name:         "method",
		Type:         scalar.OneOf(methods),
		defaultValue: defaultMethod(),
		usedBy:       ifSchemeTakesMethods(),
		help:         "nonlinear iteration",
		toSettings:   func(s *solver.Settings, v float64) { s.Method = solver.Method(methods[int(v)]) },
	},
	pLinear: {
		name:         "linear",
		Type:         scalar.OneOf(linears),
		usedBy:       ifMethodUses(solver.ParamLinear),
		defaultValue: byMethod(scalar.OneOf(linears), func(s solver.Settings) float64 { return index(linears, s.Linear) }),
		help:         "linear solver inside each iteration",
		toSettings:   func(s *solver.Settings, v float64) { s.Linear = solver.Linear(linears[int(v)]) },
	},
	pEta: {
		name:         "eta",
		aliases:      []string{"η"},
		Type:         scalar.Positive,
		defaultValue: defaultNumber(standard.Eta),
		usedBy:       ifMethodUses(solver.ParamEta),
		help:         "safety factor on the largest eigenvalue",
		toSettings:   func(s *solver.Settings, v float64) { s.Eta = v },
	},
	pLambdaMax: {
		name:         "lambda_max",
		aliases:      []string{"λ_max", "lambda_thresh"},
		Type:         scalar.Positive,
		defaultValue: defaultValue{text: "none"},
		usedBy:       ifMethodUses(solver.ParamLambdaMax),
		help:         "upper bound on Λ",
		toSettings:   func(s *solver.Settings, v float64) { s.LambdaMax = v },
	},
	pTol: {
		name:         "tol",
		aliases:      []string{"tolerance"},
		Type:         scalar.Positive,
		defaultValue: defaultValue{schemeTols.text + ", or scaled to the units of your own problem", defaultTol},
		help:         "stop when the update's norm is at most this",
		toSettings:   func(s *solver.Settings, v float64) { s.Tol = v },
	},
	pMaxIterations: {
		name:         "max_iterations",
		Type:         scalar.Whole(1, 10_000_000),
		defaultValue: byMethod(scalar.AnyNumber, func(s solver.Settings) float64 { return float64(s.MaxIterations) }),
		help:         "most updates to apply",
		toSettings:   func(s *solver.Settings, v float64) { s.MaxIterations = int(v) },
	},
	pLinearTol: {
		name:         "linear_tol",
		Type:         scalar.Fraction,
		defaultValue: defaultNumber(standard.LinearTol),
		usedBy:       ifLinearUses(solver.ParamLinearTol),
		help:         "relative residual at which an iterative linear solve stops",
		toSettings:   func(s *solver.Settings, v float64) { s.LinearTol = v },
	},
	pGreenM: {
		name:   "green_m",
		Type:   scalar.Whole(1, solver.MaxN),
		usedBy: ifLinearUses(solver.ParamGreenM),
		defaultValue: defaultValue{"n", func(p point) float64 {
			return float64(solver.Settings{N: int(p.values[pN])}.WithDefaults().GreenM)
		}},
		help:       "modes a side in the Green's series",
		toSettings: func(s *solver.Settings, v float64) { s.GreenM = int(v) },
	},
	pAnderson: {
		name:         "anderson",
		Type:         scalar.Whole(0, 100),
		defaultValue: defaultNumber(float64(standard.Anderson)),
		implicit:     true,
		usedBy:       ifMethodUses(solver.ParamAnderson),
		help:         "depth of Anderson mixing",
		toSettings:   func(s *solver.Settings, v float64) { s.Anderson = int(v) },
	},
	pBranch: {
		name:         "branch",
		Type:         scalar.OneOf(branches),
		defaultValue: defaultChoice(branches, standard.Branch),
		implicit:     true,
		help:         "which of the two elliptic solutions to find",
		toSettings:   func(s *solver.Settings, v float64) { s.Branch = solver.Branch(branches[int(v)]) },
	},
	pThreads: {
		name:         "threads",
		Type:         scalar.Whole(1, 4096),
		defaultValue: defaultValue{text: "auto"},
		help:         "most cores for this job; otherwise the scheduler chooses",
		toSettings:   func(s *solver.Settings, v float64) { s.Threads = int(v) },
	},
	pDim: {
		name:         "dim",
		Type:         scalar.Whole(2, 3),
		implicit:     true,
		usedBy:       ifBuiltIn(),
		defaultValue: defaultValue{"2", func(p point) float64 { return float64(p.user.dim()) }},
		help:         "dimension; your own problem takes it from its domain",
		toSettings:   func(s *solver.Settings, v float64) { s.Dim = int(v) },
	},
	pScheme: {
		name:         "scheme",
		Type:         scalar.OneOf(schemes).WithVariant("centered", string(solver.Centred)),
		defaultValue: defaultValue{"centred (with source and target: transport or laguerre)", defaultScheme},
		help:         "discretisation of det D²u",
		toSettings:   func(s *solver.Settings, v float64) { s.Scheme = solver.Scheme(schemes[int(v)]) },
	},
	pStencilWidth: {
		name:         "stencil_width",
		Type:         scalar.Whole(1, solver.MaxStencilWidth),
		usedBy:       ifSchemeUses(solver.ParamStencilWidth),
		defaultValue: defaultNumber(float64(solver.Settings{Scheme: solver.Monotone}.WithDefaults().StencilWidth)),
		help:         "most cells that a difference reaches along an axis",
		toSettings:   func(s *solver.Settings, v float64) { s.StencilWidth = int(v) },
	},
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
		list = append(list, d.name)
		byName[d.name] = id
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
