package nonlinear

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
)

// newton solves -J·v = F, undamped, where J is the Jacobian of the residual F.
type newton struct {
	sys    System
	form   kernel.Form
	linear linear.Solver
	update grid.Visitor

	chordGain      float64
	latest, before float64 // the norms of the last two updates
}

// Newton returns Newton's method on det D²u - f.
func Newton(sys System, o Options) Method { return newNewton(sys, kernel.Determinant(), o) }

// NewtonSqrt returns Newton's method on the residual of [Local], whose Jacobian is always elliptic.
func NewtonSqrt(sys System, o Options) Method {
	m := newNewton(sys, kernel.SquareRoot(), o)
	if sys, ok := sys.(Damped); ok {
		return newDamped(sys, m)
	}
	return m
}

func newNewton(sys System, form kernel.Form, o Options) *newton {
	field := sys.Iterate()
	update := func(v []float64, at grid.Piece) { field.Add(v, 1, at) }
	return &newton{sys: sys, form: form, linear: sys.Jacobian(o.Linear), update: update, chordGain: o.ChordGain}
}

// load keeps the Jacobian while the updates fall fast, as it then hardly changes: the chord method.
func (m *newton) load() (steps int, err error) {
	source := m.sys.Source(m.form)
	if kept, ok := m.linear.(linear.Reloader); ok && m.latest < m.chordGain*m.before {
		return kept.Reload(source)
	}
	return m.linear.Load(source)
}

func (m *newton) Step() (Step, error) {
	steps, err := m.load()
	found := m.sys.TakeExtrema()
	done := Step{UpdateNorm: math.NaN(), ResidualMax: found.Residual, Lambda: math.NaN()}
	if math.IsNaN(found.Residual) {
		return done, nil
	}
	if found.Residual == 0 && found.Low == 0 {
		done.UpdateNorm = 0 // u is a root already, where J may be singular
		return done, nil
	}
	done.InnerIterations = steps
	if err != nil {
		return done, err
	}
	m.linear.Store(m.update)
	done.UpdateNorm = m.sys.Iterate().TakeNorm()
	m.before, m.latest = m.latest, done.UpdateNorm
	return done, nil
}
