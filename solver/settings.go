package solver

import (
	"cmp"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Revision numbers the solver's mathematics. It is part of every job's identity, and rises
// whenever a change alters a result by more than rounding.
const Revision = 1

// Parameter names a field of [Settings], or an argument of a built-in problem, as sweep files do.
type Parameter string

// The parameters that only some methods, linear solvers or built-in problems use.
const (
	ParamGuess        Parameter = "guess"
	ParamLinear       Parameter = "linear"
	ParamEta          Parameter = "eta"
	ParamLambdaMax    Parameter = "lambda_max"
	ParamAnderson     Parameter = "anderson"
	ParamLinearTol    Parameter = "linear_tol"
	ParamGreenM       Parameter = "green_m"
	ParamSigma        Parameter = "sigma"
	ParamMuX          Parameter = "mu_x"
	ParamMuY          Parameter = "mu_y"
	ParamL            Parameter = "l"
	ParamStencilWidth Parameter = "stencil_width"
	ParamEps          Parameter = "eps"
)

// Guess names an initial iterate. B is x(1-x)y(1-y), mapped to the domain. Where no exact
// solution is known, the Poisson guess stands in for it.
type Guess string

// The initial guesses.
const (
	PoissonGuess Guess = "poisson" // solves Δu = 2 sqrt(f(x, 0))
	ConvexGuess  Guess = "convex"  // exact - C·B
	SaddleGuess  Guess = "saddle"  // exact + C·B
)

// Branch says which of the equation's two elliptic solutions is wanted.
type Branch string

// The branches.
const (
	Convex  Branch = "convex"
	Concave Branch = "concave"
)

// MaxN is the largest number of interior points a side.
const MaxN = 32768

// MaxN3 is the largest in three dimensions.
const MaxN3 = 1024

const maxAnderson = 100

// stepAccuracy is that of a fixed-point step on a curved domain, and of Newton's step in transport.
// It keeps the exact iteration's count.
const stepAccuracy = 1e-3

// Settings says how to solve. Only N is required: [Settings.WithDefaults] fills in the rest.
// A setting that the method does not use is ignored.
type Settings struct {
	N int // interior points a side, from 1 to MaxN

	Guess  Guess
	GuessC float64 // C of ConvexGuess and SaddleGuess; zero starts at the exact solution

	Method Method
	Linear Linear
	Branch Branch

	Eta       float64 // safety factor η of LScheme and Guarded
	LambdaMax float64 // upper bound on their Λ; zero means none
	Anderson  int     // depth of Anderson mixing in the fixed-point methods

	Tol           float64 // stop when the update has sqrt(hx·hy·Σv²) ≤ Tol; zero means [DefaultTol]
	MaxIterations int
	LinearTol     float64 // relative residual at which an iterative linear solve stops
	GreenM        int     // modes a side in the Green's series

	// Threads is the most cores to use; it changes no bit of the result. Zero means all that
	// the process may use. A grid that is too small to gain from them uses fewer.
	Threads int

	// DiscardU leaves [Result.U] empty. The iterate's memory then returns to the system at once,
	// and not at some later collection.
	DiscardU bool

	Dim          int // of a built-in problem: 2 or 3. Any other takes it from its domain
	Scheme       Scheme
	StencilWidth int // of Monotone: the most cells that a difference reaches along an axis
}

// WithDefaults returns s with each zero field that has a default set to it. It does not know
// the problem, so it sets Tol to 1e-12 where [Solve] would use [DefaultTol].
func (s Settings) WithDefaults() Settings {
	s.Guess = cmp.Or(s.Guess, PoissonGuess)
	s.Dim = cmp.Or(s.Dim, 2)
	s.Scheme = cmp.Or(s.Scheme, Centred)
	if s.Scheme.Uses(ParamStencilWidth) {
		s.StencilWidth = cmp.Or(s.StencilWidth, 3)
	}
	if only := s.Scheme.declaration().methods; len(only) == 1 || only != nil && s.Method == "" {
		s.Method = only[0]
	}
	s.Method = cmp.Or(s.Method, LScheme)
	s.Branch = cmp.Or(s.Branch, Convex)
	s.Eta = cmp.Or(s.Eta, 1.1)
	s.Tol = cmp.Or(s.Tol, s.Scheme.declaration().tol, problem.OrdinaryTol)
	s.LinearTol = cmp.Or(s.LinearTol, 1e-5)
	s.GreenM = cmp.Or(s.GreenM, s.N)
	s.Linear = cmp.Or(s.Linear, s.Method.declaration().linear)
	s.MaxIterations = cmp.Or(s.MaxIterations, s.Method.declaration().maxIterations)
	return s
}

// on returns the settings with their defaults, and with the scheme of a transport problem.
func (s Settings) on(p Problem) Settings {
	switch {
	case s.Scheme == "":
		s.Scheme = DefaultScheme(p)
	case s.Scheme == Centred && IsTransport(p):
		s.Scheme = Transport // which is the centred scheme of such a problem
	}
	return s.WithDefaults()
}

// uses reports whether the method, its linear solver or the scheme has a use for a parameter.
func (s Settings) uses(p Parameter) bool {
	switch {
	case s.Scheme.Ignores(p):
		return false
	case s.Method.Uses(p), s.Scheme.Uses(p):
		return true
	}
	return p != ParamLinear && s.uses(ParamLinear) && s.Linear.Uses(p)
}

// perturbed reports whether the guess is one with a bump.
func (s Settings) perturbed() bool { return s.uses(ParamGuess) && s.Guess != PoissonGuess }

// linearKind returns that of the linear solver that the user chose, or else the fast one's.
func (s Settings) linearKind() linear.Kind {
	if !s.uses(ParamLinear) {
		return linear.Fast
	}
	return s.Linear.declaration().options.Kind
}

func (s Settings) limits() nonlinear.Limits {
	return nonlinear.Limits{Tol: s.Tol, MaxIterations: s.MaxIterations}
}

func (s Settings) options() nonlinear.Options {
	o := nonlinear.Options{Limits: s.limits(), Linear: s.Linear.declaration().options, Eta: s.Eta, LambdaMax: s.LambdaMax}
	o.Linear.Iteration.Tol = s.LinearTol
	o.Linear.Modes = s.GreenM
	o.Linear.Accuracy = stepAccuracy
	if s.uses(ParamAnderson) {
		o.Anderson = min(s.Anderson, maxAnderson)
	}
	return o
}

// DefaultTol returns the tolerance that [Solve] uses when [Settings.Tol] is zero, unless the scheme is [Laguerre]. It is 1e-12 for
// the built-in problems and for others of ordinary scale. Where the units of u or of the domain
// would make that too loose or impossible to reach, it is the power of ten that gives about twelve
// digits, or as many as rounding allows.
func DefaultTol(p Problem) float64 {
	if p == nil || p.traits(2).BuiltIn || p.validate() != nil {
		return problem.OrdinaryTol
	}
	return onBranch(p, Settings{}).Scale().Tol()
}
