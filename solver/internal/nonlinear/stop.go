package nonlinear

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// Status is the verdict of the stop rule.
type Status string

// The statuses.
const (
	Converged     Status = "converged"
	Stagnated     Status = "stagnated"
	MaxIterations Status = "max_iterations"
	Diverged      Status = "diverged"
	LinearFailure Status = "linear_failure"
)

const (
	// blowUp is how many times an update must exceed both the first update and the initial
	// iterate. Iterations that recover from a poor start stay far below it.
	blowUp = 1e8
	// An iteration has stagnated when patience updates in a row set no new low, and the last is
	// within floorRoundings rounding errors of the iterate. However slow real convergence is,
	// it keeps setting new lows.
	patience       = 25
	floorRoundings = 256
)

// A stopRule decides from the norms of the updates when an iteration is over.
type stopRule struct {
	tol       float64
	remaining int
	size      func() float64 // of the current iterate, in the norm of the updates

	ceiling float64 // zero before the first update
	lows    Lows
}

func newStopRule(s Limits, size func() float64) stopRule {
	return stopRule{tol: s.Tol, remaining: s.MaxIterations, size: size, lows: NoLows()}
}

// judge returns the status after an update of the given norm, or "" to go on.
func (m *stopRule) judge(norm float64, provisional bool) Status {
	if norm <= m.tol && !provisional {
		return Converged
	}
	m.remaining--
	m.lows.Add(norm)
	if m.ceiling == 0 {
		m.ceiling = blowUp * max(norm, m.size())
	}
	switch {
	case !kernel.Finite(norm) || norm > m.ceiling:
		return Diverged
	case !provisional && m.lows.Since > 0 && m.lows.Since%patience == 0 && AtFloor(norm, m.size()):
		return Stagnated
	case m.remaining == 0:
		return MaxIterations
	}
	return ""
}

// AtFloor reports whether rounding explains an update, beside an iterate of the given size.
func AtFloor(norm, size float64) bool { return norm <= floorRoundings*kernel.Epsilon*size }

// Lows follows the least of the updates so far.
type Lows struct {
	Lowest float64
	Since  int // updates that set no new low
}

// NoLows returns the state before the first update.
func NoLows() Lows { return Lows{Lowest: math.Inf(1)} }

// Add takes the next update.
func (l *Lows) Add(norm float64) {
	l.Since++
	if norm < l.Lowest {
		*l = Lows{Lowest: norm}
	}
}
