package solver

import (
	"fmt"

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/transport"
)

// Reason is a stable code for one remark in a message. Programs should test it, since the wording
// of a message may change.
type Reason string

// The reasons of a [Result] that concern the problem. They may come with any status, and outrank
// the others, as they are the cause of whatever else went wrong.
const (
	ReasonOtherBranch          Reason = dirichlet.OtherBranch
	ReasonExactNotElliptic     Reason = dirichlet.ExactNotElliptic
	ReasonNegativeF            Reason = dirichlet.NegativeF
	ReasonInconsistentF        Reason = dirichlet.InconsistentF
	ReasonInconsistentBoundary Reason = dirichlet.InconsistentBoundary
	ReasonBoundaryNotConvex    Reason = dirichlet.BoundaryNotConvex
	ReasonCurvatureTooLarge    Reason = dirichlet.CurvatureTooLarge
	ReasonDomainNotConvex      Reason = dirichlet.DomainNotConvex
	ReasonDomainCutOff         Reason = dirichlet.DomainCutOff
	ReasonTruncatedSeries      Reason = "truncated_series"
)

// The reasons for a status other than [Converged].
const (
	ReasonWrongBranch    Reason = dirichlet.WrongBranch
	ReasonFolded         Reason = transport.Folded
	ReasonRoundingFloor  Reason = "rounding_floor"
	ReasonIterationLimit Reason = "iteration_limit" // ten times the iterations should be enough
	ReasonSlowProgress   Reason = "slow_progress"   // they would not
	ReasonDiverged       Reason = "diverged"
	ReasonLinearFailure  Reason = "linear_failure"
)

// The reasons to doubt the figures of a converged result.
const (
	ReasonLooseTol        Reason = "loose_tol"
	ReasonSmallSteps      Reason = "small_steps"
	ReasonLostDigits      Reason = "lost_digits"
	ReasonNarrowStencil   Reason = dirichlet.NarrowStencil
	ReasonSkewedHessian   Reason = dirichlet.SkewedHessian // comes with ReasonNarrowStencil
	ReasonGuardedBoundary Reason = dirichlet.GuardedBoundary
	ReasonMassError       Reason = transport.MassError
	ReasonInvertedCells   Reason = transport.InvertedCells
	ReasonErrorAtFloor    Reason = "error_at_floor"
)

// The reasons of an [Error].
const (
	ReasonInvalid     Reason = "invalid"
	ReasonBadData     Reason = "bad_data"
	ReasonBadDensity  Reason = "bad_density"
	ReasonEmptyDomain Reason = "empty_domain"
	ReasonOutOfMemory Reason = "out_of_memory"
)

var reasons = map[Reason]struct{ summary, remedy string }{
	ReasonOtherBranch: {"had an exact solution or boundary values of the other branch", "set branch to the other one"},
	ReasonExactNotElliptic: {
		"had an exact solution that is neither convex nor concave",
		"choose an exact solution that is convex on the whole domain",
	},
	ReasonNegativeF: {"had f < 0 somewhere, where the equation is not elliptic", "keep f ≥ 0 on the whole domain"},
	ReasonInconsistentF: {
		"had an f that is not det D² of the exact solution",
		"correct f, or leave it out to have it derived from exact",
	},
	ReasonInconsistentBoundary: {
		"had boundary values that differ from the exact solution",
		"correct boundary, or leave it out to have it taken from exact",
	},
	ReasonBoundaryNotConvex: {
		"had boundary values that bend the wrong way along a side",
		"give boundary values that are convex along each straight line of the boundary (concave, on that branch)",
	},
	ReasonCurvatureTooLarge: {"prescribed more curvature than any solution can have", "make f or the domain smaller"},
	ReasonDomainNotConvex: {
		"had a domain that is not convex, which the theory does not cover",
		"make inside describe a convex set",
	},
	ReasonDomainCutOff:    {"had a domain that its box cuts off", "widen domain, or add the cut to inside if you mean it"},
	ReasonTruncatedSeries: {"had green_m below n, which leaves the higher modes uncorrected", "leave green_m at its default"},

	ReasonWrongBranch:    {"ended on the wrong branch", "try another method"},
	ReasonFolded:         {"ended at a map that folds", useLaguerre},
	ReasonRoundingFloor:  {"stagnated at the rounding floor, above tol", "raise tol, or leave it at its default"},
	ReasonIterationLimit: {"reached max_iterations", "raise max_iterations"},
	ReasonSlowProgress:   {"reached max_iterations with little progress", "try another method"},
	ReasonDiverged:       {"diverged", "try another method"},
	ReasonLinearFailure:  {"had a linear solve fail", "try another linear solver"},

	ReasonLooseTol:   {"stopped well short of the discrete solution, as tol is too large", "lower tol, or leave it at its default"},
	ReasonSmallSteps: {"stopped well short of the discrete solution, as the steps were tiny", "try a smaller eta, or method auto"},
	ReasonLostDigits: {
		"lost too many digits to rounding, as u is large beside its curvature",
		"subtract a constant or a plane from the solution",
	},
	ReasonNarrowStencil:   {"had a stencil too narrow for the solution, which limits the accuracy", "raise stencil_width"},
	ReasonSkewedHessian:   {"had a Hessian that may be too skewed for even the widest stencil", "use scheme centred, with method auto"},
	ReasonGuardedBoundary: {"used differences of lower order at the boundary, as the usual equations gave no root", ""},
	ReasonMassError:       {"had a large mass_error, as the mesh is too coarse for the densities", useLaguerre},
	ReasonInvertedCells: {
		"had a map whose differences invert a few thin cells",
		useLaguerre,
	},
	ReasonErrorAtFloor: {"had errors no larger than rounding and tol explain, so they give no order", ""},

	ReasonInvalid:     {"had an invalid problem or settings", ""},
	ReasonBadData:     {"had data that is not finite at a node", ""},
	ReasonBadDensity:  {"had a negative density, an empty source or a target that vanishes", ""},
	ReasonEmptyDomain: {"had no node inside the domain", "check inside against domain, or refine the mesh"},
	ReasonOutOfMemory: {"needed more memory than there is", ""},
}

// Summary describes the reason in words that complete "3 jobs ...". For a code that is not the
// solver's, it is empty.
func (r Reason) Summary() string { return reasons[r].summary }

// Remedy says what to do about it, or is empty.
func (r Reason) Remedy() string { return reasons[r].remedy }

// Error is an error of [Solve] other than the context's own.
type Error struct {
	Reason Reason
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

func errorf(reason Reason, format string, args ...any) error {
	return &Error{reason, fmt.Errorf(format, args...)}
}
