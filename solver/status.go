package solver

import (
	"fmt"
	"math"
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
	floorRoundings = 16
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
func (m *monitor) judge(norm float64) Status {
	m.remaining--
	m.sinceLower++
	if norm < m.lowest {
		m.lowest, m.sinceLower = norm, 0
	}
	if m.ceiling == 0 {
		m.ceiling = blowUp * max(norm, m.size())
	}
	switch {
	case norm <= m.tol:
		return Converged
	case !finite(norm) || norm > m.ceiling:
		return Diverged
	case m.sinceLower > 0 && m.sinceLower%patience == 0 && norm <= floorRoundings*epsilon*m.size():
		return Stagnated
	case m.remaining == 0:
		return MaxIterations
	}
	return ""
}

// traceTolerance returns how far below zero a + b may lie at a convex solution. Where f = 0 the
// true trace may vanish, leaving only the errors below.
func traceTolerance(m *mesh, last figures, tol float64) float64 {
	width, height := m.X1-m.X0, m.Y1-m.Y0
	typical := min(last.lambda, (last.u.hi-last.u.lo)/(width*width+height*height))
	rounding := 1000 * epsilon * last.u.magnitude() * (1/(m.hx*m.hx) + 1/(m.hy*m.hy))
	stopping := 20 * tol / math.Sqrt(m.area()) * (1/(width*width) + 1/(height*height))
	return typical/100 + rounding + stopping
}

// explain returns the message for a result that has its status and figures.
func explain(r *Result, s Settings, last figures) string {
	var notes []string
	switch r.Status {
	case WrongBranch:
		notes = append(notes, fmt.Sprintf("u_xx + u_yy falls to %.3g, so this is not the convex solution: %s", last.trace, remedy(s)))
	case Stagnated:
		notes = append(notes, fmt.Sprintf("updates stay near %.2g, the rounding floor: raise tol above that", r.UpdateNorm))
	case MaxIterations:
		advice := remedy(s)
		if r.Iterations == 1 || r.UpdateNorm < r.History[(r.Iterations-1)*3/4].UpdateNorm {
			advice = "raise max_iterations"
		}
		notes = append(notes, fmt.Sprintf("the update is still %.2g after %d iterations: %s", r.UpdateNorm, r.Iterations, advice))
	case Diverged:
		cause := "the iterate blew up"
		if r.History[r.Iterations-1].Lambda == 0 {
			cause = "the largest eigenvalue was zero at every node"
		}
		notes = append(notes, fmt.Sprintf("%s at iteration %d: %s", cause, r.Iterations, remedy(s)))
	case LinearFailure:
		notes = append(notes, r.Message+": try another linear solver")
	}
	if r.FMin < 0 {
		notes = append(notes, fmt.Sprintf("f falls to %.3g, and where f < 0 the equation is not elliptic and has no convex solution", r.FMin))
	}
	return strings.Join(notes, "; ")
}

// remedy suggests what to change when an iteration goes astray.
func remedy(s Settings) string {
	var changes []string
	if s.Guess != PoissonGuess {
		changes = append(changes, "a smaller guess_c", "the poisson guess")
	}
	if s.Method == LScheme || s.Method == Guarded {
		if s.LambdaMax > 0 {
			changes = append(changes, "a larger lambda_max")
		}
		changes = append(changes, "a larger eta")
	}
	if len(changes) == 0 {
		return "try another method"
	}
	return "try " + strings.Join(changes, ", or ")
}
