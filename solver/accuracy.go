package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/kernel"
)

const (
	// An error of the iteration, or of rounding, spoils the figures unless the mesh's is so many times larger.
	meshMargin = 10

	// A smooth solution's error is about its depth over this many times the squared number of cells.
	smoothErrorRatio = 10

	// Second differences have lost their digits when their rounding, times this, exceeds the solution's depth.
	curvatureMargin = 100

	largeEta = 100 // makes updates small anywhere, so even those at the rounding floor say little
	farShort = 1e3 // times the loosest default tolerance, which only tiny steps explain
)

// checkAccuracy looks for what spoils the figures of a converged result.
func checkAccuracy(r *Result, s Settings, size problem.Scale) (remarks []remark) {
	cells := float64(s.N + 1)
	if size.FromF > 0 && kernel.Epsilon*size.Magnitude*cells*cells > size.Depth/curvatureMargin {
		remarks = append(remarks, remarkf(ReasonLostDigits,
			"u is about %.2g but departs from a plane by only %.2g, so rounding spoils its second differences at this n: %s",
			size.Magnitude, size.Depth, ReasonLostDigits.Remedy()))
	}

	meshError := r.ErrorL2
	if math.IsNaN(meshError) {
		meshError = size.Norm(size.Depth) / (smoothErrorRatio * cells * cells)
	}
	rounding := kernel.Epsilon * size.Norm(size.Magnitude)
	floor := 2 * problem.TolRoundings * rounding
	remaining := r.UpdateNorm
	if remaining > floor || s.Eta > largeEta {
		remaining *= remainingUpdates(r.History, s)
	}
	loosest := size.LoosestTol()
	short := remaining > max(meshError/meshMargin, floor)
	switch {
	case short && s.Tol <= loosest && remaining > farShort*loosest:
		remarks = append(remarks, remarkf(ReasonSmallSteps,
			"the updates were so small that they met tol about %.1g from the discrete solution: %s", remaining, ReasonSmallSteps.Remedy()))
	case short && s.Tol > loosest:
		m := remarkf(ReasonLooseTol, "tol = %g stopped the iteration about %.1g from the discrete solution, which spoils the figures: "+
			"try tol = %g, the default for this problem", s.Tol, remaining, size.Tol())
		slow := r.FMin <= 0 || r.Iterations >= trendSteps && !progressing(r.History, size.Tol())
		if s.Method != Auto && slow {
			m.text += ", with method auto"
		}
		remarks = append(remarks, m)
	case r.ErrorL2 <= meshMargin*(remaining+2*rounding):
		remarks = append(remarks, remarkf(ReasonErrorAtFloor, "the error is no larger than rounding and tol explain, so it gives no order"))
	}
	return remarks
}

// remainingUpdates estimates the sum of the updates that would have followed, in units of the last.
func remainingUpdates(history []Step, s Settings) float64 {
	const fewUpdates, mostUpdates = 10, 1000 // without a rate to go by, and with one; both times η
	last := len(history) - 1
	back := min(1+last/4, last, trendSteps)
	damping := 1.0
	if s.uses(ParamEta) {
		damping = max(s.Eta, 1)
	}
	switch {
	case back == 0 && damping > 1:
		return fewUpdates * damping
	case back == 0 || s.Method.declaration().matrix == jacobian:
		return 1
	}
	rate := min(math.Pow(history[last].UpdateNorm/history[last-back].UpdateNorm, 1/float64(back)), 1)
	return min(max(rate/(1-rate), 1), mostUpdates*damping)
}
