// Package rectangle holds the linear solvers of a rectangle in two dimensions, whose matrices
// have five or nine points. Its fast Poisson solver is fused with the passes of the iteration.
//
// Package assembled could solve the same systems, but a rectangle's own matrix needs no indices,
// the Laplacian's needs no weights either, and its dissection is known beforehand. At n = 300,
// compressed rows take 2 to 4 times as long for conjugate gradients (plain, with ILU or with
// algebraic multigrid), and 1.7 to 3 times as long for LU.
package rectangle

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/green"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// Solvers makes the linear solvers of one field.
type Solvers struct {
	field *mesh.Field
	fast  *poisson.Solver // made on demand, and shared by the guess and the method
}

// New allocates nothing large.
func New(f *mesh.Field) *Solvers { return &Solvers{field: f} }

// Memory returns the bytes of a solver for the Laplacian or a Jacobian, beside the fast solver's.
func Memory(n int, jacobian bool, o linear.Options) (bytes int64) {
	const buffers, fivePoints, corners = 2, 5, 4 // in vectors
	vector := 8 * int64(n) * int64(n)
	switch o.Kind {
	case linear.Series:
		bytes = buffers*vector + green.SeriesMemory(n, max(o.Modes, 1))
	case linear.DenseSeries:
		bytes = buffers*vector + min(green.DenseMemory(n, max(o.Modes, 1)), math.MaxInt64/2)
	case linear.Direct:
		bytes = (buffers+fivePoints)*vector + direct.Memory(n, jacobian)
	case linear.Iterative:
		bytes = (buffers+fivePoints)*vector + iterative.Memory(n, jacobian, o.Iteration)
	}
	if jacobian {
		bytes += corners * vector
	}
	return bytes
}

func (s *Solvers) poisson() *poisson.Solver {
	if f := s.field; s.fast == nil {
		s.fast = poisson.New(f.N, f.H[0], f.H[1], f.Team, f.Arena)
	}
	return s.fast
}

// Laplacian returns a solver for -Δ.
func (s *Solvers) Laplacian(o linear.Options) linear.Solver {
	f := s.field
	switch o.Kind {
	case linear.Fast:
		return linear.Exact(s.poisson())
	case linear.Series:
		return newBuffered(f, green.NewSeries(f.N, o.Modes, f.H[0], f.H[1], f.Team, f.Arena).Solve)
	case linear.DenseSeries:
		return newBuffered(f, green.NewDense(f.N, o.Modes, f.H[0], f.H[1], f.Team, f.Arena).Solve)
	}
	w := kernel.NewWeights(f.H[0], f.H[1])
	matrix := stencil.New(f.N, false, f.Arena.Floats)
	matrix.Definite = true
	f.Team.Run(f.N, func(k, _ int) { matrix.SetLaplacian(k, w.XX, w.YY) })
	solver := s.matrixSolver(o)
	if err := solver.SetMatrix(matrix); err != nil {
		return newBuffered(f, func(_, _ []float64) (int, error) { return 0, err })
	}
	return newBuffered(f, solver.Solve)
}

// Jacobian returns a solver for -J. At each Load it calls rows at every piece, right after the source.
func (s *Solvers) Jacobian(o linear.Options, rows mesh.RowSource) linear.Solver {
	f := s.field
	matrix := stencil.New(f.N, true, f.Arena.Floats)
	solver := s.matrixSolver(o)
	b := newBuffered(f, func(x, b []float64) (int, error) {
		if err := solver.SetMatrix(matrix); err != nil {
			return 0, err
		}
		return solver.Solve(x, b)
	})
	b.assemble = func(length int, at grid.Piece) { SetRows(matrix, rows(length, at), at) }
	return b
}

// SetRows sets a piece of a nine-point matrix to the negated rows of the centred scheme.
func SetRows(m *stencil.Matrix, rows []mesh.Row, at grid.Piece) {
	var w [3][3][]float64
	for dk := range 3 {
		for dj := range 3 {
			w[dk][dj] = stencil.Flat(m.Weights[dk][dj], m.N, len(rows), at)
		}
	}
	for i := range rows {
		r := &rows[i]
		xx, yy, xy := r.Weight[0], r.Weight[1], r.Weight[2]
		x, y := r.Slope[0], r.Slope[1]
		w[2][0][i], w[2][1][i], w[2][2][i] = xy, -yy-y, -xy
		w[1][0][i], w[1][1][i], w[1][2][i] = -xx+x, 2*(xx+yy), -xx-x
		w[0][0][i], w[0][1][i], w[0][2][i] = -xy, -yy+y, xy
	}
	endsRow := at.J+len(rows) > m.N
	if endsRow {
		m.Trim(at.K - 1)
	}
}

// A MatrixSolver solves for x from b, which are flat vectors.
type MatrixSolver interface {
	SetMatrix(*stencil.Matrix) error
	Solve(x, b []float64) (steps int, err error)
}

func (s *Solvers) matrixSolver(o linear.Options) MatrixSolver {
	f := s.field
	if o.Kind == linear.Direct {
		return direct.New(f.N, f.Team, f.Arena)
	}
	if o.UsesFast() {
		fast := s.poisson()
		o.Iteration.Apply = func(z, r []float64) { fast.Solve(z, r, f.N) }
	}
	return iterative.New(f.N, o.Iteration, f.Team, f.Arena)
}

// buffered makes a [linear.Solver] of a function on flat vectors.
type buffered struct {
	field    *mesh.Field
	solve    func(x, b []float64) (steps int, err error)
	assemble func(length int, at grid.Piece) // nil for a constant matrix
	v, b     []float64

	visitor     grid.Visitor
	load, store team.Job
}

func newBuffered(f *mesh.Field, solve func(x, b []float64) (int, error)) *buffered {
	l := &buffered{field: f, solve: solve, v: f.Arena.Floats(f.N * f.N), b: f.Arena.Floats(f.N * f.N)}
	l.load = f.ByPieces(func(length int, at grid.Piece) {
		l.visitor(stencil.Flat(l.b, f.N, length, at), at)
		if l.assemble != nil {
			l.assemble(length, at)
		}
	})
	l.store = f.ByPieces(func(length int, at grid.Piece) { l.visitor(stencil.Flat(l.v, f.N, length, at), at) })
	return l
}

func (l *buffered) Load(source grid.Visitor) (int, error) {
	l.visitor = source
	l.field.Run(l.load)
	return l.solve(l.v, l.b)
}

func (l *buffered) Store(sink grid.Visitor) {
	l.visitor = sink
	l.field.Run(l.store)
}
