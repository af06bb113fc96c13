package nonlinear

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

const (
	// A stage is solved once an update is this share of its first. It has failed after stageSteps, or if
	// an update is stageGrowth times the first. The first stage starts from afar, so it gets more of both.
	stageGain                     = 0.05
	stageSteps, firstStageSteps   = 8, 40
	stageGrowth, firstStageGrowth = 3, 1e3

	quickStage   = 3 // steps; a stage that takes no more lets the stride grow
	strideGrowth = 1.5
	strideCut    = 3    // after a failed stage
	leastStride  = 0.01 // of the path's first
)

// A Path is a family of equations, from an easy one at 0 to the true one at End.
type Path struct {
	Move        func(position float64) // changes the system's equation
	Stride, End float64
}

// A NoRoot error says that a continuation could not go on.
type NoRoot struct{ Reached float64 } // the share of its path

func (e NoRoot) Error() string {
	return fmt.Sprintf("continuation in f lost the root %.3g%% of the way to the given f", 100*e.Reached)
}

// continuation follows the root along a path by Newton's method, in stages.
type continuation struct {
	sys            System
	path           Path
	newton, finish Method

	root            grid.Grid // at the position that was reached
	reached, stride float64
	arrived         bool

	target float64 // the position of this stage
	steps  int
	first  float64 // update
}

// Continuation returns a method whose steps are provisional until the path ends. From there on they are
// those of finish. Its error is a [NoRoot].
func Continuation(sys System, path Path, newton, finish Method) Method {
	f := sys.Iterate()
	m := &continuation{sys: sys, path: path, newton: newton, finish: finish, root: f.NewGrid(), stride: path.Stride}
	m.root.CopyFrom(&f.U, f.Team)
	m.aimAt(0)
	return m
}

func (m *continuation) aimAt(target float64) {
	m.target, m.steps = min(target, m.path.End), 0
	m.path.Move(m.target)
}

func (m *continuation) Step() (Step, error) {
	for !m.arrived {
		done, err := m.newton.Step()
		done.Provisional = true
		if m.steps == 0 {
			m.first = done.UpdateNorm
		}
		m.steps++
		if err == nil && m.solved(done.UpdateNorm) {
			m.advance()
			return done, nil
		}
		if err == nil && m.hopeful(done.UpdateNorm) {
			return done, nil
		}
		if !m.retreat() {
			m.path.Move(m.path.End)
			return done, NoRoot{m.reached / m.path.End}
		}
	}
	return m.finish.Step()
}

func (m *continuation) solved(update float64) bool {
	return update <= stageGain*m.first && kernel.Finite(m.first) || update <= noiseRoundings*kernel.Epsilon*m.sys.Iterate().Size()
}

func (m *continuation) hopeful(update float64) bool {
	if math.IsInf(update, 0) {
		return false
	}
	if m.target == 0 {
		return m.steps < firstStageSteps && update <= firstStageGrowth*m.first
	}
	return m.steps < stageSteps && update <= stageGrowth*m.first
}

func (m *continuation) advance() {
	f := m.sys.Iterate()
	m.root.CopyFrom(&f.U, f.Team)
	m.reached = m.target
	m.arrived = m.reached == m.path.End
	if m.steps <= quickStage && m.reached > 0 {
		m.stride *= strideGrowth
	}
	m.aimAt(m.reached + m.stride)
}

// retreat goes back to the last root, and reports whether a shorter stride is worth trying.
func (m *continuation) retreat() bool {
	f := m.sys.Iterate()
	f.U.CopyFrom(&m.root, f.Team)
	m.stride = (m.target - m.reached) / strideCut
	if m.stride < leastStride*m.path.Stride || f.Err() != nil {
		return false
	}
	m.aimAt(m.reached + m.stride)
	return true
}
