// Package multigrid solves linear systems that couple each unknown of a mesh to its nearest
// neighbours, on any domain, in two or three dimensions and at any n. The coarse matrices come from
// the fine one alone. Results are bit-identical for any number of threads.
package multigrid

import (
	"errors"
	"math/bits"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/team"
)

const maxCycles = 100

// OneCycle is the tolerance that asks for a single cycle, which is linear in the right-hand side.
const OneCycle = 1

// Offsets lists a node and the neighbours that differ from it along at most the given number of axes.
// They are in the order of the nodes.
func Offsets(dim, axes int) (offsets []Offset) {
	alongZ := []int{0}
	if dim == 3 {
		alongZ = []int{-1, 0, 1}
	}
	for _, l := range alongZ {
		for k := -1; k <= 1; k++ {
			for j := -1; j <= 1; j++ {
				if o := (Offset{j, k, l}); o.axes() <= axes {
					offsets = append(offsets, o)
				}
			}
		}
	}
	return offsets
}

// Rows sets the matrix at a piece: weights holds a slice for each offset. A node's own weight must be
// positive. Those of nodes that are no unknowns must be zero, unless they lie beyond all of their row's.
type Rows func(weights [][]float64, at grid.Piece)

// A Solver is a [linear.Solver].
type Solver struct {
	field     *mesh.Field
	gmres     *gmres
	tol       float64
	maxCycles int
	constant  bool // the matrix is set once
	ready     bool

	visitor     grid.Visitor
	load, store team.Job
	trim        func()
}

// New returns a solver whose solutions have a relative error of about tol. At each Load it calls rows
// at every piece, right after the source.
func New(f *mesh.Field, offsets []Offset, tol float64, rows Rows) *Solver {
	layout := shapeOf(f.Box, f.N, offsets)
	rowOf := func(at grid.Piece) int {
		plane := at.K / (f.N + 2)
		return at.K + plane // each plane has a row more than the mesh's
	}
	spans := make([]span, layout.rows())
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		whole := &spans[rowOf(at)]
		whole.end = at.J + length
		if whole.first == 0 {
			whole.first = at.J
		}
	}))
	m, w := newMatrix(layout, offsets, spans, f.Arena), newWorkers(layout, f.Team)
	s := &Solver{field: f, gmres: newGMRES(m, w, f.Arena), tol: tol, maxCycles: maxCycles, trim: w.byRows(m, m.trim)}
	s.load = f.ByPieces(func(length int, at grid.Piece) {
		row := rowOf(at)
		s.visitor(m.from(s.gmres.b, at.J, row)[:length], at)
		if s.ready {
			return
		}
		weights := w.scratch[at.Thread].weights[:len(offsets)]
		for slot := range weights {
			weights[slot] = m.at(slot, at.J, row)[:length]
		}
		rows(weights, at)
	})
	s.store = f.ByPieces(func(length int, at grid.Piece) { s.visitor(m.from(s.gmres.x, at.J, rowOf(at))[:length], at) })
	return s
}

func shapeOf(b mesh.Box, n int, offsets []Offset) shape {
	s := shape{dim: b.Dim, mixed: hasDiagonals(offsets)}
	for axis := range b.Dim {
		s.n[axis], s.h[axis] = n, b.Side(axis)/float64(n+1)
	}
	return s
}

// Memory returns the bytes of a solver.
func Memory(b mesh.Box, n int, offsets []Offset) int64 {
	s := shapeOf(b, n, offsets)
	const bytesPerRow, bytesPerLevel = 350, 4 << 10
	vectors := restartFor(offsets) + 3 // the basis, x and b
	floats := levelFloats(s, offsets) + int64(vectors)*int64(s.size())
	levels := bits.Len(uint(n))
	return 8*floats + bytesPerRow*int64(s.rows()) + bytesPerLevel*int64(levels)
}

// Load returns the number of cycles.
func (s *Solver) Load(source grid.Visitor) (int, error) { return s.solve(source, s.tol) }

func (s *Solver) solve(source grid.Visitor, tol float64) (int, error) {
	s.visitor = source
	s.field.Run(s.load)
	if !s.ready {
		s.trim()
		s.gmres.setUp()
		s.ready = s.constant
	}
	cycles, err := s.gmres.solve(tol, s.maxCycles)
	if s.constant && errors.Is(err, errNotFinite) {
		return cycles, nil // the fault is the source's, and the caller sees it in the solution
	}
	return cycles, err
}

// Within returns the solver with another tolerance. The two share their memory.
func (s *Solver) Within(tol float64) linear.Solver { return within{s, tol} }

type within struct {
	*Solver
	tol float64
}

func (w within) Load(source grid.Visitor) (int, error) { return w.solve(source, w.tol) }

// Store implements [linear.Solver].
func (s *Solver) Store(sink grid.Visitor) {
	s.visitor = sink
	s.field.Run(s.store)
}
