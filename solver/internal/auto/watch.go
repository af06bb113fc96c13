package auto

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A watch follows the steps of Local.
type watch struct {
	limits nonlinear.Limits
	size   func() float64 // of the iterate

	steps           int
	first           float64 // update
	lowest, earlier float64 // the least update of this window, and of the last
}

func newWatch(limits nonlinear.Limits, size func() float64) *watch {
	return &watch{limits: limits, size: size, lowest: math.Inf(1)}
}

// diverging reports whether an update has grown far beyond the first.
func (w *watch) diverging(done nonlinear.Step) bool {
	if w.steps == 0 {
		w.first = done.UpdateNorm
	}
	if !kernel.Finite(done.UpdateNorm) {
		return true
	}
	grown := done.UpdateNorm > divergence*w.first
	return grown && !done.Provisional && !nonlinear.AtFloor(done.UpdateNorm/divergence, w.size())
}

// tooSlow takes a step's update. At the end of a window it reports whether the rate would miss the budget.
func (w *watch) tooSlow(update float64) bool {
	w.lowest = min(w.lowest, update)
	w.steps++
	if w.steps%window != 0 {
		return false
	}
	latest, earlier := w.lowest, w.earlier
	w.earlier, w.lowest = latest, math.Inf(1)
	if earlier == 0 || nonlinear.AtFloor(latest, w.size()) {
		return false
	}
	left := min(budget, w.limits.MaxIterations-window) - w.steps
	return latest*math.Pow(latest/earlier, float64(left)/window) > w.limits.Tol
}
