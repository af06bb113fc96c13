package solver

import "github.com/masweep/masweep/solver/internal/poisson"

// A linearSolver solves -Δv = b with v = 0 on the boundary. The solve is in two halves, so that
// a method can scale v by what it learnt while computing b. Both visit each interior node once,
// by the bands and pieces of package poisson.
type linearSolver interface {
	// load reads b from source, and returns the number of iterative steps that the solve took.
	load(source poisson.Visitor) (steps int, err error)
	// store passes v to sink.
	store(sink poisson.Visitor)
}

// dst is the exact solver.
type dst struct{ *poisson.Solver }

func newDST(sys *system, _ Settings) linearSolver { return dst{sys.poisson()} }

func (d dst) load(source poisson.Visitor) (int, error) {
	d.Load(source)
	return 0, nil
}

func (d dst) store(sink poisson.Visitor) { d.Store(sink) }

// lscheme is the paper's Algorithms 1 and 2: -Δv = ρ/Λ with Λ = min(η·max |λ₊|, LambdaMax).
type lscheme struct {
	sys            *system
	linear         linearSolver
	eta, lambdaMax float64

	scale            float64 // 1/Λ
	residual, update poisson.Visitor
}

func newLScheme(sys *system, s Settings) stepper {
	m := &lscheme{sys: sys, linear: linearSolvers[s.Linear](sys, s), eta: s.Eta, lambdaMax: s.LambdaMax}
	m.residual = sys.residual
	m.update = func(v []float64, at piece) { sys.add(v, m.scale, at) }
	return m
}

func (m *lscheme) step() (Step, error) {
	steps, err := m.linear.load(m.residual)
	residual, largest, _ := m.sys.takeExtrema()
	if err != nil {
		return Step{}, err
	}
	lambda := m.eta * largest
	if m.lambdaMax > 0 {
		lambda = min(lambda, m.lambdaMax)
	}
	m.scale = 1 / lambda
	if residual == 0 {
		m.scale = 0 // u is a root, and Λ may be zero too
	}
	m.linear.store(m.update)
	return Step{UpdateNorm: m.sys.takeNorm(), ResidualMax: residual, Lambda: lambda, InnerIterations: steps}, nil
}
