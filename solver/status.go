package solver

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	epsilon = 0x1p-52

	// blowUp is how many times an update must exceed both the first update and the initial
	// iterate. Iterations that recover from a poor start stay far below it.
	blowUp = 1e8
	// An iteration has stagnated when patience updates in a row set no new low, and the last is
	// within floorRoundings rounding errors of the iterate. However slow real convergence is,
	// it keeps setting new lows.
	patience       = 25
	floorRoundings = 256
)

// A monitor decides from the norms of the updates when an iteration is over.
type monitor struct {
	tol       float64
	remaining int
	size      func() float64 // of the current iterate, in the norm of the updates

	ceiling    float64 // zero before the first update
	lowest     float64
	sinceLower int
}

func newMonitor(s Settings, size func() float64) monitor {
	return monitor{tol: s.Tol, remaining: s.MaxIterations, size: size, lowest: math.Inf(1)}
}

// judge returns the status after an update of the given norm, or "" to go on.
func (m *monitor) judge(norm float64, provisional bool) Status {
	m.remaining--
	m.sinceLower++
	if norm < m.lowest {
		m.lowest, m.sinceLower = norm, 0
	}
	if m.ceiling == 0 {
		m.ceiling = blowUp * max(norm, m.size())
	}
	switch {
	case norm <= m.tol && !provisional:
		return Converged
	case !finite(norm) || norm > m.ceiling:
		return Diverged
	case !provisional && m.sinceLower > 0 && m.sinceLower%patience == 0 && norm <= floorRoundings*epsilon*m.size():
		return Stagnated
	case m.remaining == 0:
		return MaxIterations
	}
	return ""
}

// explain returns the message for a result that has its status and figures.
func explain(r *Result, s Settings, exactElsewhere bool) string {
	var notes []string
	switch r.Status {
	case WrongBranch:
		notes = append(notes, fmt.Sprintf("%s, so this is not the %s solution: %s", r.Message, s.Branch, remedy(s)))
	case Stagnated:
		notes = append(notes, fmt.Sprintf("updates stay near %.2g, the rounding floor: raise tol above that", r.UpdateNorm))
	case MaxIterations:
		advice := "raise max_iterations"
		if r.Iterations >= 2*patience && !progressing(r.History, s.Tol) {
			advice = "the iteration makes little progress, so " + remedy(s)
		}
		notes = append(notes, fmt.Sprintf("the update is still %.2g after %d iterations: %s", r.UpdateNorm, r.Iterations, advice))
	case Diverged:
		cause := "the iterate blew up"
		if r.History[r.Iterations-1].Lambda == 0 {
			cause = "the largest eigenvalue was zero at every node"
		}
		notes = append(notes, fmt.Sprintf("%s at iteration %d: %s", cause, r.Iterations, remedy(s)))
	case LinearFailure:
		notes = append(notes, r.Message+": "+linearRemedy(s))
	}
	if r.FMin < 0 {
		note := fmt.Sprintf("f falls to %.3g, and where f < 0 the equation is not elliptic and has no %s solution", r.FMin, s.Branch)
		if s.Method == Local || s.Method == NewtonSqrt || s.Method == Auto {
			note += ", so this method solves it for max(f, 0)"
		}
		notes = append(notes, note)
	}
	if s.truncated() {
		notes = append(notes, fmt.Sprintf("green_m = %d is below n = %d, so the higher modes of the guess are never corrected", s.GreenM, s.N))
	}
	if exactElsewhere {
		notes = append(notes, fmt.Sprintf("the exact solution that the errors refer to is not %s: set branch to the other one", s.Branch))
	}
	return strings.Join(notes, "; ")
}

// progressing reports whether fifty times as many updates would reach tol, at the latest rate.
func progressing(history []Step, tol float64) bool {
	least := func(steps []Step) float64 {
		return slices.MinFunc(steps, func(a, b Step) int { return cmp.Compare(a.UpdateNorm, b.UpdateNorm) }).UpdateNorm
	}
	split := len(history) * 3 / 4
	now, before := least(history[split:]), least(history[split/3*2:split])
	return now*math.Pow(now/before, 4*50) <= tol
}

// remedy suggests what to change when an iteration goes astray.
func remedy(s Settings) string {
	var changes []string
	if s.truncated() {
		changes = append(changes, "a larger green_m")
	} else if s.series() && s.GreenM > s.N {
		changes = append(changes, "green_m no larger than n")
	}
	switch s.Method {
	case LScheme:
		changes = append(changes, "method guarded or local")
	case Newton:
		changes = append(changes, "method newton-sqrt")
	case Guarded, NewtonSqrt:
		changes = append(changes, "method local")
	case Local, Auto:
		changes = append(changes, "method newton-sqrt")
	}
	if s.Guess != PoissonGuess && s.Method != Auto {
		changes = append(changes, "a smaller guess_c", "the poisson guess")
	}
	if s.Method == LScheme || s.Method == Guarded {
		if s.LambdaMax > 0 {
			changes = append(changes, "a larger lambda_max")
		}
		changes = append(changes, "a larger eta")
	}
	return "try " + strings.Join(changes, ", or ")
}

func linearRemedy(s Settings) string {
	switch {
	case s.Method.fixedPoint():
		return "try linear dst, or a larger linear_tol"
	case s.Linear == Direct:
		return remedy(s)
	case s.Method == Newton:
		return "try linear direct, or method newton-sqrt"
	}
	return "try linear direct"
}

// series reports whether the linear solver is a Green's series.
func (s Settings) series() bool {
	return s.Method.fixedPoint() && (s.Linear == Green || s.Linear == GreenDense)
}

// truncated reports whether it leaves out modes of the grid.
func (s Settings) truncated() bool { return s.series() && s.GreenM < s.N }
