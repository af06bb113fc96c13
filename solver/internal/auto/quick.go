package auto

import (
	"errors"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

var errNoProgress = errors.New("the inexact Newton method makes no progress")

// quick is [nonlinear.NewtonSqrt] with rough linear solves, which is not reliable where f = 0. When
// it fails it restores the iterate that it began from, frees its memory and returns an error.
type quick struct {
	newton nonlinear.Method
	field  *mesh.Field
	arena  *grid.Arena
	start  grid.Grid

	first, latest float64 // updates
	gain          float64 // the latest update over the one before
	lows          nonlinear.Lows
}

func newQuick(sys nonlinear.System, o nonlinear.Options) *quick {
	f := sys.Iterate()
	whole := f.Arena
	f.Arena = whole.Part()
	defer func() { f.Arena = whole }()
	m := &quick{newton: nonlinear.NewtonSqrt(sys, o), field: f, arena: f.Arena, start: f.NewGrid(), lows: nonlinear.NoLows()}
	copy(m.start.Data, f.U.Data)
	return m
}

// nearlyDone reports, once after each step, whether the next update should be within the tolerance.
func (m *quick) nearlyDone(tol float64) bool {
	expected := m.latest * m.gain
	m.gain = math.NaN()
	return expected > 0 && expected <= tol
}

func (m *quick) Step() (nonlinear.Step, error) {
	done, err := m.newton.Step()
	if m.first == 0 {
		m.first = done.UpdateNorm
	}
	m.gain = done.UpdateNorm / m.latest
	m.latest = done.UpdateNorm
	m.lows.Add(done.UpdateNorm)
	if err == nil && m.progressing() {
		return done, nil
	}
	copy(m.field.U.Data, m.start.Data)
	m.arena.Release()
	return done, errors.Join(errNoProgress, err)
}

func (m *quick) progressing() bool {
	bounded := m.latest <= quickGrowth*m.first
	return bounded && (m.lows.Since < quickPatience || nonlinear.AtFloor(m.latest, m.field.Size()))
}
