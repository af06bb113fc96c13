package solver

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Method names a nonlinear iteration.
type Method string

// The methods. The first three are fixed-point iterations that solve a Poisson problem a step.
const (
	LScheme    Method = "lscheme"     // the paper's Algorithms 1 and 2
	Guarded    Method = "guarded"     // the L-scheme on a residual that penalises negative eigenvalues
	Local      Method = "local"       // the L-scheme with a pointwise Λ
	Newton     Method = "newton"      // undamped Newton on det D²u - f
	NewtonSqrt Method = "newton-sqrt" // Newton on Δu - sqrt(g² + 4f), elliptic at any iterate
	Auto       Method = "auto"        // picks its own guess, iteration and linear solver
)

// A method is all that is known of a [Method].
type method struct {
	name       Method
	parameters []Parameter // that it uses

	matrix        matrices // that its linear solver must take; none if it picks its own
	linear        Linear   // the default
	maxIterations int      // the default

	clampsF bool   // it solves for max(f, 0)
	freezes bool   // after a perturbed guess, it holds f at zero gradient for a while
	remedy  Method // to try when it fails

	iterations  float64 // a guess, from a good start
	nanoseconds float64 // a guess, for each node and iteration, beside the linear solver's

	new func(nonlinear.System, nonlinear.Options) nonlinear.Method // nil for Auto, which combines others
}

var (
	poissonParameters = []Parameter{ParamGuess, ParamLinear, ParamAnderson}
	lambdaParameters  = append([]Parameter{ParamEta, ParamLambdaMax}, poissonParameters...)
	newtonParameters  = []Parameter{ParamGuess, ParamLinear}
)

var methods = []method{
	{
		name: LScheme, parameters: lambdaParameters, matrix: laplacian, linear: DST, maxIterations: 1500,
		remedy: Auto, iterations: 25, nanoseconds: 3.3, new: nonlinear.LScheme,
	},
	{
		name: Guarded, parameters: lambdaParameters, matrix: laplacian, linear: DST, maxIterations: 1500,
		freezes: true, remedy: Auto, iterations: 25, nanoseconds: 3.3, new: nonlinear.Guarded,
	},
	{
		name: Local, parameters: poissonParameters, matrix: laplacian, linear: DST, maxIterations: 1500,
		clampsF: true, freezes: true, remedy: Auto, iterations: 25, nanoseconds: 3.3, new: nonlinear.Local,
	},
	{
		name: Newton, parameters: newtonParameters, matrix: jacobian, linear: GMRESAMG, maxIterations: 100,
		remedy: Auto, iterations: 3, nanoseconds: 503.3, new: nonlinear.Newton,
	},
	{
		name: NewtonSqrt, parameters: newtonParameters, matrix: jacobian, linear: GMRESAMG, maxIterations: 100,
		clampsF: true, freezes: true, remedy: Auto, iterations: 3, nanoseconds: 503.3, new: nonlinear.NewtonSqrt,
	},
	{name: Auto, maxIterations: 1500, clampsF: true},
}

// Methods lists the methods. A new one goes last.
func Methods() (names []Method) {
	for i := range methods {
		names = append(names, methods[i].name)
	}
	return names
}

var unknownMethod = method{maxIterations: 1500}

func (m Method) declaration() *method {
	for i := range methods {
		if methods[i].name == m {
			return &methods[i]
		}
	}
	return &unknownMethod
}

// Uses reports whether the method has a use for a parameter that not all methods use.
func (m Method) Uses(p Parameter) bool { return slices.Contains(m.declaration().parameters, p) }

// Supports reports whether the method can use the linear solver. [Auto] takes none.
func (m Method) Supports(l Linear) bool { return m.declaration().matrix&l.declaration().takes != 0 }

// Remedy returns the method to try when this one fails, or "" if none is likely to do better.
func (m Method) Remedy() Method { return m.declaration().remedy }
