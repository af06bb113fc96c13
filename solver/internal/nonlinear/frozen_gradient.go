package nonlinear

// releaseNorm is the update at which f starts to follow the gradient.
const releaseNorm = 1e-4

// A Freezer is a system whose f can be held at zero gradient.
type Freezer interface {
	System
	// Freeze reports whether it did: f must depend on the gradient, and be finite where that is zero.
	Freeze() bool
	Release()
}

// frozenGradient guards a method against the steep iterates that follow a perturbed guess, which
// can make f(x, ∇u) huge. It holds f at zero gradient until the updates are small.
type frozenGradient struct {
	Method
	sys    Freezer
	frozen bool
	unit   float64
}

// FreezeGradient wraps a method, if its system can be frozen. unit is that of the updates' norm:
// 1 for a problem of ordinary scale.
func FreezeGradient(sys Freezer, m Method, unit float64) Method {
	if !sys.Freeze() {
		return m
	}
	return &frozenGradient{m, sys, true, unit}
}

func (m *frozenGradient) Step() (Step, error) {
	done, err := m.Method.Step()
	if !m.frozen {
		return done, err
	}
	done.Provisional = true
	m.frozen = done.UpdateNorm > releaseNorm*max(m.unit, m.sys.Iterate().Size())
	if !m.frozen {
		m.sys.Release()
		if mixed, ok := m.Method.(interface{ Restart() }); ok {
			mixed.Restart()
		}
	}
	return done, err
}
