package nonlinear

import "math"

// Every window steps, the rate of convergence is compared with what would finish within
// localBudget steps. That many cost about as much as a solve by Newton's method.
const (
	window      = 50
	localBudget = 1200

	smoothingSteps = 2 // of [Local], which take out what interpolation leaves, before Newton's method
)

// A Plan holds what [Auto] and [NestedStart] may use.
type Plan struct {
	Local Options
	Quick Options // for Newton's method with rough linear solves
	Large bool    // the mesh is large enough to repay more than plain steps of [Local]
	Eager bool    // those steps are so costly that few are tried first

	// Patient says that Local is expected to do, so that it is given up only if its rate is poor.
	Patient bool

	// Damped says that the system is, so that Newton's method can be tried whenever [Local] is slow.
	Damped bool

	Stiff func() bool   // reports whether [Local] is slow even on a small mesh
	Exact func() Method // returns Newton's method with accurate linear solves, or nil if there is no memory for it
}

// A Forecast is what the coarser meshes tell of a problem.
type Forecast int

const (
	unknown    Forecast = iota // or smooth
	rough                      // Local is slow, but not stiff
	stiff                      // and the quick Newton method works
	degenerate                 // it does not
)

// auto runs one method, and changes to another if that would take too long.
type auto struct {
	sys      System
	plan     Plan
	forecast Forecast

	first, second   Method // second is nil unless it is in use
	steps           int
	lowest, earlier float64 // the least update of this window, and of the last
}

// Auto returns a method that runs [Local] while that is fast. It tries each of the plan's Newton
// methods at most once, and goes back to Local if one fails.
func Auto(sys System, plan Plan, forecast Forecast) Method { return newAuto(sys, plan, forecast) }

func newAuto(sys System, plan Plan, forecast Forecast) *auto {
	first := Local
	if forecast == rough && plan.Local.Anderson == 0 {
		first = newMomentum
	}
	return &auto{sys: sys, plan: plan, forecast: forecast, first: first(sys, plan.Local), lowest: math.Inf(1)}
}

func (m *auto) Step() (Step, error) {
	if m.plan.Damped && m.forecast == stiff {
		return m.alternate()
	}
	if m.forecast == stiff && m.steps >= smoothingSteps && m.second == nil {
		m.second = newQuick(m.sys, m.plan.Quick)
	}
	// A step of Local confirms a solution at a fraction of the cost.
	if newton, ok := m.second.(*quick); m.second != nil && (!ok || !newton.done(m.plan.Local.Tol)) {
		if done, err := m.second.Step(); err == nil {
			return done, nil
		}
		m.second, m.forecast = nil, degenerate
	}
	done, err := m.first.Step()
	m.lowest = min(m.lowest, done.UpdateNorm)
	if m.steps++; m.steps%window == 0 && m.plan.Exact != nil {
		switch {
		case m.earlier == 0 || !m.tooSlow(m.lowest):
		case m.forecast == unknown && m.plan.Large && m.plan.Stiff():
			m.forecast = stiff
		default:
			m.second, m.plan.Exact = m.plan.Exact(), nil
		}
		m.earlier, m.lowest = m.lowest, math.Inf(1)
	}
	return done, err
}

// alternate takes Newton's steps while they lower the residual, with steps of [Local] before and between.
func (m *auto) alternate() (Step, error) {
	if m.steps >= smoothingSteps {
		if m.second == nil {
			m.second = NewtonSqrt(m.sys, m.plan.Quick)
		}
		if done, err := m.second.Step(); err == nil {
			return done, nil
		}
		m.steps = 0
	}
	m.steps++
	return m.first.Step()
}

func (m *auto) tooSlow(norm float64) bool {
	left := min(localBudget, m.plan.Local.MaxIterations-window) - m.steps
	return !atFloor(norm, m.sys.Iterate().Size()) && norm*math.Pow(norm/m.earlier, float64(left)/window) > m.plan.Local.Tol
}
