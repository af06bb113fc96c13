package nonlinear

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// The symbol of [Local] lies in [0, 2], and reaches both ends where f = 0. These two weights move the
// slow end 2.6 times as far in a step and damp the other. Larger ones are unstable there, as the
// iteration is neither symmetric nor smooth; for the same reason Anderson mixing gains little.
const (
	stepWeight = 1.3
	inertia    = 0.5

	// The steps become plain after so many without a new low, or once an update is so many times the lowest.
	momentumPatience, momentumGrowth = 30, 1000
)

// The update norm of momentum stays that of the plain step.
type momentum struct {
	local
	plain grid.Visitor
	lows  Lows
}

// Momentum returns [Local] with Polyak's heavy ball.
func Momentum(sys System, o Options) Method {
	m := &momentum{local: local{newFixedPoint(sys, o, false)}, lows: NoLows()}
	f := sys.Iterate()
	last := f.NewGrid()
	m.plain = m.update
	m.update = func(v []float64, at grid.Piece) {
		change, u := last.At(at, len(v)), f.U.At(at, len(v))
		kernel.Dot(v, v, f.Squares(at))
		kernel.Combine(change, inertia, change, stepWeight, v)
		kernel.Combine(u, 1, u, 1, change)
	}
	return m
}

func (m *momentum) Step() (Step, error) {
	done, err := m.local.Step()
	m.lows.Add(done.UpdateNorm)
	if m.lows.Since >= momentumPatience || done.UpdateNorm > momentumGrowth*m.lows.Lowest {
		m.update = m.plain
	}
	return done, err
}
