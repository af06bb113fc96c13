package laguerre

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/amg"
	"github.com/masweep/masweep/solver/internal/linear/krylov"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/team"
)

const (
	// A rough linear solve does as well as an exact one, since the linear model is rough too.
	linearTol, linearSteps = 1e-2, 30

	doubtWeight = 30    // of a site's doubt, beside its relative excess
	leastShift  = 1e-10 // of the diagonal, relative to a site's scale; it keeps the matrix definite

	sufficientFall = 0.1 // the share of the energy's first-order fall that a step must achieve
	maxHalvings    = 20

	// The damping is divided by one of these after a whole step. Once a step has fallen short, the
	// damping is near the least that serves, and to lower it fast would make every other step fail.
	firstRelief, laterRelief = 4, 2
)

// newton is Newton's method on the cells' masses, damped after Levenberg and Marquardt.
//
// The Jacobian J is the Laplacian of the hull's edges, and it is singular at an empty cell. So a
// site that is far from its mass, or where the linear model has failed, is tied to its neighbours
// by a stiffness λ. That lets cells be empty, where the textbook's damping takes hundreds of short steps.
type newton struct {
	diagram
	heights, step []float64

	damping   float64 // multiplies every stiffness
	relief    float64
	doubt     []float64 // how far the linear model has lately missed at each site, from 0 to 1
	stiffness []float64
	predicted []float64 // the excess after a whole step, by the linear model

	matrix    *sparse.Rows
	hierarchy *amg.Hierarchy
	cg        *krylov.Solver
}

// newNewton takes a height for every cell of the mesh.
func newNewton(s *sites, g *picture, guess []float64, t *team.Team, arena *grid.Arena) *newton {
	count := len(s.places)
	perSite := func() []float64 { return arena.Floats(count) }
	m := &newton{
		diagram: newDiagram(newHull(s, g.w, t), g),
		heights: perSite(), step: perSite(), damping: 1, relief: firstRelief,
		doubt: perSite(), stiffness: perSite(), predicted: perSite(),
		matrix: sparse.NewSymmetricRows(count, t, arena), hierarchy: amg.New(count, t, arena),
	}
	m.hierarchy.Irregular = true
	m.cg = krylov.NewCG(krylov.Config{
		A: m.matrix, Precondition: m.hierarchy.Apply, Tol: linearTol, MaxSteps: linearSteps, BestEffort: true, Team: t, Arena: arena,
	})
	for i, at := range s.places {
		m.heights[i] = guess[int(at.k)*s.cells+int(at.j)]
	}
	m.evaluate(m.heights, m.step, 0)
	return m
}

// Step implements [nonlinear.Method].
func (m *newton) Step() (nonlinear.Step, error) {
	done := nonlinear.Step{ResidualMax: m.worst, Lambda: math.NaN()}
	var err error
	if done.InnerIterations, err = m.solve(); err != nil {
		return done, err
	}
	t := m.search()
	if t == 1 {
		m.damping /= m.relief
	} else {
		m.damping /= t
		m.relief = laterRelief
	}
	done.UpdateNorm = m.misplaced
	return done, nil
}

// scale returns the typical size of a site's row of J.
func (m *newton) scale(site int) float64 {
	return math.Sqrt(m.hull.sites.mass[site] * m.picture.squared)
}

// solve sets the step, and returns the number of conjugate gradients that it took.
func (m *newton) solve() (int, error) {
	h := m.hull
	h.byBlocks(func(_, from, to int) {
		for i := from; i < to; i++ {
			m.heights[i] = h.vertices[i].height // hidden sites have been lowered
			mass, excess := h.sites.mass[i], m.excess[i]
			relative := math.Abs(excess) / max(mass, mass+excess)
			m.stiffness[i] = m.damping * m.scale(i) * (relative + doubtWeight*m.doubt[i])
		}
	})
	if err := m.matrix.Set(m.row); err != nil {
		return 0, err
	}
	if err := m.hierarchy.Set(m.matrix); err != nil {
		return 0, err
	}
	return m.cg.Solve(m.step, m.excess)
}

// row adds the entries of a site's row of J, and those of its stiffness.
func (m *newton) row(site, _ int, entries *sparse.Sum) {
	entries.Append(int32(site), m.shift(site))
	for s := m.hull.star(site); s.next(); {
		if weight := m.weightAt(&s); weight > 0 {
			entries.Append(s.neighbour(), -weight)
			entries.AddToFirst(weight)
		}
	}
	for side, other := range &m.hull.sites.beside[site] {
		if weight := m.tie(site, side); weight > 0 {
			entries.Add(other, -weight)
			entries.AddToFirst(weight)
		}
	}
}

// shift returns what the stiffness adds to a site's diagonal alone.
func (m *newton) shift(site int) float64 {
	return m.stiffness[site]/float64(m.hull.sites.cells) + leastShift*m.scale(site)
}

// tie returns the weight that joins a site to the next one on a side, or 0 if there is none. It reaches
// across gaps: a lone site in the black would otherwise take huge steps, and force all others to take short ones.
func (m *newton) tie(site, side int) float64 {
	sites, w := m.hull.sites, &m.picture.w
	other := sites.beside[site][side]
	at, there := sites.places[site], sites.places[other]
	if there == at {
		return 0
	}
	along, across, gap := w[0], w[1], there.j-at.j
	if gap == 0 {
		along, across, gap = w[1], w[0], there.k-at.k
	}
	return across * max(m.stiffness[site], m.stiffness[other]) / (along * math.Abs(float64(gap)))
}

// search halves the step until the energy or the misplaced mass falls enough, and returns the share that it took.
func (m *newton) search() float64 {
	energy, misplaced := m.energy, m.misplaced
	fall := floats.Dot(m.step, m.excess)
	m.predict()
	t := 1.0
	m.evaluate(m.heights, m.step, t)
	m.updateDoubt()
	for range maxHalvings {
		if m.energy < energy-sufficientFall*t*fall || m.misplaced < (1-t/2)*misplaced || m.hull.team.Err() != nil {
			break
		}
		t /= 2
		m.evaluate(m.heights, m.step, t)
	}
	return t
}

// predict sets the excess less J·step. J is the matrix without its stiffness.
func (m *newton) predict() {
	m.matrix.Residual(m.predicted, m.excess, m.step)
	m.hull.byBlocks(func(_, from, to int) {
		for i := from; i < to; i++ {
			m.predicted[i] += m.shift(i) * m.step[i]
			for side, other := range &m.hull.sites.beside[i] {
				m.predicted[i] += m.tie(i, side) * (m.step[i] - m.step[other])
			}
		}
	})
}

// updateDoubt follows a whole step.
func (m *newton) updateDoubt() {
	m.hull.byBlocks(func(_, from, to int) {
		for i := from; i < to; i++ {
			miss := min(math.Abs(m.excess[i]-m.predicted[i])/m.hull.sites.mass[i], 1)
			m.doubt[i] = max(m.doubt[i]/2, miss*miss)
		}
	})
}
