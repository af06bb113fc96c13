package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver/internal/dirichlet"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/problem"
)

// A remark is one part of a result's message.
type remark struct {
	reason Reason
	text   string
}

func remarkf(reason Reason, format string, args ...any) remark {
	return remark{reason, fmt.Sprintf(format, args...)}
}

// limitedShare is the share of the nodes at which a stencil may be too narrow without a warning.
const limitedShare = 0.005

// trendSteps is the fewest iterations from which the rate of convergence is extrapolated.
const trendSteps = 50

// explain sets the message and reasons of a result that has its status and figures. flaw says why
// the status is [WrongBranch] or [LinearFailure].
func (v *solve) explain(r *Result, last dirichlet.Diagnostics, flaw string) {
	s, size := v.settings, v.problem.Scale()
	remarks := v.checkData(last, size)
	if s.truncated() {
		remarks = append(remarks, remarkf(ReasonTruncatedSeries, "green_m = %d is below n = %d, so the higher modes of the guess are never corrected", s.GreenM, s.N))
	}
	if r.Status == Converged {
		if last.Limited > limitedShare {
			remarks = append(remarks, remarkf(ReasonNarrowStencil, "the stencil's widest vectors decide at %.2g%% of the nodes, so its width limits the accuracy: raise stencil_width", 100*last.Limited))
		}
		remarks = append(remarks, checkAccuracy(r, s, size)...)
	} else {
		remarks = append(remarks, explainStatus(r, s, flaw, len(remarks) == 0 || s.truncated()))
	}
	var texts []string
	for _, m := range remarks {
		r.Reasons, texts = append(r.Reasons, m.reason), append(texts, m.text)
	}
	r.Message = strings.Join(texts, "; ")
}

