package nonlinear

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// The symbol of [Local] lies in [0, 2], and reaches both ends where f = 0. These two weights move the
// slow end 2.6 times as far in a step and damp the other. Larger ones are unstable there, as the
// iteration is neither symmetric nor smooth; for the same reason Anderson mixing gains little.
const (
	stepWeight = 1.3
	inertia    = 0.5

	momentumPatience = 30 // steps without a new low, after which the steps are plain
)

// momentum is [Local] with Polyak's heavy ball. Its update norm stays that of the plain step.
type momentum struct {
	local
	plain      grid.Visitor
	lowest     float64
	sinceLower int
}

func newMomentum(sys System, o Options) Method {
	m, f := &momentum{local: local{newFixedPoint(sys, o, false)}, lowest: math.Inf(1)}, sys.Iterate()
	last := f.NewGrid()
	m.plain, m.update = m.update, func(v []float64, at grid.Piece) {
		change, u := last.At(at, len(v)), f.U.At(at, len(v))
		kernel.Dot(v, v, f.Squares(at))
		kernel.Combine(change, inertia, change, stepWeight, v)
		kernel.Combine(u, 1, u, 1, change)
	}
	return m
}

func (m *momentum) Step() (Step, error) {
	done, err := m.local.Step()
	if m.sinceLower++; done.UpdateNorm < m.lowest {
		m.lowest, m.sinceLower = done.UpdateNorm, 0
	}
	if m.sinceLower >= momentumPatience || done.UpdateNorm > 1000*m.lowest {
		m.update = m.plain
	}
	return done, err
}
