package krylov

import "github.com/masweep/masweep/solver/internal/kernel"

// CGVectors is the number of vectors that [NewCG] allocates.
const CGVectors = 3

type cg struct {
	*Solver
	p, q []float64 // the direction; A·p and M⁻¹r by turns
}

// NewCG returns the conjugate gradients of Hestenes and Stiefel. As usual, the residual that it
// tests comes from the recurrence, which departs from the true one only at the rounding floor.
// It carries on where A is not symmetric or not definite, and may then fail.
func NewCG(c Config) *Solver {
	s := newSolver(c, "conjugate gradients")
	s.method = &cg{Solver: s, p: s.vector(), q: s.vector()}
	return s
}

func (m *cg) iterate(x []float64) (steps int, err error) {
	r, residual := m.b, m.normB
	var previous float64 // rho at the last step
	for ; !m.converged(residual); steps++ {
		if m.BestEffort && steps == m.MaxSteps {
			break
		}
		if err := m.check(steps, residual); err != nil {
			return steps, err
		}
		z := m.precondition(m.q, r)
		rho := residual * residual
		if m.Precondition != nil {
			rho = m.dot(r, z)
		}
		if steps == 0 {
			m.scale(m.p, 1, z)
		} else {
			m.redirect(m.p, rho/previous, z)
		}
		alpha := rho / m.A.Multiply(m.q, m.p)
		if alpha == 0 || !kernel.Finite(alpha) {
			return steps, m.breakdown(steps + 1)
		}
		m.add(x, alpha, m.p)
		residual = m.reduce(r, alpha, m.q)
		previous = rho
	}
	return steps, nil
}
