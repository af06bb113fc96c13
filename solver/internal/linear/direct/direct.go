// Package direct solves sparse systems on a lattice by multifrontal LU factorisation in the
// order of geometric nested dissection. On n × n unknowns that is O(n³) work once, then
// O(n² log n) memory and work a solve.
//
// Rows are scaled to a largest entry of 1 and exchanged within fronts. A front with no usable
// pivot gets a small one in its place, and iterative refinement makes up for the change.
package direct

import (
	"errors"
	"math"
	"sync/atomic"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/linear/stencil"
	"github.com/masweep/masweep/solver/internal/team"
)

var (
	errNoMatrix  = errors.New("no matrix has been factorised")
	errNotFinite = errors.New("the linear system is not finite")
	errSingular  = errors.New("the matrix is singular, or too nearly so")
)

// A Solver holds the factors of one matrix. Its results do not depend on the number of threads.
type Solver struct {
	tree
	graph       *graph // takes the place of tree and matrix, for compressed rows
	size, chunk int    // unknowns in all, and in a task of a pass over them
	team        *team.Team
	arena       *grid.Arena

	matrix    *stencil.Matrix
	definite  bool
	broken    error       // why Solve cannot work
	perturbed atomic.Bool // a pivot was replaced

	offsets  []extent // of each box, at its boxIndex
	factors  []float64
	updates  [2][]float64 // the Schur complements of an even and an odd level
	vectors  []float64    // a right-hand side for each front
	swaps    []int32
	scales   []float64 // of the rows
	residual []float64
	norms    []norms // of each chunk
	workers  []worker
	shared   []front // those that the whole team works on

	// The arguments of the jobs, which are bound once so that running them allocates nothing.
	level, batch                   int
	visit                          func(group)
	phase                          phase
	x, b                           []float64
	batchJob, phaseJob             team.Job
	scaleJob, checkJob, correctJob team.Job
}

// A worker is the private memory of a thread.
type worker struct {
	front   [1]front
	scratch scratch
}

// New returns a solver for n × n unknowns. The first SetMatrix takes its memory from the arena.
func New(n int, t *team.Team, arena *grid.Arena) *Solver {
	s := bare(n*n, n, t)
	s.n, s.arena = n, arena
	return s
}

// bare returns a solver that has no dissection yet.
func bare(size, chunk int, t *team.Team) *Solver {
	s := &Solver{size: size, chunk: chunk, team: t, broken: errNoMatrix}
	s.norms = make([]norms, pieces(size, chunk))
	s.workers = make([]worker, t.Size())
	s.shared = make([]front, boxesPerThread*t.Size())
	s.batchJob = s.visitBatch
	s.scaleJob = s.scaleChunk
	s.checkJob = s.checkChunk
	s.correctJob = s.correctChunk
	s.phaseJob = s.doShared
	return s
}

// largestRemembered is the greatest n for which Memory keeps its result.
const largestRemembered = 1 << 15

// memories holds the results of Memory by n, for five and for nine points.
var memories [2][largestRemembered + 1]atomic.Int64

// Memory returns the peak bytes of a solver on one thread, without its matrix. Each further
// thread adds about 40 kB. It takes O(log n) at first, then O(1), and allocates nothing.
func Memory(n int, corners bool) int64 {
	known := memories[0][:]
	if corners {
		known = memories[1][:]
	}
	if n >= len(known) {
		return newTree(n, corners).memory()
	}
	if known[n].Load() == 0 {
		known[n].Store(newTree(n, corners).memory())
	}
	return known[n].Load()
}

func (t tree) memory() int64 {
	n := t.n
	all, updates := t.total()
	floats := all.factors + updates[0] + updates[1] + all.vectors + 2*n*n
	tables := boxCount(t.last)*int(unsafe.Sizeof(extent{})) + 4*all.swaps + n*int(unsafe.Sizeof(norms{}))
	fixed := unsafe.Sizeof(Solver{}) + unsafe.Sizeof(worker{}) + boxesPerThread*unsafe.Sizeof(front{})
	return int64(8*floats+tables) + int64(fixed)
}

// allocate lays out the fronts, unless the team is cancelled first.
func (s *Solver) allocate(corners bool) {
	t := newTree(s.n, corners)
	offsets := make([]extent, boxCount(t.last))
	var next extent
	var box shape
	for level := range t.last + 1 {
		next.updates = 0
		for b := range 1 << level {
			if s.team.Err() != nil {
				return
			}
			offsets[boxIndex(level, b)] = next
			box.set(t, level, b)
			next.add(&box, 1)
		}
	}
	all, updates := t.total()
	floats := s.arena.Floats
	s.tree, s.offsets = t, offsets
	s.swaps = make([]int32, all.swaps)
	s.factors, s.vectors = floats(all.factors), floats(all.vectors)
	s.updates = [2][]float64{floats(updates[0]), floats(updates[1])}
	s.scales, s.residual = floats(s.n*s.n), floats(s.n*s.n)
}

// SetMatrix factorises a, which must then stay unchanged while Solve is used. It reuses the
// memory of the last matrix if that had as many points.
func (s *Solver) SetMatrix(a *stencil.Matrix) error {
	s.matrix, s.definite = a, a.Definite
	if corners := a.HasCorners(); s.offsets == nil || corners != s.corners {
		s.allocate(corners)
	}
	s.broken = s.cancelledOr(s.factorise())
	return s.broken
}

// cancelledOr prefers the team's error, since cancellation voids whatever else was found.
func (s *Solver) cancelledOr(err error) error {
	if cancelled := s.team.Err(); cancelled != nil {
		return cancelled
	}
	return err
}

func (s *Solver) factorise() error {
	s.team.Run(len(s.norms), s.scaleJob)
	switch found := s.largestNorms(); {
	case !kernel.Finite(found.b):
		return errNotFinite
	case !kernel.Finite(found.x):
		return errSingular
	}
	s.perturbed.Store(false)
	for level := s.last; level >= 0 && s.team.Err() == nil; level-- {
		s.visitLevel(level, group.factorise)
	}
	if s.perturbed.Load() {
		return s.probe()
	}
	return nil
}

// part returns a chunk of a vector: a row of the grid, for a stencil.
func (s *Solver) part(v []float64, k int) []float64 { return v[k*s.chunk : min((k+1)*s.chunk, s.size)] }

// scaleChunk sets the scales of a chunk. It reports the largest entry of the matrix
// as the norm of b, and the largest scale as that of x.
func (s *Solver) scaleChunk(k, _ int) {
	var found norms
	scales := s.part(s.scales, k)
	clear(scales)
	if s.graph != nil {
		s.graph.largestEntries(scales, k*s.chunk)
	} else {
		s.largestEntries(scales, k)
	}
	for j, largest := range scales {
		scales[j] = 1 / largest
		found.b, found.x = max(found.b, largest), max(found.x, scales[j])
	}
	s.norms[k] = found
}

func (s *Solver) largestEntries(largest []float64, k int) {
	for q := range 9 {
		if weights := s.matrix.Weights[q/3][q%3]; weights != nil {
			for j, w := range s.part(weights, k) {
				largest[j] = max(largest[j], math.Abs(w))
			}
		}
	}
}

// boxIndex numbers the boxes of all levels from 1. Level l has 2^l of them.
func boxIndex(level, box int) int { return (1 << level) + box }

// boxCount returns the length of an array that holds the boxes down to the last level by their index.
func boxCount(last int) int { return boxIndex(last+1, 0) }

// pieces returns how many pieces of the given size cover a length.
func pieces(length, size int) int { return (length + size - 1) / size }
