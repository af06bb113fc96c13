package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver/internal/equation"
)

// A remark is one part of a result's message.
type remark struct {
	reason Reason
	text   string
}

func remarkf(reason Reason, format string, args ...any) remark {
	return remark{reason, fmt.Sprintf(format, args...)}
}

// worded returns a scheme's remarks with their remedies.
func worded(found ...equation.Remark) (remarks []remark) {
	for _, m := range found {
		reason := Reason(m.Reason)
		if m.WithRemedy {
			m.Text += ": " + reason.Remedy()
		}
		remarks = append(remarks, remark{reason, m.Text})
	}
	return remarks
}

// trendSteps is the fewest iterations from which the rate of convergence is extrapolated.
const trendSteps = 50

// explain sets the message and reasons of a result that has its status and figures. failure is the cause, where the method gave one.
func (v *solve) explain(r *Result, found equation.Findings, failure error) {
	s := v.settings
	remarks := worded(found.Faults...)
	sound := len(remarks) == 0 || s.truncated()
	if s.truncated() {
		remarks = append(remarks, remarkf(ReasonTruncatedSeries,
			"green_m = %d is below n = %d, so the higher modes of the guess are never corrected", s.GreenM, s.N))
	}
	if r.Status == Converged {
		remarks = append(remarks, worded(found.Doubts...)...)
		if v.common != nil { // a scheme's own method has no update in u
			remarks = append(remarks, checkAccuracy(r, s, v.problem.Scale())...)
		}
	} else {
		m, advice := v.explainStatus(r, found.Flaw, failure)
		if sound && advice != "" { // no method helps a faulty problem
			m.text += ": " + advice
		}
		remarks = append(remarks, m)
	}
	var texts []string
	for _, m := range remarks {
		r.Reasons = append(r.Reasons, m.reason)
		texts = append(texts, m.text)
	}
	r.Message = strings.Join(texts, "; ")
}

// explainStatus says why the iteration did not converge, and which settings to try.
func (v *solve) explainStatus(r *Result, flaw equation.Remark, failure error) (m remark, advice string) {
	s := v.settings
	switch r.Status {
	case WrongBranch:
		if flaw.WithRemedy {
			return worded(flaw)[0], ""
		}
		return worded(flaw)[0], remedy(s)
	case Stagnated:
		return remarkf(ReasonRoundingFloor, "updates stay near %.2g, the rounding floor: raise tol above that", r.UpdateNorm), ""
	case MaxIterations:
		return v.explainLimit(r)
	case Diverged:
		if failure != nil {
			return remark{ReasonDiverged, failure.Error()}, remedy(s)
		}
		cause := "the iterate blew up"
		if r.History[r.Iterations-1].Lambda == 0 {
			cause = "the largest eigenvalue was zero at every node"
		}
		return remarkf(ReasonDiverged, "%s at iteration %d", cause, r.Iterations), remedy(s)
	}
	return remark{ReasonLinearFailure, failure.Error()}, linearRemedy(s)
}

func (v *solve) explainLimit(r *Result) (m remark, advice string) {
	s := v.settings
	text := fmt.Sprintf("the update is still %.2g after %d iterations", r.UpdateNorm, r.Iterations)
	if needsOnlyIterations(r, s) {
		return remark{ReasonIterationLimit, text}, "raise max_iterations"
	}
	m = remark{ReasonSlowProgress, text + ", with little progress"}
	switch other := s.Method.Remedy(); {
	case other != "" && !s.uses(ParamGreenM):
		return m, "try method " + string(other)
	case s.Method == Auto && s.MaxIterations < s.Method.declaration().maxIterations:
		return m, "leave max_iterations at its default"
	}
	return m, remedy(s)
}

// needsOnlyIterations reports whether more of them should reach tol. A few steps show only the rate
// at the start, so that must be fast, unless there is no other method to advise.
func needsOnlyIterations(r *Result, s Settings) bool {
	const fewSteps = 40 // that are still needed at the latest rate
	last := r.Iterations - 1
	switch {
	case r.Iterations >= trendSteps:
		return progressing(r.History, s.Tol)
	case last < 1 || s.Method.Remedy() == "":
		return true
	}
	latest := math.Log(r.History[last-1].UpdateNorm / r.UpdateNorm)
	return r.FMin > 0 && math.Log(r.UpdateNorm/s.Tol) <= fewSteps*latest
}

// progressing reports whether ten times as many updates will surely reach tol: half as many would
// at the latest rate, and the rate is not falling, as it keeps doing on a degenerate problem.
func progressing(history []Step, tol float64) bool {
	least := func(quarter int) float64 {
		steps := history[quarter*len(history)/4 : (quarter+1)*len(history)/4]
		return slices.MinFunc(steps, func(a, b Step) int { return cmp.Compare(a.UpdateNorm, b.UpdateNorm) }).UpdateNorm
	}
	const (
		steadyRate = 0.85 // of the earlier one
		quarters   = 16   // of the history: with the four of it, half of ten times as many steps
	)
	earlier, latest := math.Log(least(1)/least(2)), math.Log(least(2)/least(3))
	left := math.Log(least(3) / tol)
	return latest > 0 && (left <= latest || latest >= steadyRate*earlier && left <= quarters*latest)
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
	if changes == nil {
		return s.Scheme.declaration().lastResort
	}
	return "try " + strings.Join(changes, ", or ")
}

func linearRemedy(s Settings) string {
	switch {
	case s.Scheme.Ignores(ParamLinear):
		return remedy(s)
	case s.Method.declaration().matrix == laplacian:
		return "try linear dst, or a larger linear_tol"
	case s.Method == Auto, s.Linear == Direct:
		return remedy(s)
	}
	return "try method " + string(s.Method.Remedy())
}

// truncated reports whether the linear solver is a series that leaves out modes of the grid.
func (s Settings) truncated() bool { return s.uses(ParamGreenM) && s.GreenM < s.N }
