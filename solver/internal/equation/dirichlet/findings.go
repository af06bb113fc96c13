package dirichlet

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/scheme"
)

// The reasons that these schemes give.
const (
	OtherBranch          = "other_branch"
	ExactNotElliptic     = "exact_not_elliptic"
	NegativeF            = "negative_f"
	InconsistentF        = "inconsistent_f"
	InconsistentBoundary = "inconsistent_boundary"
	BoundaryNotConvex    = "boundary_not_convex"
	CurvatureTooLarge    = "curvature_too_large"
	DomainNotConvex      = "domain_not_convex"
	DomainCutOff         = "domain_cut_off"
	WrongBranch          = "wrong_branch"
	GuardedBoundary      = "guarded_boundary"
	NarrowStencil        = "narrow_stencil"
	SkewedHessian        = "skewed_hessian"
)

// Shares of the nodes at which a stencil is too narrow.
const (
	limitedShare = 0.005 // that needs no warning
	skewedShare  = 0.25  // that no singular point or side explains
	lastingShare = 0.02  // that is predicted for the widest stencil, from which that is likely to be warned of too
)

// A branch holds the words and the sign with which findings go back to the user's problem.
type branch struct {
	name, other string
	sign        float64
}

func branchOf(end equation.Ending) branch {
	if end.Concave {
		return branch{"concave", "convex", -1}
	}
	return branch{"convex", "concave", 1}
}

// Finish implements [equation.System].
func (s *System) Finish(end equation.Ending) (equation.Findings, error) {
	roughness := s.roughness(end)
	last, err := s.diagnose()
	if err != nil {
		return equation.Findings{}, err
	}
	found := equation.Findings{Residual: last.Residual, UMin: last.u.Lo, UMean: last.mean, FMin: last.f.Lo, Errors: last.errors}
	found.FRoughness = roughness
	if end.Settled && !math.IsNaN(last.Residual) {
		if figure, value := s.notConvex(last, end); figure != "" {
			wanted := branchOf(end)
			found.Flaw = equation.Remarkf(WrongBranch, "%s reaches %.3g, so this is not the %s solution", figure, wanted.sign*value, wanted.name)
		}
	}
	if s.mended {
		found.Doubts = append(found.Doubts, equation.Remarkf(GuardedBoundary,
			"the usual equations gave no root on this mesh, so nodes at the boundary use sturdier differences of lower order"))
	}
	if last.limited > limitedShare {
		found.Doubts = append(found.Doubts, s.narrowStencil(last)...)
	}
	found.Faults = s.faults(last, end)
	if end.Concave {
		s.mirror(&found, last)
	}
	return found, nil
}

// narrowStencil advises the widest stencil only where that should be enough. The share of the nodes that need a
// wider one falls about as the square of the width, and more slowly on long cells.
// Where f = 0 the Hessian is singular, and it need not fall at all.
func (s *System) narrowStencil(last diagnostics) []equation.Remark {
	width := 0
	for _, e := range s.Vectors {
		width = max(width, e[0], e[1])
	}
	narrow := equation.Remarkf(NarrowStencil,
		"the stencil's widest vectors decide at %.3g%% of the nodes, so its width limits the accuracy", 100*last.limited)
	aspect := s.Width() / min(s.H[0], s.H[1])
	predicted := last.limited * aspect * math.Pow(float64(width)/scheme.MaxWidth, 2)
	switch {
	case last.f.Lo <= 0:
	case last.limited > skewedShare && predicted > lastingShare:
		return []equation.Remark{narrow, equation.Remedyf(SkewedHessian, "the Hessian may be too skewed for even the widest")}
	case width < scheme.MaxWidth:
		narrow.Text += fmt.Sprint(": raise stencil_width to ", scheme.MaxWidth)
	}
	return []equation.Remark{narrow}
}

