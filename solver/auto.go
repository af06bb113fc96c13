package solver

import (
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/multigrid"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Newton's method takes far more memory than [Estimate] gives for a problem that is not stiff.
// [Auto] changes to it on such a problem only within this many bytes.
const spareMemory = 48 << 20

// quickAccuracy is the relative error of the linear solves in [Auto]'s first try of Newton's method.
const quickAccuracy = 3e-2

// with returns the settings for one of the methods that [Auto] uses.
func (s Settings) with(m Method, l Linear) Settings {
	return Settings{
		N: s.N, Dim: s.Dim, Scheme: s.Scheme, StencilWidth: s.StencilWidth, Branch: s.Branch,
		Method: m, Linear: l, Tol: s.Tol, MaxIterations: s.MaxIterations, Threads: s.Threads,
	}.WithDefaults()
}

func (s Settings) autoFirst() Settings  { return s.with(Local, DST) }
func (s Settings) autoSecond() Settings { return s.with(NewtonSqrt, GMRESAMG) }

// autoLocal is [Local] as [Auto] runs it. On a curved domain a step takes one multigrid cycle, and
// Anderson mixing makes up for the error of that.
func (s Settings) autoLocal(t problem.Traits) Settings {
	if s = s.autoFirst(); t.Curved {
		s.Anderson = 3
	}
	return s
}

// autoQuick returns the options of Newton's method with rough linear solves.
func (s Settings) autoQuick() nonlinear.Options {
	o := s.autoSecond().options()
	o.Linear = linear.Options{Kind: linear.Multigrid, Accuracy: quickAccuracy}
	return o
}

// autoIsLarge reports whether the mesh repays more than plain steps of [Local] from the start.
func (s Settings) autoIsLarge(t problem.Traits) bool {
	return s.work(t) >= stiffN*stiffN || s.Scheme != Centred && s.N >= trialN
}

// plan returns what [Auto] may use: [Local], and [NewtonSqrt] if that would take too long.
func (v *solve) plan() nonlinear.Plan {
	s, t := v.settings, v.problem.Traits
	local := s.autoLocal(t).options()
	local.Linear.Accuracy = multigrid.OneCycle
	if t.Transport {
		// Damped steps are safe, so Newton's method is always in reserve. On a mesh whose memory matters,
		// the trial decides whether to begin with it, as it does for the estimate.
		planned := s.N >= stiffN
		stiff := planned && isStiff(v.given, s)
		return nonlinear.Plan{
			Local: local, Quick: v.methodOptions(s.autoSecond()), Large: true, Damped: true, Eager: stiff, Patient: planned && !stiff,
			Stiff: func() bool { return true }, Exact: func() nonlinear.Method { return nil },
		}
	}
	stiff := func() bool { return isStiff(v.given, s) }
	return nonlinear.Plan{
		Local: local, Quick: s.autoQuick(), Large: s.autoIsLarge(t), Eager: s.Scheme != Centred, Stiff: stiff,
		Exact: func() nonlinear.Method {
			if s.autoSecond().methodMemory(t, v.solution.Team.Size()) > spareMemory && !stiff() {
				return nil
			}
			return v.newMethod(s.autoSecond())
		},
	}
}