// checkData looks for what makes the problem itself doubtful.
func (v *solve) checkData(last dirichlet.Diagnostics, size problem.Scale) (remarks []remark) {
	p, branch := v.problem, v.settings.Branch
	add := func(reason Reason, format string, args ...any) {
		remarks = append(remarks, remarkf(reason, format, args...))
	}
	if p.Curved {
		if at, found := v.sys.Dent(); found {
			add(ReasonDomainNotConvex, "the domain is not convex, as %s lies outside it but between two of its points, so there may be no solution", p.Box.Describe(at))
		}
		if at, found := v.sys.Overhang(); found {
			add(ReasonDomainCutOff, "the box cuts the domain off near %s: %s", p.Box.Describe(at), ReasonDomainCutOff.Remedy())
		}
	}
	if p.Exact && !p.BuiltIn {
		bend, f := p.CheckExact(v.sys.Width())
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
		if bend, g = p.CheckBoundary(v.sys.Mesh, size); g.Gap() > 0 {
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

// explainStatus says why the iteration did not converge. It advises on the method only if the
// problem is sound, as no method helps otherwise.
func explainStatus(r *Result, s Settings, flaw string, sound bool) remark {
	var m remark
	advice := remedy(s)
	switch r.Status {
	case WrongBranch:
		m = remarkf(ReasonWrongBranch, "%s, so this is not the %s solution", flaw, s.Branch)
	case Stagnated:
		return remarkf(ReasonRoundingFloor, "updates stay near %.2g, the rounding floor: raise tol above that", r.UpdateNorm)
	case MaxIterations:
		m = remarkf(ReasonIterationLimit, "the update is still %.2g after %d iterations", r.UpdateNorm, r.Iterations)
		if r.Iterations < trendSteps || progressing(r.History, s.Tol) {
			advice = "raise max_iterations"
		} else {
			m.reason, m.text = ReasonSlowProgress, m.text+", with little progress"
			if other := s.Method.Remedy(); other != "" && !s.uses(ParamGreenM) {
				advice = "try method " + string(other)
			}
		}
	case Diverged:
		cause := "the iterate blew up"
		if r.History[r.Iterations-1].Lambda == 0 {
			cause = "the largest eigenvalue was zero at every node"
		}
		m = remarkf(ReasonDiverged, "%s at iteration %d", cause, r.Iterations)
	default:
		m, advice = remark{ReasonLinearFailure, flaw}, linearRemedy(s)
	}
	if sound {
		m.text += ": " + advice
	}
	return m
}

// progressing reports whether ten times as many updates will surely reach tol: half as many would
// at the latest rate, and the rate is not falling, as it keeps doing on a degenerate problem.
func progressing(history []Step, tol float64) bool {
	least := func(quarter int) float64 {
		steps := history[quarter*len(history)/4 : (quarter+1)*len(history)/4]
		return slices.MinFunc(steps, func(a, b Step) int { return cmp.Compare(a.UpdateNorm, b.UpdateNorm) }).UpdateNorm
	}
	earlier, latest := math.Log(least(1)/least(2)), math.Log(least(2)/least(3))
	left := math.Log(least(3) / tol)
	return latest > 0 && (left <= latest || latest >= 0.85*earlier && left <= 16*latest)
}

// checkAccuracy looks for what spoils the figures of a converged result: an error of the iteration,
// or of rounding, above a tenth of the error of the mesh.
func checkAccuracy(r *Result, s Settings, size problem.Scale) (remarks []remark) {
	cells := float64(s.N + 1)
	meshError := r.ErrorL2
	if math.IsNaN(meshError) {
		meshError = size.Norm(size.Depth) / (10 * cells * cells) // typical of a smooth solution
	}
	rounding := kernel.Epsilon * size.Norm(size.Magnitude)
	remaining := r.UpdateNorm
	if remaining > 2*problem.TolRoundings*rounding || s.Eta > 100 { // a large η makes updates small anywhere
		remaining *= remainingUpdates(r.History, s)
	}
	if size.FromF > 0 && kernel.Epsilon*size.Magnitude*cells*cells > size.Depth/100 {
		remarks = append(remarks, remarkf(ReasonLostDigits, "u is about %.2g but departs from a plane by only %.2g, so rounding spoils its second differences at this n: %s",
			size.Magnitude, size.Depth, ReasonLostDigits.Remedy()))
	}
	loosest := size.LoosestTol()
	switch short := remaining > max(meshError/10, 2*problem.TolRoundings*rounding); {
	case short && s.Tol <= loosest && remaining > 1e3*loosest:
		remarks = append(remarks, remarkf(ReasonSmallSteps, "the updates were so small that they met tol about %.1g from the discrete solution: %s",
			remaining, ReasonSmallSteps.Remedy()))
	case short && s.Tol > loosest:
		m := remarkf(ReasonLooseTol, "tol = %g stopped the iteration about %.1g from the discrete solution, which spoils the figures: try tol = %g, the default for this problem",
			s.Tol, remaining, size.Tol())
		if s.Method != Auto && r.Iterations >= trendSteps && !progressing(r.History, size.Tol()) {
			m.text += ", with method auto"
		}
		remarks = append(remarks, m)
	case r.ErrorL2 <= 10*(remaining+2*rounding):
		remarks = append(remarks, remarkf(ReasonErrorAtFloor, "the error is no larger than rounding and tol explain, so it gives no order"))
	}
	return remarks
}

// remainingUpdates estimates the sum of the updates that would have followed, in units of the last.
func remainingUpdates(history []Step, s Settings) float64 {
	last := len(history) - 1
	back := min(1+last/4, last, 50)
	damping := 1.0
	if s.uses(ParamEta) {
		damping = max(s.Eta, 1)
	}
	switch {
	case back == 0 && damping > 1:
		return 10 * damping
	case back == 0 || s.Method.declaration().matrix == jacobian:
		return 1
	}
	rate := min(math.Pow(history[last].UpdateNorm/history[last-back].UpdateNorm, 1/float64(back)), 1)
	return min(max(rate/(1-rate), 1), 1000*damping)
}

// remedy suggests what to change when an iteration goes astray.
func remedy(s Settings) string {
	var changes []string
	if s.truncated() {
		changes = append(changes, "a larger green_m")
	} else if s.uses(ParamGreenM) && s.GreenM > s.N {
		changes = append(changes, "green_m no larger than n")
	}
	if other := s.Method.Remedy(); other != "" {
		changes = append(changes, "method "+string(other))
	}
	if s.perturbed() {
		changes = append(changes, "a smaller guess_c", "the poisson guess")
	}
	if s.uses(ParamEta) {
		if s.LambdaMax > 0 {
			changes = append(changes, "a larger lambda_max")
		}
		changes = append(changes, "a larger eta")
	}
	if changes == nil {
		return "the problem may have no solution"
	}
	return "try " + strings.Join(changes, ", or ")
}

func linearRemedy(s Settings) string {
	switch {
	case s.Method.declaration().matrix == laplacian:
		return "try linear dst, or a larger linear_tol"
	case s.Linear == Direct:
		return remedy(s)
	}
	return "try linear direct, or method " + string(s.Method.Remedy())
}

// truncated reports whether the linear solver is a series that leaves out modes of the grid.
func (s Settings) truncated() bool { return s.uses(ParamGreenM) && s.GreenM < s.N }
