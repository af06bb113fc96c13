package nonlinear

import (
	"errors"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

const maxHalvings = 10

var errNoDescent = errors.New("no part of Newton's step lowers the residual")

// A Damped system is one on which whole steps of Newton's method often fail.
type Damped interface {
	System
	// Balance sets the unknowns that the iterate does not hold, and returns the residual's norm.
	Balance(kernel.Form) float64
}

// damped halves Newton's step until the residual falls. Its update norm stays that of the whole
// step, so that a short step does not pass for convergence.
type damped struct {
	*newton
	balance func(kernel.Form) float64
	start   grid.Grid
}

func newDamped(sys Damped, m *newton) Method { return &damped{m, sys.Balance, sys.Iterate().NewGrid()} }

func (m *damped) Step() (Step, error) {
	f, before := m.sys.Iterate(), m.balance(m.form)
	copy(m.start.Data, f.U.Data)
	done, err := m.newton.Step()
	if err != nil || !kernel.Finite(done.UpdateNorm) || done.UpdateNorm <= 64*floorRoundings*kernel.Epsilon*f.Size() {
		return done, err
	}
	for range maxHalvings {
		if after := m.balance(m.form); after < before {
			if Trace != nil {
				Trace(f.N, done, before, after)
			}
			return done, nil
		}
		kernel.Combine(f.U.Data, 0.5, f.U.Data, 0.5, m.start.Data)
		done.Lambda = 0
	}
	copy(f.U.Data, m.start.Data)
	if Trace != nil {
		Trace(f.N, done, before, -1)
	}
	return done, errNoDescent
}

var Trace func(int, Step, float64, float64)
