package auto

import (
	"errors"
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

var errNoProgress = errors.New("no progress by Newton's method")

// An attempt is [nonlinear.NewtonSqrt], which is not reliable from afar or where f = 0. When
// it fails it restores the iterate that it began from, frees its memory and returns an error.
type attempt struct {
	newton   nonlinear.Method
	field    *mesh.Field
	arena    *grid.Arena
	start    grid.Grid
	patience int // steps without a new low

	first, latest float64 // updates
	gain          float64 // the latest update over the one before
	lows          nonlinear.Lows
}

func newAttempt(sys nonlinear.System, o nonlinear.Options, patience int) *attempt {
	f := sys.Iterate()
	whole := f.Arena
	f.Arena = whole.Part()
	defer func() { f.Arena = whole }()
	m := &attempt{
		patience: patience, newton: nonlinear.NewtonSqrt(sys, o), field: f, arena: f.Arena, start: f.NewGrid(), lows: nonlinear.NoLows(),
		gain: math.NaN(),
	}
	m.start.CopyFrom(&f.U, f.Team)
	return m
}

// expected returns the next update, if they go on falling as they do. It is not finite before the second step.
func (m *attempt) expected() float64 { return m.latest * m.gain }

// nearlyDone reports, once after each step, whether the next update should be within the tolerance.
func (m *attempt) nearlyDone(tol float64) bool {
	expected := m.expected()
	m.gain = math.NaN()
	return expected > 0 && expected <= tol
}

func (m *attempt) Step() (nonlinear.Step, error) {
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
	m.field.U.CopyFrom(&m.start, m.field.Team)
	m.release()
	return done, errors.Join(errNoProgress, err)
}

func (m *attempt) progressing() bool {
	bounded := m.latest <= newtonGrowth*m.first
	return bounded && (m.lows.Since < m.patience || nonlinear.AtFloor(m.latest, m.field.Size()))
}

// release frees the memory. No step may follow.
func (m *attempt) release() { m.arena.Release() }
