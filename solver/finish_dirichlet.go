package solver

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// limitedShare is the share of the nodes at which a stencil may be too narrow without a warning.
const limitedShare = 0.005

func (v *solve) setUpDirichlet(u grid.Grid, threads *team.Team, arena *grid.Arena) error {
	sys, err := dirichlet.New(v.problem, v.settings.Scheme.declaration().kind(v.settings), u, threads, arena)
	if err == nil {
		v.sys, v.solution, v.finish = sys, sys.Field, func(r *Result, flaw string) error { return v.finishDirichlet(sys, r, flaw) }
	}
	return err
}

func (v *solve) finishDirichlet(sys *dirichlet.System, r *Result, flaw string) error {
	s := v.settings
	last, err := sys.Diagnose()
	if err != nil {
		return err
	}
	r.ResidualMax, r.UMin, r.UMean, r.FMin = last.Residual, last.U.Lo, last.Mean, last.F.Lo
	r.ErrorMax, r.ErrorL2, r.ErrorH1, r.ErrorH2 = last.Errors.Max, last.Errors.L2, last.Errors.H1, last.Errors.H2
	switch {
	case !r.settled():
	case math.IsNaN(last.Residual):
		r.Status = Diverged
	default:
		if figure, value := sys.NotConvex(last, s.Tol, s.Method.declaration().clampsF); figure != "" {
			r.Status, flaw = WrongBranch, fmt.Sprintf("%s reaches %.3g", figure, s.Branch.sign()*value)
		}
	}
	var doubts []remark
	if last.Limited > limitedShare {
		doubts = append(doubts, remarkf(ReasonNarrowStencil, "the stencil's widest vectors decide at %.2g%% of the nodes, so its width limits the accuracy: raise stencil_width", 100*last.Limited))
	}
	v.explain(r, flaw, v.checkData(sys, last), doubts)
	if s.Branch == Concave {
		r.UMin, r.UMean = 0-last.U.Hi, 0-last.Mean
		sys.Negate()
		if sys.Dim == 3 {
			r.FMin = 0 - last.F.Hi
		}
	}
	return nil
}

// checkData looks for what makes the problem itself doubtful.
func (v *solve) checkData(sys *dirichlet.System, last dirichlet.Diagnostics) (remarks []remark) {
	p, branch := v.problem, v.settings.Branch
	add := func(reason Reason, format string, args ...any) {
		remarks = append(remarks, remarkf(reason, format, args...))
	}
	if p.Curved {
		if at, found := sys.Dent(); found {
			add(ReasonDomainNotConvex, "the domain is not convex, as %s lies outside it but between two of its points, so there may be no solution", p.Box.Describe(at))
		}
		if at, found := sys.Overhang(); found {
			add(ReasonDomainCutOff, "the box cuts the domain off near %s: %s", p.Box.Describe(at), ReasonDomainCutOff.Remedy())
		}
	}
	if p.Exact && !p.BuiltIn {
		bend, f := p.CheckExact(sys.Width())
		if bend.Down && bend.Up {
			add(ReasonExactNotElliptic, "the exact solution is neither convex nor concave, so no branch gives it: %s", ReasonExactNotElliptic.Remedy())
		} else if bend.Down {
			add(ReasonOtherBranch, "the exact solution that the errors refer to is not %s: set branch to %s", branch, branch.other())
		}
		if f.Gap() > 0 {
			add(ReasonInconsistentF, "f is %.6g at %s, where det D² of the exact solution is %.6g: %s",
				f.Given, p.Box.Describe(f.At), f.Own, ReasonInconsistentF.Remedy())
		}
	}
	var bend problem.Curvature
	if !p.BuiltIn || branch == Concave {
		var g problem.Mismatch
		if bend, g = p.CheckBoundary(sys.Mesh, p.Scale()); g.Gap() > 0 {
			add(ReasonInconsistentBoundary, "the boundary value differs from the exact solution by %.3g at %s: %s",
				g.Gap(), p.Box.Describe(g.At), ReasonInconsistentBoundary.Remedy())
		}
	}
	if last.NegativeF() && branch == Concave && p.Box.Dim == 3 {
		add(ReasonNegativeF, "f rises to %.3g, but in three dimensions a concave solution needs f ≤ 0: change the sign of f, or the branch", -last.F.Lo)
	} else if last.NegativeF() {
		add(ReasonNegativeF, "f falls to %.3g, and where f < 0 the equation is not elliptic and has no %s solution", last.F.Lo, branch)
		if v.settings.Method.declaration().clampsF {
			remarks[len(remarks)-1].text += ", so this method solves it for max(f, 0)"
		}
	}
	switch {
	case remarks != nil:
	case bend.Down && bend.Up:
		add(ReasonBoundaryNotConvex, "the boundary values are not %s along every side, so no %[1]s function takes them: give values that are", branch)
	case bend.Down:
		add(ReasonOtherBranch, "the boundary values are %s along the sides, so no %s function takes them: set branch to %[1]s", branch.other(), branch)
	}
	return remarks
}
