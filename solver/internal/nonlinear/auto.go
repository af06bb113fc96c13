package nonlinear

import (
	"math"

	"github.com/masweep/masweep/solver/internal/mesh"
)

// Every window steps, the rate of convergence is compared with what would finish within
// localBudget steps. That many cost about as much as a solve by Newton's method.
const (
	window      = 50
	localBudget = 1200
)

// auto runs one method, and changes to another if that would take too long.
type auto struct {
	field  *mesh.Field
	limits Limits

	first, second Method // second is nil unless it is in use
	makeSecond    func() Method
	steps         int
	earlier       float64 // the update one window ago
}

// Auto returns a method that runs first while it is quick. It calls makeSecond at most once, which
// may return nil, and goes back to first if the second's linear solver fails.
func Auto(f *mesh.Field, first Method, makeSecond func() Method, limits Limits) Method {
	return &auto{field: f, limits: limits, first: first, makeSecond: makeSecond}
}

func (m *auto) Step() (Step, error) {
	if m.second != nil {
		if done, err := m.second.Step(); err == nil {
			return done, nil
		}
		m.second = nil
	}
	done, err := m.first.Step()
	if m.steps++; m.steps%window == 0 && m.makeSecond != nil {
		if m.earlier > 0 && m.tooSlow(done.UpdateNorm) {
			m.second, m.makeSecond = m.makeSecond(), nil
		}
		m.earlier = done.UpdateNorm
	}
	return done, err
}

func (m *auto) tooSlow(norm float64) bool {
	left := min(localBudget, m.limits.MaxIterations-window) - m.steps
	return !atFloor(norm, m.field.Size()) && norm*math.Pow(norm/m.earlier, float64(left)/window) > m.limits.Tol
}
