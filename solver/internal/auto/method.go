package auto

import (
	"math"

	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A state says which iteration takes the next step.
type state int

const (
	fixedPoint   state = iota // Local, while the watch finds it fast enough
	smoothing                 // a few steps of Local, which lead to quickNewton or dampedNewton
	quickNewton               // with rough linear solves; its failure leads back to fixedPoint, for good
	exactNewton               // with accurate ones; so does its failure
	dampedNewton              // its failure leads back to smoothing, and so to another try
)

// A Method is a [nonlinear.Method] that follows a plan on one mesh.
type Method struct {
	sys  nonlinear.System
	plan Plan

	state  state
	local  nonlinear.Method
	newton nonlinear.Method // nil until one of Newton's states is entered
	quick  *quick           // the same, in quickNewton

	smoothingLeft int
	newtonFailed  bool
	watch         *watch // nil once there is nothing left to change to
}

// Method returns the method for an iterate that did not come from [Plan.Start]. afford is asked
// before it takes much more memory.
func (p Plan) Method(sys nonlinear.System, afford func(bytes int64) error) *Method {
	p.quick.Linear.Afford = afford
	return p.watched(p.method(sys, byLocal))
}

// method returns one that keeps to its route, unless Newton's method fails.
func (p Plan) method(sys nonlinear.System, way route) *Method {
	m := &Method{sys: sys, plan: p, newtonFailed: way == afterNewton}
	if way == withMomentum && p.local.Anderson == 0 {
		m.local = nonlinear.Momentum(sys, p.local)
	} else {
		m.local = nonlinear.Local(sys, p.local)
	}
	if way == byNewton {
		m.smooth(smoothingSteps)
	}
	return m
}

// watched lets a method on the fine mesh change its route.
func (p Plan) watched(m *Method) *Method {
	if m.state == fixedPoint || !p.profile.Damped {
		m.watch = &watch{limits: p.Limits, size: m.sys.Iterate().Size, lowest: math.Inf(1)}
	}
	return m
}

// Step implements [nonlinear.Method].
func (m *Method) Step() (nonlinear.Step, error) {
	if m.state == smoothing && m.smoothingLeft == 0 {
		m.beginNewton()
	}
	if m.wantsNewton() {
		done, err := m.newton.Step()
		if err == nil {
			return done, nil
		}
		m.giveNewtonUp()
	}
	done, err := m.local.Step()
	if m.state == smoothing {
		m.smoothingLeft--
	}
	if m.watch != nil && m.watch.tooSlow(done.UpdateNorm) {
		m.escalate()
	}
	return done, err
}

func (m *Method) smooth(steps int) { m.state, m.smoothingLeft = smoothing, steps }

func (m *Method) beginNewton() {
	if !m.plan.profile.Damped {
		m.quick = newQuick(m.sys, m.plan.quick)
		m.state, m.newton = quickNewton, m.quick
		return
	}
	if m.newton == nil {
		m.newton = nonlinear.NewtonSqrt(m.sys, m.plan.quick)
	}
	m.state = dampedNewton
}

func (m *Method) wantsNewton() bool {
	if m.state == quickNewton {
		return !m.quick.nearlyDone(m.plan.Limits.Tol) // a step of Local confirms a solution at a fraction of the cost
	}
	return m.state == exactNewton || m.state == dampedNewton
}

func (m *Method) giveNewtonUp() {
	if m.state == dampedNewton {
		m.smooth(smoothingSteps)
		return
	}
	m.state, m.newtonFailed = fixedPoint, true
}

// escalate changes to the next of Newton's methods that the plan allows.
func (m *Method) escalate() {
	if m.state == fixedPoint && m.plan.newton != never && !m.newtonFailed {
		m.smooth(0)
		if m.plan.profile.Damped {
			m.watch = nil
		}
		return
	}
	m.watch = nil
	if m.plan.reserve {
		m.state, m.newton = exactNewton, nonlinear.NewtonSqrt(m.sys, m.plan.exact)
	}
}

// A watch follows the rate at which the steps of Local converge.
type watch struct {
	limits nonlinear.Limits
	size   func() float64 // of the iterate

	steps           int
	lowest, earlier float64 // the least update of this window, and of the last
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
