package krylov

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	restart = 30

	// GMRESVectors is the number of vectors that [NewGMRES] allocates.
	GMRESVectors = restart + 3

	// Classical Gram-Schmidt reads the basis only twice a step, but loses orthogonality as the
	// residual falls. So a cycle ends once it has reduced the residual by this factor.
	cycleGain = 1e-7

	// The first steps of a cycle keep M⁻¹ of their basis vector in the far end of the basis. A cycle
	// that ends within them then needs no further call of the preconditioner.
	keptSteps = restart / 2

	// With a preconditioner, the memory for so many steps is touched beforehand, and for more if there are threads to spare.
	usualSteps, threadsPerStep = 6, 2

	stall = 0.999 // a cycle that leaves more of the residual than this is the last
)

type gmres struct {
	*Solver
	basis    [restart + 1][]float64
	z        []float64
	small    LeastSquares
	solution [restart]float64 // of the small problem

	dots             [][restart]float64 // for each block
	weights          []float64
	project, combine team.Job
}

// NewGMRES returns GMRES(30) on A·M⁻¹, whose residual is that of A·x = b.
func NewGMRES(c Config) *Solver {
	s := newSolver(c, "gmres")
	m := &gmres{Solver: s, z: s.vector(), dots: make([][restart]float64, len(s.partial))}
	for i := range keptSteps { // in the order of use, so that short cycles touch few pages
		m.basis[i], m.basis[restart-i] = s.vector(), s.vector()
	}
	m.basis[keptSteps] = s.vector()
	if c.Precondition != nil {
		steps := min(usualSteps+c.Team.Size()/threadsPerStep, keptSteps)
		grid.Touch(c.Team, slices.Concat(m.basis[:steps], m.basis[len(m.basis)-steps:])...)
	}
	m.project, m.combine = m.projectBlock, m.combineBlock
	s.method = m
	return s
}

func (m *gmres) iterate(x []float64) (steps int, err error) {
	r, residual, previous := m.b, m.normB, math.Inf(1)
	for !m.settled(x, residual, previous) {
		if err := m.check(steps, residual); err != nil {
			return steps, err
		}
		if residual > stall*previous {
			return steps, fmt.Errorf("gmres stalled at a relative residual of %.2g after %d steps", residual/m.normB, steps)
		}
		m.scale(m.basis[0], 1/residual, r)
		m.small.Start(residual)
		goal := max(m.goal, cycleGain*residual)
		for m.small.Steps() < restart && steps < m.MaxSteps && m.small.Norm() > goal {
			steps++
			extended := m.extend()
			if !extended || m.Team.Err() != nil {
				return steps, m.breakdown(steps)
			}
		}
		m.update(x)
		r = m.basis[0]
		m.A.Residual(r, m.b, x)
		previous, residual = residual, m.norm(r)
	}
	return steps, nil
}

// extend does the Arnoldi step from the last vector of the basis, and reports whether it could.
func (m *gmres) extend() bool {
	k := m.small.Steps()
	next, h := m.basis[k+1], m.small.Column()
	z := m.z
	if k < keptSteps {
		z = m.kept(k)
	}
	m.A.Multiply(next, m.precondition(z, m.basis[k]))
	m.weights = h
	m.Team.Run(len(m.partial), m.project)
	clear(h)
	for block := range m.dots {
		floats.Add(h, m.dots[block][:k+1])
	}
	length := m.subtract(h)
	if length > 0 {
		m.scale(next, 1/length, next)
	}
	m.small.Rotate(length)
	return kernel.Finite(m.small.Norm())
}

func (m *gmres) kept(k int) []float64 { return m.basis[restart-k] }

// update adds the least-squares solution to x.
func (m *gmres) update(x []float64) {
	k := m.small.Steps()
	y := m.solution[:k]
	m.small.Solution(y)
	if m.Precondition != nil && k <= keptSteps {
		for i, weight := range y {
			m.add(x, weight, m.kept(i))
		}
		return
	}
	m.zero(m.basis[k])
	m.subtract(y)
	m.add(x, -1, m.precondition(m.z, m.basis[k]))
}

// subtract takes a combination of the first basis vectors from the next, and returns its norm.
func (m *gmres) subtract(weights []float64) float64 {
	m.weights = weights
	m.Team.Run(len(m.partial), m.combine)
	return math.Sqrt(m.total())
}

func (m *gmres) projectBlock(block, _ int) {
	next := part(m.basis[len(m.weights)], block)
	for i := range m.weights {
		m.dots[block][i] = floats.Dot(next, part(m.basis[i], block))
	}
}

func (m *gmres) combineBlock(block, _ int) {
	next := part(m.basis[len(m.weights)], block)
	for i, weight := range m.weights {
		floats.AddScaled(next, -weight, part(m.basis[i], block))
	}
	m.partial[block] = floats.Dot(next, next)
}
