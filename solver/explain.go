package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// A remark is one part of a result's message.
type remark struct {
	reason Reason
	text   string
}

func remarkf(reason Reason, format string, args ...any) remark {
	return remark{reason, fmt.Sprintf(format, args...)}
}

// trendSteps is the fewest iterations from which the rate of convergence is extrapolated.
const trendSteps = 50

// explain sets the message and reasons of a result that has its status and figures. flaw says why
// the status is [WrongBranch] or [LinearFailure]. The remarks concern the problem, and the doubts a converged result.
func (v *solve) explain(r *Result, flaw string, remarks, doubts []remark) {
	s := v.settings
	if s.truncated() {
		remarks = append(remarks, remarkf(ReasonTruncatedSeries, "green_m = %d is below n = %d, so the higher modes of the guess are never corrected", s.GreenM, s.N))
	}
	if r.Status == Converged {
		remarks = slices.Concat(remarks, doubts, checkAccuracy(r, s, v.problem.Scale()))
	} else {
		remarks = append(remarks, v.explainStatus(r, flaw, len(remarks) == 0 || s.truncated()))
	}
	var texts []string
	for _, m := range remarks {
		r.Reasons, texts = append(r.Reasons, m.reason), append(texts, m.text)
	}
	r.Message = strings.Join(texts, "; ")
}

// explainStatus says why the iteration did not converge. It advises on the method only if the
// problem is sound, as no method helps otherwise.
func (v *solve) explainStatus(r *Result, flaw string, sound bool) remark {
	s := v.settings
	var m remark
	advice := remedy(s)
	switch r.Status {
	case WrongBranch:
		if s.Scheme == Transport {
			return remarkf(ReasonFolded, "%s: %s", flaw, ReasonFolded.Remedy())
		}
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
			} else if s.Method == Auto && r.FMin <= 0 && v.problem.Box.Dim == 2 && s.Scheme != Transport {
				advice = "where f = 0 multigrid can fail, so try method newton-sqrt with linear direct"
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
	if changes == nil && s.Scheme == Transport {
		return "try a finer mesh, or smoother densities"
	} else if changes == nil {
		return "the problem may have no solution"
	}
	return "try " + strings.Join(changes, ", or ")
}

func linearRemedy(s Settings) string {
	switch {
	case s.Scheme.Ignores(ParamLinear):
		return remedy(s)
	case s.Method.declaration().matrix == laplacian:
		return "try linear dst, or a larger linear_tol"
	case s.Linear == Direct:
		return remedy(s)
	}
	return "try linear direct, or method " + string(s.Method.Remedy())
}

// truncated reports whether the linear solver is a series that leaves out modes of the grid.
func (s Settings) truncated() bool { return s.uses(ParamGreenM) && s.GreenM < s.N }
