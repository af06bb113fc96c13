package nonlinear

import (
	"errors"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

const (
	maxHalvings = 10
	recentSteps = 5

	// A step within this many rounding errors of the iterate is taken whole: the residual is noise there.
	noiseRoundings = 64 * floorRoundings
)

var errNoDescent = errors.New("no part of Newton's step lowers the residual")

// A Damped system is one on which whole steps of Newton's method often fail.
type Damped interface {
	System
	// Balance sets the unknowns that the iterate does not hold, and returns the residual's norm.
	Balance(kernel.Form) float64
}

// damped halves Newton's step until the residual is below the largest of the recent ones; to ask that
// it always fall makes the steps crawl along its kinks. The update norm stays that of the whole step,
// so that a short step does not pass for convergence.
type damped struct {
	*newton
	balance func(kernel.Form) float64
	start   grid.Grid
	recent  []float64 // the residuals before the latest steps
}

func newDamped(sys Damped, m *newton) Method {
	return &damped{newton: m, balance: sys.Balance, start: sys.Iterate().NewGrid()}
}

func (m *damped) Step() (Step, error) {
	f, before := m.sys.Iterate(), m.balance(m.form)
	m.start.CopyFrom(&f.U, f.Team)
	done, err := m.newton.Step()
	if err != nil || !kernel.Finite(done.UpdateNorm) || done.UpdateNorm <= noiseRoundings*kernel.Epsilon*f.Size() {
		return done, err
	}
	if len(m.recent) == recentSteps {
		m.recent = m.recent[1:]
	}
	m.recent = append(m.recent, before)
	for range maxHalvings {
		if after := m.balance(m.form); after < slices.Max(m.recent) {
			return done, nil
		}
		f.Team.Run(f.U.Rows(), func(k, _ int) { kernel.Combine(f.U.Row(k), 0.5, f.U.Row(k), 0.5, m.start.Row(k)) })
	}
	f.U.CopyFrom(&m.start, f.Team)
	return done, errNoDescent
}
