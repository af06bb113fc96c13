// Package assembled holds the linear solvers that store their matrix in compressed rows, and so
// serve any mesh and any stencil.
package assembled

import (
	"unsafe"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

const rowBytes = float64(unsafe.Sizeof(mesh.Row{}))

type solver struct {
	system
	field   *mesh.Field
	points  []direct.Point
	spans   []span // of each row of the mesh
	x, b    []float64
	entries []entries // for each thread
	broken  error

	rows        []mesh.Row                                 // of each unknown, or one for all
	source      func(length int, at grid.Piece) []mesh.Row // nil for a constant matrix
	visitor     grid.Visitor
	load, store team.Job
	scale       team.Job
}

// A span is the first run of unknowns in a row: where it ends along x, and what to add to a place for its number.
type span struct{ end, offset int }

type entries struct {
	row []mesh.Entry
	_   [104]byte // keeps threads off each other's cache lines
}

// Laplacian returns a solver for -Δ. The fast solver is needed only as a preconditioner.
func Laplacian(f *mesh.Field, o linear.Options, fast linear.Solver) linear.Solver {
	s := newSolver(f, o, fast, !f.Curved())
	s.rows = []mesh.Row{f.LaplacianRow()}
	s.broken = s.set(s.row)
	return s
}

// Jacobian returns a solver for -J. At each Load it calls rows at every piece, right after the source.
func Jacobian(f *mesh.Field, o linear.Options, fast linear.Solver, rows func(length int, at grid.Piece) []mesh.Row) linear.Solver {
	s := newSolver(f, forJacobian(o), fast, false)
	s.rows = make([]mesh.Row, f.Unknowns())
	s.source = rows
	return s
}

func newSolver(f *mesh.Field, o linear.Options, fast linear.Solver, definite bool) *solver {
	size := f.Unknowns()
	s := &solver{
		field:   f,
		points:  make([]direct.Point, size),
		spans:   make([]span, f.Shape().Rows()),
		x:       f.Arena.Floats(size),
		b:       f.Arena.Floats(size),
		entries: make([]entries, f.Team.Size()),
	}
	f.Run(f.ByPieces(s.locatePiece))
	if o.UsesFast() {
		o.Iteration.Apply = s.preconditioner(fast)
	}
	s.system = newSystem(s.points, f.N, definite, o, f.Team, f.Arena)
	s.load = f.ByPieces(s.loadPiece)
	s.scale = s.scaleBlock
	s.store = f.ByPieces(s.storePiece)
	return s
}

// locatePiece sets the points of a piece, and adds it to its row's span if it continues that.
func (s *solver) locatePiece(length int, at grid.Piece) {
	first, place := s.field.Number(at.J, at.K), s.field.Place(at.J, at.K)
	for i := range length {
		s.points[first+i] = direct.Point{int32(at.J + i), int32(place[1]), int32(place[2])}
	}
	if r := &s.spans[at.K]; r.end == 0 || r.end == at.J {
		*r = span{end: at.J + length, offset: first - at.J}
	}
}

func (s *solver) loadPiece(length int, at grid.Piece) {
	s.visitor(s.piece(s.b, length, at), at)
	if s.source != nil {
		copy(s.rows[s.field.Number(at.J, at.K):], s.source(length, at))
	}
}

// scaleBlock scales a block of b as the matrix's rows are.
func (s *solver) scaleBlock(block, _ int) {
	from, to := sparse.BlockRange(block, len(s.b))
	for i := from; i < to; i++ {
		s.b[i] *= s.matrix.Scales[i]
	}
}

func (s *solver) storePiece(length int, at grid.Piece) { s.visitor(s.piece(s.x, length, at), at) }

// number is [mesh.Mesh.Number] for an unknown, and much quicker.
func (s *solver) number(j, row int) int {
	if r := s.spans[row]; j < r.end {
		return r.offset + j
	}
	return s.field.Number(j, row)
}

// piece returns a piece of a vector that holds the unknowns alone.
func (s *solver) piece(vector []float64, length int, at grid.Piece) []float64 {
	return vector[s.field.Number(at.J, at.K):][:length]
}

// preconditioner applies the fast solver to a residual whose scaling it has undone.
func (s *solver) preconditioner(fast linear.Solver) func(z, r []float64) {
	var result, residual []float64
	source := func(values []float64, at grid.Piece) {
		scales := s.piece(s.matrix.Scales, len(values), at)
		for i, r := range s.piece(residual, len(values), at) {
			values[i] = r / scales[i]
		}
	}
	sink := func(values []float64, at grid.Piece) { copy(s.piece(result, len(values), at), values) }
	return func(z, r []float64) {
		result, residual = z, r
		if _, err := fast.Load(source); err != nil {
			s.broken = err
			clear(z) // which ends the iteration
			return
		}
		fast.Store(sink)
	}
}

// row gives the entries of unknown i. Zeros are left out, as they would only cause fill.
func (s *solver) row(i, thread int, into *sparse.Sum) {
	f, p := s.field, s.points[i]
	j, k := int(p[0]), int(p[1])+int(p[2])*(f.N+2)
	operator := &s.rows[0]
	if s.source != nil {
		operator = &s.rows[i]
	}
	own := &s.entries[thread]
	own.row = f.Entries(own.row[:0], operator, j, k)
	into.Add(int32(i), own.row[0].Weight)
	for _, e := range own.row[1:] {
		if e.Weight != 0 {
			into.Add(int32(s.number(e.J, e.K)), e.Weight)
		}
	}
}

func (s *solver) Load(source grid.Visitor) (steps int, err error) {
	s.visitor = source
	s.field.Run(s.load)
	if s.source != nil {
		s.broken = s.set(s.row)
	}
	if s.broken != nil {
		return 0, s.broken
	}
	s.field.Team.Run(sparse.Blocks(len(s.b)), s.scale)
	steps, err = s.solve(s.x, s.b)
	if s.broken != nil { // the preconditioner failed
		return steps, s.broken
	}
	return steps, err
}

func (s *solver) Store(sink grid.Visitor) {
	s.visitor = sink
	s.field.Run(s.store)
}
