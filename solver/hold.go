package solver

// releaseNorm is the update at which f starts to follow the gradient.
const releaseNorm = 1e-4

// holding guards a method against the steep iterates that follow a perturbed guess, which can
// make f(x, ∇u) huge. It holds f at zero gradient until the updates are small.
type holding struct {
	stepper
	sys  *system
	unit float64 // of the norm: 1 for a problem of ordinary scale
}

func holdGradient(p Problem, sys *system, s Settings, method stepper) stepper {
	if sys.gradient == nil || s.Guess == PoissonGuess {
		return method
	}
	sys.resetIntervals()
	sys.team.Run(len(sys.bands), sys.byPieces(func(length int, at piece) {
		sys.bands[at.Band].f.include(sys.f.From(at.J, at.K)[:length])
	}))
	sys.held = finite(sys.takeIntervals().f.hi)
	return holding{method, sys, min(DefaultTol(p)/ordinaryTol, 1)}
}

func (h holding) step() (progress, error) {
	done, err := h.stepper.step()
	if h.sys.held {
		done.provisional = true
		h.sys.held = done.UpdateNorm > releaseNorm*max(h.unit, h.sys.size())
	}
	return done, err
}
