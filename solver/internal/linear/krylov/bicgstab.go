package krylov

import (
	"math"

	"github.com/masweep/masweep/solver/internal/kernel"
)

// BiCGStabVectors is the number of vectors that [NewBiCGStab] allocates.
const BiCGStabVectors = 6

// orthogonal is the cosine between the residual and its shadow below which rounding rules the recurrence.
const orthogonal = 1e-12

type biCGStab struct {
	*Solver
	shadow, p, v, t, z []float64
}

// NewBiCGStab returns the stabilised biconjugate gradients of van der Vorst, which need no
// symmetry. A step is one product with A, as in [NewCG], and the residual is tested in the same way.
func NewBiCGStab(c Config) *Solver {
	s := newSolver(c, "biconjugate gradients")
	s.method = &biCGStab{Solver: s, shadow: s.vector(), p: s.vector(), v: s.vector(), t: s.vector(), z: s.vector()}
	return s
}

func (m *biCGStab) iterate(x []float64) (steps int, err error) {
	r, residual := m.b, m.normB
	var rho, alpha, omega, normShadow float64
	for !m.converged(residual) {
		if err := m.check(steps, residual); err != nil {
			return steps, err
		}
		next := m.dot(m.shadow, r)
		if omega != 0 && math.Abs(next) > orthogonal*residual*normShadow {
			m.add(m.p, -omega, m.v)
			m.redirect(m.p, next/rho*alpha/omega, r)
			rho = next
		} else { // start afresh from this residual
			m.scale(m.shadow, 1, r)
			m.scale(m.p, 1, r)
			rho, normShadow = residual*residual, residual
		}
		z := m.precondition(m.z, m.p)
		m.A.Multiply(m.v, z)
		steps++
		alpha = rho / m.dot(m.shadow, m.v)
		if !kernel.Finite(alpha) {
			return steps, m.breakdown(steps)
		}
		m.add(x, alpha, z)
		residual = m.reduce(r, alpha, m.v)
		if m.converged(residual) {
			break
		}
		z = m.precondition(m.z, r)
		m.A.Multiply(m.t, z)
		steps++
		omega = m.dot(m.t, r) / m.dot(m.t, m.t)
		if !kernel.Finite(omega) {
			return steps, m.breakdown(steps)
		}
		m.add(x, omega, z)
		residual = m.reduce(r, omega, m.t)
	}
	return steps, nil
}
