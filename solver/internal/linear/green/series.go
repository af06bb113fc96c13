package green

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Series sums the series as four matrix products, V = S·(W ∘ (Sᵀ·B·S))·Sᵀ, where S holds the
// sines and W the weights of the modes. A solve takes O(n²·min(M, n)).
type Series struct {
	team   *team.Team
	passes []pass
	x, b   []float64
}

// NewSeries prepares for n × n unknowns with spacings hx and hy, and modes ≥ 1 a side.
func NewSeries(n, modes int, hx, hy float64, t *team.Team, arena *grid.Arena) *Series {
	m := min(modes, n)
	w := weights(n, modes, hx, hy, t, arena)
	byNode, byMode := waves(math.Sin, n, 1, n, m, t, arena)
	nodes, half, spectrum := newMatrix(n, n, arena), newMatrix(n, m, arena), newMatrix(m, m, arena)
	s := &Series{team: t}
	s.passes = []pass{
		{n, func(k, _ int) { copy(nodes.row(k), s.b[k*n:]) }},
		product(half, nodes, byNode),
		product(spectrum, byMode, half),
		{m, func(q, _ int) { floats.Mul(spectrum.row(q), w.row(q)) }},
		product(half, byNode, spectrum),
		product(nodes, half, byMode),
		{n, func(k, _ int) { copy(s.x[k*n:], nodes.row(k)) }},
	}
	return s
}

// SeriesMemory returns the peak bytes of a [Series].
func SeriesMemory(n, modes int) int64 {
	m := min(modes, n)
	return overhead + 8*int64(wavesSize(n, n, m)+matrixSize(n, n)+matrixSize(n, m)+2*matrixSize(m, m))
}

// Solve sets x to v. It allocates nothing, and returns 0 and the team's error.
func (s *Series) Solve(x, b []float64) (steps int, err error) {
	s.x, s.b = x, b
	for _, p := range s.passes {
		p.run(s.team)
	}
	return 0, s.team.Err()
}
