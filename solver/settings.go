package solver

import "cmp"

// Revision numbers the solver's mathematics. It is part of every job's identity, and rises
// whenever a change alters a result by more than rounding.
const Revision = 1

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

// Linear names the solver of the linear problem inside each iteration.
type Linear string

// The linear solvers.
const (
	DST        Linear = "dst"         // exact, by sine transforms
	Green      Linear = "green"       // truncated Green's series, as matrix products
	GreenDense Linear = "green-dense" // truncated Green's series, as one n²×n² matrix
	AMG        Linear = "amg"         // smoothed-aggregation V-cycles
	CG         Linear = "cg"          // conjugate gradients
	PCGILU     Linear = "pcg-ilu"     // conjugate gradients with incomplete LU
	PCGAMG     Linear = "pcg-amg"     // conjugate gradients with a V-cycle
	Direct     Linear = "direct"      // factorisation
	GMRESILU   Linear = "gmres-ilu"   // restarted GMRES with incomplete LU
	GMRESAMG   Linear = "gmres-amg"   // restarted GMRES with a V-cycle
	GMRESDST   Linear = "gmres-dst"   // restarted GMRES with a Poisson solve
)

// Supports reports whether the method can use the linear solver. [Auto] takes none.
func (m Method) Supports(l Linear) bool {
	switch l {
	case DST, Green, GreenDense, AMG:
		return m.fixedPoint()
	case CG, PCGILU, PCGAMG, Direct:
		return m.fixedPoint() || m.newton()
	case GMRESILU, GMRESAMG, GMRESDST:
		return m.newton()
	}
	return false
}

func (m Method) fixedPoint() bool { return m == LScheme || m == Guarded || m == Local }
func (m Method) newton() bool     { return m == Newton || m == NewtonSqrt }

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

func (b Branch) other() Branch {
	if b == Convex {
		return Concave
	}
	return Convex
}

// MaxN is the largest number of interior points a side.
const MaxN = 32768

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
}

// WithDefaults returns s with each zero field that has a default set to it. It does not know
// the problem, so it sets Tol to 1e-12 where [Solve] would use [DefaultTol].
func (s Settings) WithDefaults() Settings {
	s.Guess = cmp.Or(s.Guess, PoissonGuess)
	s.Method = cmp.Or(s.Method, LScheme)
	s.Branch = cmp.Or(s.Branch, Convex)
	s.Eta = cmp.Or(s.Eta, 1.1)
	s.Tol = cmp.Or(s.Tol, ordinaryTol)
	s.LinearTol = cmp.Or(s.LinearTol, 1e-5)
	s.GreenM = cmp.Or(s.GreenM, s.N)
	switch {
	case s.Method.newton():
		s.Linear = cmp.Or(s.Linear, GMRESAMG)
		s.MaxIterations = cmp.Or(s.MaxIterations, 100)
	case s.Method.fixedPoint():
		s.Linear = cmp.Or(s.Linear, DST)
	}
	s.MaxIterations = cmp.Or(s.MaxIterations, 1500)
	return s
}
