package krylov

// StationaryVectors is the number of vectors that [NewStationary] allocates.
const StationaryVectors = 3

type stationary struct {
	*Solver
	r, z []float64
}

// NewStationary returns the iteration x += M⁻¹(b - A·x).
func NewStationary(c Config) *Solver {
	s := newSolver(c, "the stationary iteration")
	s.method = &stationary{Solver: s, r: s.vector(), z: s.vector()}
	return s
}

func (m *stationary) iterate(x []float64) (steps int, err error) {
	r, residual, previous := m.b, m.normB, m.normB
	for ; !m.settled(x, residual, previous); steps++ {
		if err := m.check(steps, residual); err != nil {
			return steps, err
		}
		m.add(x, 1, m.precondition(m.z, r))
		r = m.r
		m.A.Residual(r, m.b, x)
		previous, residual = residual, m.norm(r)
	}
	return steps, nil
}
