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
	return &newton{sys, form, sys.Jacobian(o.Linear), func(v []float64, at grid.Piece) { field.Add(v, 1, at) }}
}

func (m *newton) Step() (Step, error) {
	steps, err := m.linear.Load(m.sys.Source(m.form))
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
	return done, nil
}
