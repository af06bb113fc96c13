package auto

import (
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A state says which iteration takes the next step.
type state int

const (
	fixedPoint state = iota // Local, while the watch finds it stable and fast enough
	smoothing               // a few steps of Local, which lead to quickNewton or dampedNewton

	dampedNewton // for a damped system; its failure leads back to smoothing, and so to another try

	// For any other system. The failure of each leads to the next that applies, and at last back to fixedPoint.
	quickNewton  // with rough linear solves; where Local is stable, that gets another turn before the next
	safeNewton   // with accurate ones, by a factorisation where that fits
	continuation // in f
)

// A rescuer is a system that is not damped, and offers these ways out when Newton's method fails.
type rescuer interface {
	nonlinear.Freezer
	GradientPath() nonlinear.Path
	LiftPath() nonlinear.Path
	Homogeneous() bool // f = 0, which multigrid does not cope with

	// Guard changes to other differences at a curved boundary, in case the equations have no root.
	// If it reports a change, the method begins again.
	Guard() bool
}

// A Method is a [nonlinear.Method] that follows a plan on one mesh.
type Method struct {
	sys  equation.Level
	plan Plan

	state   state
	local   nonlinear.Method // nil until it is needed
	newton  nonlinear.Method // that of the present state, unless Local takes its steps
	attempt *attempt         // the same, in quickNewton and safeNewton

	way           route
	smoothingLeft int
	quickFailed   bool
	watch         *watch       // nil if there is nothing to change to
	restart       func() error // sets the first iterate again; nil to take the system's own guess
}

// Method returns the method for an iterate that did not come from [Plan.Start]. afford is asked
// before it takes much more memory.
func (p Plan) Method(sys equation.Level, afford func(bytes int64) error) *Method {
	p.quick.Linear.Afford = afford
	return p.method(sys, byLocal).watched()
}

// method returns one that keeps to its route, unless Newton's method fails.
func (p Plan) method(sys equation.Level, way route) *Method {
	m := &Method{sys: sys, plan: p, way: way, quickFailed: way == afterNewton}
	switch {
	case way == byNewton && p.unstable:
		m.smooth(0)
	case way == byNewton:
		m.smooth(smoothingSteps)
	}
	return m
}

// watched lets a method on the fine mesh change its route.
func (m *Method) watched() *Method {
	if m.state == fixedPoint || !m.plan.profile.Damped {
		m.watch = newWatch(m.plan.Limits, m.sys.Iterate().Size)
	}
	return m
}

// Step implements [nonlinear.Method].
func (m *Method) Step() (nonlinear.Step, error) {
	for m.sys.Iterate().Err() == nil {
		if m.state == smoothing && m.smoothingLeft == 0 {
			m.beginNewton()
		}
		if m.wantsNewton() {
			done, err := m.newton.Step()
			if err == nil || !m.giveNewtonUp() {
				return done, err
			}
			continue
		}
		done, err := m.stepLocal()
		if m.watch == nil || err != nil {
			return done, err
		}
		if !m.plan.profile.Damped && m.watch.diverging(done) && m.beginAgain() {
			continue
		}
		if m.watch != nil && m.watch.tooSlow(done.UpdateNorm) {
			m.escalate()
		}
		return done, nil
	}
	return nonlinear.Step{}, m.sys.Iterate().Err()
}

func (m *Method) stepLocal() (nonlinear.Step, error) {
	switch {
	case m.local != nil:
	case m.way == withMomentum && m.plan.local.Anderson == 0:
		m.local = nonlinear.Momentum(m.sys, m.plan.local)
	default:
		m.local = nonlinear.Local(m.sys, m.plan.local)
	}
	if m.state == smoothing {
		m.smoothingLeft--
	}
	return m.local.Step()
}

func (m *Method) smooth(steps int) { m.state, m.smoothingLeft = smoothing, steps }

func (m *Method) beginNewton() {
	if !m.plan.profile.Damped {
		m.try(quickNewton, m.plan.quick, quickPatience)
		return
	}
	if m.newton == nil {
		m.newton = nonlinear.NewtonSqrt(m.sys, m.plan.quick)
	}
	m.state = dampedNewton
}

func (m *Method) try(next state, o nonlinear.Options, patience int) {
	m.attempt = newAttempt(m.sys, o, patience)
	m.state, m.newton = next, m.attempt
}

func (m *Method) wantsNewton() bool {
	if m.state == quickNewton && !m.plan.unstable {
		return !m.attempt.nearlyDone(m.plan.Limits.Tol) // a step of Local confirms a solution at a fraction of the cost
	}
	return m.state != fixedPoint && m.state != smoothing
}

// giveNewtonUp reports whether there is anything left to try.
func (m *Method) giveNewtonUp() bool {
	failed := m.state
	m.state = fixedPoint
	switch failed {
	case dampedNewton:
		m.smooth(smoothingSteps)
	case quickNewton:
		m.quickFailed = true
		if m.plan.unstable {
			m.beginSafe()
		}
	case safeNewton:
		m.beginContinuation()
	case continuation:
		return m.guard() || !m.plan.Size.Gradient // with a fixed f, Local is stable and may yet get there
	}
	return true
}

func (m *Method) guard() bool {
	if !m.sys.(rescuer).Guard() {
		return false
	}
	m.startAgain()
	m.local = nil
	m.watched()
	return true
}

// escalate changes from slow steps of Local to the next of Newton's methods.
func (m *Method) escalate() {
	if m.state != fixedPoint || m.plan.newton == never || m.quickFailed {
		m.beginSafe()
		return
	}
	m.smooth(0)
	if m.plan.profile.Damped {
		m.watch = nil
	}
}

// beginAgain gives the first iterate to the safe Newton method, after Local has ruined it. It reports whether it could.
func (m *Method) beginAgain() bool {
	m.beginSafe()
	if m.state != safeNewton {
		return false
	}
	m.startAgain()
	return true
}

func (m *Method) startAgain() {
	if m.restart == nil || m.restart() != nil {
		_ = m.ownGuess() // if that fails too, so does the next step
	}
}

func (m *Method) ownGuess() error {
	f := m.sys.Iterate()
	f.Run(f.ByPieces(func(length int, at grid.Piece) { clear(f.U.At(at, length)) }))
	return m.sys.Start(nil)
}

// beginSafe leaves the state as it is if there is no memory for Newton's method.
func (m *Method) beginSafe() {
	m.watch = nil
	if m.state == quickNewton {
		m.attempt.release()
		m.state = fixedPoint
	}
	if o, fits := m.plan.safeOptions(m.sys.Iterate().N); fits {
		m.try(safeNewton, o, safePatience)
	}
}

// beginContinuation lets f come to depend on the gradient, if it does. Otherwise it lifts f, and lowers it again.
func (m *Method) beginContinuation() {
	o, fits := m.plan.safeOptions(m.sys.Iterate().N)
	if !fits {
		return
	}
	sys, newton := m.sys.(rescuer), nonlinear.NewtonSqrt(m.sys, o)
	m.state = continuation
	if sys.Freeze() {
		_ = m.ownGuess() // if that fails, so does the next step
		m.newton = nonlinear.Continuation(sys, sys.GradientPath(), newton, newton)
	} else {
		m.newton = nonlinear.Continuation(sys, sys.LiftPath(), newton, nonlinear.Local(sys, m.plan.local))
	}
}
