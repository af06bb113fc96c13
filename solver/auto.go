package solver

import "github.com/masweep/masweep/solver/internal/nonlinear"

// Newton's method takes far more memory than [Estimate] gives for a problem that is not stiff.
// [Auto] changes to it on such a problem only within this many bytes.
const spareMemory = 48 << 20

// with returns the settings for one of the methods that [Auto] uses.
func (s Settings) with(m Method, l Linear) Settings {
	return Settings{
		N: s.N, Dim: s.Dim, Scheme: s.Scheme, StencilWidth: s.StencilWidth, Branch: s.Branch,
		Method: m, Linear: l, Tol: s.Tol, MaxIterations: s.MaxIterations, Threads: s.Threads,
	}.WithDefaults()
}

func (s Settings) autoFirst() Settings  { return s.with(Local, DST) }
func (s Settings) autoSecond() Settings { return s.with(NewtonSqrt, GMRESAMG) }

// newAuto runs [Local], and changes to [NewtonSqrt] if that would take too long.
func (v *solve) newAuto() nonlinear.Method {
	first, second := v.settings.autoFirst(), v.settings.autoSecond()
	return nonlinear.Auto(v.sys.Field, v.newMethod(first), func() nonlinear.Method {
		if second.methodMemory(v.problem.Traits, v.sys.Team.Size()) > spareMemory && !isStiff(v.given, v.settings) {
			return nil
		}
		return v.newMethod(second)
	}, first.options().Limits)
}
