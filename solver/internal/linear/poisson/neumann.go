package poisson

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// A Neumann solves -Δv = b - mean(b) with mean(v) = 0, on m × m nodes that include the boundary,
// where v is reflected evenly. Means use the trapezoid rule. Its visitors get the pieces of a
// [Solver] with n = m, so the nodes are numbered from 1.
//
// The stages are those of a Solver, with cosines along x. The constant mode along x is singular;
// it is the rows' means, which solve a problem in y alone.
type Neumann struct {
	strips  *Solver
	hy      float64
	weights []float64 // of the trapezoid rule, in cells
	rows    []float64 // the integral of each row, in cells: of b, and then of v

	source, gather grid.Visitor
}

// NeumannMemory returns about how many bytes a [Neumann] takes.
func NeumannMemory(m, threads int) int64 {
	return mesh{n: m, reflected: true}.memory(threads) + 8*2*int64(m)
}

// NewNeumann prepares to solve on a mesh of m ≥ 3 nodes a side, with spacings hx and hy.
func NewNeumann(m int, hx, hy float64, t *team.Team, arena *grid.Arena) *Neumann {
	s := &Neumann{
		strips:  mesh{n: m, reflected: true}.newSolver(hx, hy, t, arena),
		hy:      hy,
		weights: grid.Aligned(m),
		rows:    make([]float64, m),
	}
	for j := range s.weights {
		s.weights[j] = 1
	}
	s.weights[0], s.weights[m-1] = 0.5, 0.5
	s.gather = s.gatherPiece
	return s
}

// Load begins a solve: source fills in b, once at every node.
func (s *Neumann) Load(source grid.Visitor) {
	strips := s.strips
	clear(s.rows)
	s.source = source
	strips.loadStrips(s.gather)
	strips.schur.solveModes()
	s.solveRows()
	for band := range strips.separators() {
		_, end := grid.BandRows(strips.n, band)
		strips.schur.separator(band)[0] = 2 * s.rows[end-2] / float64(strips.cells()) // sumModes halves it
	}
	strips.schur.sumModes()
}

// Mean returns the mean of the b that was loaded last.
func (s *Neumann) Mean() float64 { return s.strips.mean }

// Store ends the solve that Load began: sink receives v, once at every node.
func (s *Neumann) Store(sink grid.Visitor) { s.strips.Store(sink) }

func (s *Neumann) gatherPiece(values []float64, at grid.Piece) {
	s.source(values, at)
	var sum kernel.Squares
	kernel.Dot(values, s.weights[at.J-1:], &sum)
	s.rows[at.K-1] += sum.Sum()
	if at.K == len(s.rows) { // halving the last row's equation makes the Schur complement symmetric
		for j := range values {
			values[j] /= 2
		}
	}
}

// solveRows finds the mean of b, and turns the rows' integrals of b into those of v by summing twice.
func (s *Neumann) solveRows() {
	s.strips.mean = s.centreRows() / float64(s.strips.cells())
	var v, slope float64
	for k, b := range s.rows {
		s.rows[k] = s.hy * s.hy * v
		slope -= s.weights[k] * b
		v += slope
	}
	s.centreRows()
}

// centreRows subtracts the mean of the rows' integrals, and returns it.
func (s *Neumann) centreRows() float64 {
	var sum kernel.Squares
	kernel.Dot(s.rows, s.weights, &sum)
	mean := sum.Sum() / float64(s.strips.cells())
	for k := range s.rows {
		s.rows[k] -= mean
	}
	return mean
}
