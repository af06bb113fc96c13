// Package amg is algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina, 1996),
// with the constant vector as the one that relaxation cannot reduce.
package amg

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

const denseSize = 48 // a level of at most so many unknowns is solved by LU

// An operator is the matrix of a level: a stencil or compressed rows.
type operator interface {
	Size() int
	Reach() int
	Row(i int, buffer *sparse.RowBuffer) (columns []int32, values []float64)
	Residual(r, b, x []float64)
	Relax(x, b []float64, backward bool)
}

// A Matrix is that of the finest level.
type Matrix interface {
	operator
	Definite() bool
	// Scaled reports whether the rows have been brought to one size.
	Scaled() bool
}

// A level holds A, and the way to the next coarser level.
type level struct {
	a                 operator
	prolong, restrict *sparse.Matrix[float32] // P and R; rounding them only changes the coarse space a little
	coarse            *sparse.Matrix[float64] // R·A·P
	x, b              []float64               // of the coarser level
}

// A Hierarchy is set up once for a matrix, and applied often.
type Hierarchy struct {
	Light     bool // a cycle smooths only on its way up, and so needs no residual; it is not symmetric
	Irregular bool // the matrix is definite, but has no regular pattern

	team     *team.Team
	arena    *grid.Arena
	levels   []*level // those past depth only keep their memory
	depth    int      // of the coarsest level
	residual []float64
	lu       []float64
	pivots   []int

	workspaces         []sparse.Workspace
	graph              graph
	definite           bool
	sweeps             int       // of balance
	weights, diagonals []float64 // for balance

	target []float64
	zero   team.Job
}

const zeroBlock = 16384 // values that a task clears

// New returns a hierarchy for so many unknowns. It is ready after Set, and valid until the arena is released.
func New(size int, t *team.Team, arena *grid.Arena) *Hierarchy {
	h := &Hierarchy{team: t, arena: arena, residual: arena.Floats(size), workspaces: make([]sparse.Workspace, t.Size())}
	h.zero = func(task, _ int) { clear(h.target[task*zeroBlock : min((task+1)*zeroBlock, len(h.target))]) }
	return h
}

// Set builds the levels for a, in the memory of the previous ones.
func (h *Hierarchy) Set(fine Matrix) error {
	var a operator = fine
	h.definite, h.sweeps = fine.Definite(), balanceSweeps
	if fine.Scaled() {
		h.sweeps = scaledSweeps
	}
	if h.levels == nil {
		h.allocate(a.Size())
	}
	for h.depth = 0; ; h.depth++ {
		if h.depth == len(h.levels) {
			h.levels = append(h.levels, &level{
				prolong:  sparse.NewMatrix[float32](h.team, h.arena),
				restrict: sparse.NewMatrix[float32](h.team, h.arena),
				coarse:   sparse.NewMatrix[float64](h.team, h.arena),
			})
		}
		l := h.levels[h.depth]
		l.a = a
		if a.Size() <= denseSize {
			return h.factorise(a)
		}
		if err := h.coarsen(l); err != nil {
			return err
		}
		a = l.coarse
	}
}

// allocate takes the memory that is needed for any matrix, and has the team fetch that of the levels.
func (h *Hierarchy) allocate(n int) {
	const definiteWords, otherWords = 10, 17 // that the levels usually take for each unknown
	words := otherWords
	if h.definite {
		words = definiteWords
	}
	h.arena.Reserve(words * n)
	h.graph = graph{strong: grid.Table[uint32](h.arena, n), founded: grid.Table[int32](h.arena, n), aggregate: grid.Table[int32](h.arena, n)}
}

func (h *Hierarchy) factorise(a operator) error {
	n := a.Size()
	h.lu, h.pivots = sparse.Resize(h.lu, n*n), sparse.Resize(h.pivots, n)
	clear(h.lu)
	for i := range n {
		columns, values := a.Row(i, &h.workspaces[0].Buffer)
		for at, column := range columns {
			h.lu[i*n+int(column)] = values[at]
		}
	}
	if n == 0 {
		return nil
	}
	regular := gonum.Implementation{}.Dgetf2(n, n, h.lu, n, h.pivots)
	if !regular {
		return errors.New("the coarsest multigrid matrix is singular")
	}
	return nil
}

// The numbers of a cycle.
const (
	fineLevels = 2 // hold nearly all the work, and get a symmetric Gauss-Seidel sweep each way; the others get two

	// A light cycle has so many forward sweeps on each level. A large level repays one more, in fewer cycles.
	lightSweeps, largeLevel = 2, 1 << 16

	// Aggregates make a coarse correction fall short. It is multiplied by this in a light cycle,
	// and on the fine levels of a definite matrix.
	overCorrection = 1.1
)

// Apply sets z to the result of one V-cycle on A·z = r from z = 0. If A is symmetric and
// positive definite, so is that map, unless the cycle is light.
func (h *Hierarchy) Apply(z, r []float64) { h.cycle(0, z, r) }

func (h *Hierarchy) cycle(depth int, x, b []float64) {
	if depth == h.depth {
		n := copy(x, b)
		if n > 0 {
			gonum.Implementation{}.Dgetrs(blas.NoTrans, n, 1, h.lu, n, h.pivots, x, 1)
		}
		return
	}
	l := h.levels[depth]
	if h.Light {
		l.restrict.MultiplyScaled(l.b, overCorrection, b)
		h.cycle(depth+1, l.x, l.b)
		l.prolong.Multiply(x, l.x)
		l.smoothLightly(x, b)
		return
	}
	weight := 1.0
	if h.definite && depth < fineLevels {
		weight = overCorrection
	}
	h.target = x
	h.team.Run((len(x)+zeroBlock-1)/zeroBlock, h.zero)
	l.smooth(x, b, depth)
	l.a.Residual(h.residual, b, x)
	l.restrict.MultiplyScaled(l.b, weight, h.residual)
	h.cycle(depth+1, l.x, l.b)
	l.prolong.Add(x, l.x)
	l.smooth(x, b, depth)
}

func (l *level) smooth(x, b []float64, depth int) {
	sweeps := 1
	if depth >= fineLevels {
		sweeps = 2
	}
	for range sweeps {
		l.a.Relax(x, b, false)
		l.a.Relax(x, b, true)
	}
}

func (l *level) smoothLightly(x, b []float64) {
	sweeps := lightSweeps
	if len(x) >= largeLevel {
		sweeps++
	}
	for range sweeps {
		l.a.Relax(x, b, false)
	}
}