// mirror returns to the user's concave problem. It subtracts from 0, as negating would give -0.
func (s *System) mirror(found *equation.Findings, last diagnostics) {
	s.Negate()
	found.UMin = 0 - last.u.Hi
	found.UMean = 0 - last.mean
	if s.Dim == 3 {
		found.FMin = 0 - last.f.Hi
	}
}

// faults looks for what makes the problem itself doubtful.
func (s *System) faults(last diagnostics, end equation.Ending) []equation.Remark {
	p, wanted := s.problem, branchOf(end)
	faults := s.domainFaults()
	if p.Exact && !p.BuiltIn {
		faults = append(faults, s.exactFaults(wanted)...)
	}
	var bend problem.Curvature
	if !p.BuiltIn || end.Concave {
		size := p.Scale()
		bend = p.BoundaryBend(s.Mesh, size)
		if values := p.CheckBoundary(s.Mesh, size); values.Gap() > 0 {
			faults = append(faults, equation.Remedyf(InconsistentBoundary,
				"the boundary value differs from the exact solution by %.3g at %s", values.Gap(), p.Box.Describe(values.At)))
		}
	}
	if last.negativeF() {
		faults = append(faults, s.negativeF(last, end))
	}
	oneBranch := s.Dim == 3 && last.f.Hi > 0 // the other needs f of the other sign
	switch {
	case faults != nil: // any of them can explain the boundary values
	case bend.Down && (bend.Up || oneBranch):
		faults = append(faults, equation.Remarkf(BoundaryNotConvex,
			"the boundary values are not %s along every straight line of the boundary, so no %[1]s function takes them: give values that are",
			wanted.name))
	case bend.Down:
		faults = append(faults, equation.Remarkf(OtherBranch,
			"the boundary values are %s along the sides, so no %s function takes them: set branch to %[1]s", wanted.other, wanted.name))
	}
	if !p.Exact && !p.BuiltIn {
		if excess := p.ExcessCurvature(s.Width()); excess > 0 {
			faults = append(faults, equation.Remedyf(CurvatureTooLarge,
				"f is %.3g times the most that its growth in the gradient allows on this domain, so there is no solution", excess))
		}
	}
	return faults
}

func (s *System) domainFaults() (faults []equation.Remark) {
	if !s.Curved() {
		return nil
	}
	if at, found := s.Dent(); found {
		faults = append(faults, equation.Remarkf(DomainNotConvex,
			"the domain is not convex, as %s lies outside it but between two of its points, and the theory needs it to be", s.Describe(at)))
	}
	if at, found := s.Overhang(); found {
		faults = append(faults, equation.Remedyf(DomainCutOff, "the box cuts the domain off near %s", s.Describe(at)))
	}
	return faults
}

func (s *System) exactFaults(wanted branch) (faults []equation.Remark) {
	bend, f := s.problem.CheckExact(s.Width())
	switch {
	case bend.Down && bend.Up:
		faults = append(faults, equation.Remedyf(ExactNotElliptic, "the exact solution is neither convex nor concave, so no branch gives it"))
	case bend.Down:
		faults = append(faults, equation.Remarkf(OtherBranch,
			"the exact solution that the errors refer to is not %s: set branch to %s", wanted.name, wanted.other))
	}
	if f.Gap() > 0 {
		faults = append(faults, equation.Remedyf(InconsistentF,
			"f is %.6g at %s, where det D² of the exact solution is %.6g", f.Given, s.Describe(f.At), f.Own))
	}
	return faults
}

func (s *System) negativeF(last diagnostics, end equation.Ending) equation.Remark {
	if end.Concave && s.Dim == 3 {
		return equation.Remarkf(NegativeF,
			"f rises to %.3g, but in three dimensions a concave solution needs f ≤ 0: change the sign of f, or the branch", -last.f.Lo)
	}
	remark := equation.Remarkf(NegativeF,
		"f falls to %.3g, and where f < 0 the equation is not elliptic and has no %s solution", last.f.Lo, branchOf(end).name)
	if end.ClampsF {
		remark.Text += ", so this method solves it for max(f, 0)"
	}
	return remark
}
