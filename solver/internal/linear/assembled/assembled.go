// Package assembled holds the linear solvers that store their matrix in compressed rows, and so
// serve any mesh and any stencil.
package assembled

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

// noBand is the band of a piece that is not part of a pass by bands.
const noBand = -1

type solver struct {
	system
	field   *mesh.Field
	points  []direct.Point
	spans   []span // of each row of the mesh
	x, b    []float64
	threads []scratch
	broken  error

	regular []bool // of each unknown: all its arms reach unknowns
	steps   []step // for each of the mesh's vectors

	constant    mesh.Row       // the operator at every unknown, unless there is a source
	source      mesh.RowSource // nil for a constant matrix
	visitor     grid.Visitor
	load, store team.Job
	scale       team.Job
}

// A span is the first run of unknowns in a row: where it ends along x, and what to add to a place for its number.
type span struct{ end, offset int }

// A step is how far a vector advances along x, and in rows.
type step struct{ j, k int }

// A scratch is what a thread keeps from one row of the matrix to the next.
type scratch struct {
	entries   []mesh.Entry
	operators []mesh.Row // what is left of the latest piece's
	_         [80]byte   // keeps threads off each other's cache lines
}

// Laplacian returns a solver for -Δ. The fast solver is needed only as a preconditioner.
func Laplacian(f *mesh.Field, o linear.Options, fast linear.Solver) linear.Solver {
	s := newSolver(f, o, fast, !f.Curved())
	s.constant = f.LaplacianRow()
	s.broken = s.set(s.row)
	return s
}

// Jacobian returns a solver for -J. At each Load it calls rows at every piece, right after the source.
// Its pieces follow the blocks of the matrix, so neither function may keep anything by band.
func Jacobian(f *mesh.Field, o linear.Options, fast linear.Solver, rows mesh.RowSource) linear.Solver {
	s := newSolver(f, forJacobian(o), fast, false)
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
		threads: make([]scratch, f.Team.Size()),
		regular: make([]bool, size),
	}
	reach := 0
	for _, e := range f.Vectors {
		s.steps = append(s.steps, step{e[0], e[1] + e[2]*(f.N+2)})
		reach = max(reach, slices.Max(e[:]), -slices.Min(e[:]))
	}
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		s.locatePiece(length, at)
		s.markRegular(reach, length, at)
	}))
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

// markRegular finds the unknowns of a piece that are not cut, and lie further from the box than the vectors reach.
func (s *solver) markRegular(reach, length int, at grid.Piece) {
	f := s.field
	first := f.Number(at.J, at.K)
	nearBox := func(place int32) bool { return int(place) <= reach || int(place) > f.N-reach }
	f.Segments(length, at, func(from, to int, cut *mesh.Cut) {
		for i := first + from; i < first+to; i++ {
			s.regular[i] = cut == nil && !slices.ContainsFunc(s.points[i][:f.Dim], nearBox)
		}
	})
}

func (s *solver) loadPiece(length int, at grid.Piece) {
	s.visitor(s.piece(s.b, length, at), at)
}

// nextOperator returns that of unknown i, in row k of the mesh. A thread asks for those of a block in order,
// and loads each piece as it comes to it, so that no operator needs to be stored.
func (s *solver) nextOperator(i, k, thread int) *mesh.Row {
	own := &s.threads[thread]
	if i%sparse.BlockRows == 0 || len(own.operators) == 0 {
		_, end := sparse.BlockRange(i/sparse.BlockRows, len(s.b))
		longest := min(end-i, grid.MaxPiece)
		length, next := 0, s.points[i]
		for length < longest && s.points[i+length] == next {
			length++
			next[0]++
		}
		at := grid.Piece{J: int(s.points[i][0]), K: k, Band: noBand, Thread: thread}
		s.visitor(s.b[i:][:length], at)
		own.operators = s.source(length, at)
	}
	operator := &own.operators[0]
	own.operators = own.operators[1:]
	return operator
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
	operator := &s.constant
	if s.source != nil {
		operator = s.nextOperator(i, k, thread)
	}
	if s.regular[i] && operator.Slope == [3]float64{} {
		s.regularRow(i, j, k, operator, into)
		return
	}
	own := &s.threads[thread]
	own.entries = f.Entries(own.entries[:0], operator, j, k)
	into.Append(int32(i), own.entries[0].Weight)
	for _, e := range own.entries[1:] {
		if e.Weight != 0 {
			into.Append(int32(s.number(e.J, e.K)), e.Weight)
		}
	}
}

// regularRow is row for second differences alone, at a regular unknown.
func (s *solver) regularRow(i, j, k int, operator *mesh.Row, into *sparse.Sum) {
	into.Append(int32(i), 0)
	diagonal := 0.0
	for term, vector := range operator.Vector[:operator.Terms] {
		weight, e := operator.Weight[term], s.steps[vector]
		if weight != 0 {
			diagonal += 2 * weight
			into.Append(int32(s.number(j+e.j, k+e.k)), -weight)
			into.Append(int32(s.number(j-e.j, k-e.k)), -weight)
		}
	}
	into.AddToFirst(diagonal)
}

func (s *solver) Load(source grid.Visitor) (steps int, err error) {
	if s.source == nil {
		return s.Reload(source)
	}
	s.visitor = source
	s.broken = s.set(s.row)
	return s.solveLoaded()
}

// Reload implements [linear.Reloader].
func (s *solver) Reload(source grid.Visitor) (steps int, err error) {
	s.visitor = source
	s.field.Run(s.load)
	return s.solveLoaded()
}

func (s *solver) solveLoaded() (steps int, err error) {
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
