// Package multigrid solves linear systems that couple each unknown of a mesh to its nearest
// neighbours, on any domain, in two or three dimensions and at any n. The coarse matrices come from
// the fine one alone. Results are bit-identical for any number of threads.
package multigrid

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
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

// Rows sets the matrix at a piece: weights holds a slice for each offset, all of which it must fill. A node's own
// weight must be positive. Those of nodes that are no unknowns must be zero, unless they lie beyond all of their row's.
type Rows func(weights [][]float64, at grid.Piece)

// A Solver is a [linear.Solver].
type Solver struct {
	field     *mesh.Field
	gmres     *gmres
	tol       float64
	maxCycles int
	constant  bool // the matrix is set once
	ready     bool
	factors   []float32 // negated: each equation was multiplied by one. Nil if none was.

	visitor     grid.Visitor
	load, store team.Job
	trim        func()
}

// New returns a solver whose solutions have a relative error of about tol, but no less than single precision's.
// At each Load it calls rows at every piece, right after the source.
func New(f *mesh.Field, offsets []Offset, tol float64, rows Rows) *Solver {
	layout := shapeOf(f.Box, f.N, offsets)
	spans := make([]span, layout.rows())
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		whole := &spans[layout.rowOf(at)]
		whole.end = at.J + length
		if whole.first == 0 {
			whole.first = at.J
		}
	}))
	memory := &allocator{arena: f.Arena}
	m, w := newMatrix(layout, offsets, spans, memory), newWorkers(layout, f.Team, memory)
	s := &Solver{field: f, gmres: newGMRES(m, w, memory), tol: tol, maxCycles: maxCycles, trim: w.byRows(m, m.trim)}

	// In these units the weights are within the range of single precision.
	shortest := slices.Min(layout.h[:layout.dim])
	scale := shortest * shortest
	s.load = f.ByPieces(func(length int, at grid.Piece) {
		row, own := layout.rowOf(at), &w.scratch[at.Thread]
		b := m.from(s.gmres.b, at.J, row)[:length]
		s.visitor(b, at)
		if !s.ready {
			weights := own.weights[:len(offsets)]
			for slot := range weights {
				weights[slot] = own.rows[slot][:length]
			}
			rows(weights, at)
			m.setAll(at.J, row, scale, weights)
		}
		kernel.Combine(b, scale, b, 0, m.zeros)
		if s.factors != nil {
			kernel.SubtractWeighted(b, m.zeros, s.factorsFrom(at), b)
		}
	})
	s.store = f.ByPieces(func(length int, at grid.Piece) { s.visitor(m.from(s.gmres.x, at.J, layout.rowOf(at))[:length], at) })
	return s
}

func (s *Solver) factorsFrom(at grid.Piece) []float32 {
	return s.factors[s.gmres.index(at.J, s.gmres.rowOf(at)):]
}

func shapeOf(b mesh.Box, n int, offsets []Offset) shape {
	s := shape{dim: b.Dim, mixed: hasDiagonals(offsets)}
	for axis := range b.Dim {
		s.n[axis], s.h[axis] = n, b.Side(axis)/float64(n+1)
	}
	return s
}

// Memory returns the bytes of a solver.
func Memory(b mesh.Box, n int, offsets []Offset, threads int) int64 {
	s := shapeOf(b, n, offsets)
	const bytesPerRow, bytesPerLevel = 350, 4 << 10
	vectors := restartFor(offsets) + 3 // the basis, x and b
	values := int64(vectors)*int64(s.size()) + int64(threads*scratchSize(s))
	factors := singleBytes * int64(s.size())
	levels := bits.Len(uint(n))
	return levelBytes(s, offsets) + doubleBytes*values + factors + bytesPerRow*int64(s.rows()) + bytesPerLevel*int64(levels)
}

// Load returns the number of cycles.
func (s *Solver) Load(source grid.Visitor) (int, error) {
	s.ready = s.ready && s.constant
	return s.Reload(source)
}

// Reload implements [linear.Reloader].
func (s *Solver) Reload(source grid.Visitor) (int, error) { return s.solve(source, s.tol) }

func (s *Solver) solve(source grid.Visitor, tol float64) (int, error) {
	s.visitor = source
	s.field.Run(s.load)
	if !s.ready {
		s.trim()
		s.gmres.setUp()
		s.ready = true
	}
	cycles, err := s.gmres.solve(tol, s.maxCycles)
	if !errors.Is(err, errNotFinite) {
		return cycles, err
	}
	clear(s.gmres.b) // the next source fills in only the unknowns
	if s.constant {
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
