package nonlinear

import (
	"errors"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	quickPatience = 6  // steps without a new low
	quickGrowth   = 10 // of an update over the first
)

var errNoProgress = errors.New("the inexact Newton method makes no progress")

// quick is [NewtonSqrt] with rough linear solves, which is not reliable where f = 0. When it fails
// it restores the iterate that it began from, frees its memory and returns an error.
type quick struct {
	Method
	field *mesh.Field
	arena *grid.Arena
	start grid.Grid

	first, lowest float64
	latest, gain  float64 // the last update, and its ratio to the one before
	sinceLower    int
}

func newQuick(sys System, o Options) *quick {
	f := sys.Iterate()
	whole := f.Arena
	f.Arena = whole.Part()
	defer func() { f.Arena = whole }()
	m := &quick{Method: NewtonSqrt(sys, o), field: f, arena: f.Arena, start: f.NewGrid(), lowest: math.Inf(1)}
	copy(m.start.Data, f.U.Data)
	return m
}

// done reports, once after each step, whether the next update should be within the tolerance.
func (m *quick) done(tol float64) bool {
	expected := m.latest * m.gain
	m.gain = math.NaN()
	return expected > 0 && expected <= tol
}

func (m *quick) Step() (Step, error) {
	done, err := m.Method.Step()
	if m.first == 0 {
		m.first = done.UpdateNorm
	}
	m.latest, m.gain = done.UpdateNorm, done.UpdateNorm/m.latest
	if m.sinceLower++; done.UpdateNorm < m.lowest {
		m.lowest, m.sinceLower = done.UpdateNorm, 0
	}
	if err == nil && done.UpdateNorm <= quickGrowth*m.first && (m.sinceLower < quickPatience || atFloor(done.UpdateNorm, m.field.Size())) {
		return done, nil
	}
	copy(m.field.U.Data, m.start.Data)
	m.arena.Release()
	return done, errors.Join(errNoProgress, err)
}
