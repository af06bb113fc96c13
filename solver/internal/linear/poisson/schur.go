package poisson

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// modeBlock is the number of modes in a task of the tridiagonal stage.
const modeBlock = 64

var ones = slices.Repeat([]float64{1}, modeBlock)

// schur solves for v on the separators.
//
// In the mode along x with eigenvalue t/hy², a strip of m rows without a source is a combination
// of sinh(kθ), where 2·cosh θ = 2 + t. Eliminating it adds sinh θ · coth((m+1)θ) to the diagonal
// of each separator beside it, and couples the two by -sinh θ / sinh((m+1)θ). A reflected strip
// is a multiple of cosh(kθ), and adds sinh θ · tanh(mθ).
type schur struct {
	mesh
	count, stride  int
	hx, hy         float64
	team           *team.Team
	transform      transform
	height, groups int // the separators are transformed in groups of so many rows
	shares, stage  int // where threads outnumber groups, each stage of the transform is a loop over shares of them
	bufferSize     int

	values   []float64    // a row for each separator: its right-hand side, and then v
	edges    []float64    // two rows for each strip: what it adds to the right-hand sides of the separators beside it
	pivots   []float64    // inverse pivots: for each block of modes, modeBlock for each separator
	coupling [2][]float64 // by mode: across a full strip, and across that below the last separator
	buffers  []float64    // for the transforms: one for each thread, or for each group if fewer

	transformWhole, transformStage, eliminate team.Job
}

func schurMemory(m mesh, threads int) int64 {
	if m.separators() == 0 {
		return 0
	}
	const tables = 6 // of the transform, in values for each point of its buffer
	height, points := m.transformShape()
	rows := 4*m.separators() + 2 + height // values, edges and pivots, and the padding of the last group
	buffers := min(threads, grid.RoundUp(m.separators(), height)/height) * kernel.PointSize
	return 8 * int64(rows*grid.Stride(m.n)+(buffers+tables)*points)
}

// newSchur takes the memory, for prepare to fill.
func newSchur(m mesh, hx, hy float64, t *team.Team, arena *grid.Arena) *schur {
	s := &schur{mesh: m, count: m.separators(), stride: grid.Stride(m.n), hx: hx, hy: hy, team: t}
	height, points := m.transformShape()
	s.height, s.groups, s.bufferSize = height, grid.RoundUp(s.count, height)/height, points*kernel.PointSize
	s.values = arena.Floats(s.groups * height * s.stride)
	s.edges = arena.Floats(2 * (s.count + 1) * s.stride)
	s.pivots = arena.Scratch(s.blocks() * s.count * modeBlock)
	s.coupling = [2][]float64{arena.Floats(m.n), arena.Floats(m.n)}
	s.buffers = arena.Scratch(min(t.Size(), s.groups) * s.bufferSize)
	s.shares = min(max(t.Size()/s.groups, 1), m.mostShares())
	s.transformWhole, s.transformStage, s.eliminate = s.transformGroup, s.transformShare, s.solveBlock
	return s
}

// prepare computes the tables. Those of the transform are the first task, as it is the longest.
func (s *schur) prepare(arena *grid.Arena) {
	s.team.Run(1+s.blocks(), func(task, _ int) {
		if task == 0 {
			s.transform = newTransform(s.mesh, s.buffers, arena)
		} else {
			s.factorBlock(task - 1)
		}
	})
}

func (s *schur) blocks() int               { return (s.n + modeBlock - 1) / modeBlock }
func (s *schur) separator(i int) []float64 { return s.values[i*s.stride:][:s.n] }

// The edges of a strip.
const (
	firstRow = iota
	lastRow
)

// edge includes the row's padding.
func (s *schur) edge(band, side int) []float64 { return s.edges[(2*band+side)*s.stride:][:s.stride] }

func (s *schur) blockPivots(block, i int) []float64 {
	return s.pivots[(block*s.count+i)*modeBlock:][:modeBlock]
}

// blockCoupling returns what couples separator i to the one below it.
func (s *schur) blockCoupling(block, i int) []float64 {
	coupling := s.coupling[0]
	if i == s.count-1 {
		coupling = s.coupling[1]
	}
	return coupling[block*modeBlock : min((block+1)*modeBlock, s.n)]
}

func (s *schur) factorBlock(block int) {
	// What the strips add to the diagonal: the first, a full one, and those below and above the last separator.
	var first, full, below, above, previous [modeBlock]float64
	fullCoupling, lastCoupling := s.blockCoupling(block, -1), s.blockCoupling(block, s.count-1)
	for j := range fullCoupling {
		// The constant mode is singular. Its neighbour stands in, and [Neumann] replaces the result.
		wave := max(1, s.node(block*modeBlock+j))
		theta := 2 * math.Asinh(s.hy/s.hx*imag(turn(wave, 4*s.cells())))
		sinh := math.Sinh(theta)
		gap := float64(s.stripRows(s.count-1) + 1)
		full[j], fullCoupling[j] = sinh/math.Tanh(period*theta), sinh/math.Sinh(period*theta)
		below[j], lastCoupling[j] = sinh/math.Tanh(gap*theta), sinh/math.Sinh(gap*theta)
		if s.reflected {
			first[j] = sinh * math.Tanh(float64(s.stripRows(0))*theta)
		} else {
			first[j], above[j] = full[j], sinh/math.Tanh(float64(s.n%period+1)*theta)
		}
	}
	lower := &first
	for i := range s.count {
		upper := &full
		switch i {
		case s.count - 2:
			upper = &below
		case s.count - 1:
			upper = &above
		}
		for j, c := range s.blockCoupling(block, i) {
			previous[j] = 1 / (lower[j] + upper[j] - c*c*previous[j])
		}
		copy(s.blockPivots(block, i), previous[:])
		lower = upper
	}
}

// solveModes turns the separators' right-hand sides into the modes of v.
func (s *schur) solveModes() {
	s.transformAll()
	s.team.Run(s.blocks(), s.eliminate)
}

// sumModes turns those modes into values.
func (s *schur) sumModes() { s.transformAll() }

// addStrips completes the right-hand side of a separator, once the strips beside it are loaded.
func (s *schur) addStrips(i int) {
	row := s.separator(i)
	kernel.Combine(row, 1, row, 1, s.edge(i, lastRow))
	kernel.Combine(row, 1, row, 1, s.edge(i+1, firstRow))
}

func (s *schur) transformAll() {
	if s.shares == 1 {
		s.team.Run(s.groups, s.transformWhole)
		return
	}
	for s.stage = range s.transform.stages() {
		s.team.Run(s.groups*s.shares, s.transformStage)
	}
}

func (s *schur) transformGroup(group, thread int) {
	for stage := range s.transform.stages() {
		s.transform.apply(s.batchOf(group, thread), stage, share{0, 1})
	}
}

func (s *schur) transformShare(task, thread int) {
	s.transform.apply(s.batchOf(task/s.shares, thread), s.stage, share{task % s.shares, s.shares})
}

func (s *schur) batchOf(group, thread int) batch {
	slot := thread
	if s.groups < s.team.Size() {
		slot = group
	}
	return batch{
		rows: s.values[group*s.height*s.stride:][:s.height*s.stride], stride: s.stride, used: min(s.height, s.count-group*s.height),
		buffer: s.buffers[slot*s.bufferSize:][:s.bufferSize],
	}
}

func (s *schur) solveBlock(block, _ int) {
	start := block * modeBlock
	scale := s.hy * s.hy * 2 / float64(s.cells()) // two transforms multiply by cells/2

	width := min(modeBlock, s.n-start)
	row := func(i int) []float64 { return s.separator(i)[start:][:width] }

	var zeros [modeBlock]float64
	previous := zeros[:]
	for i := range s.count {
		pivots := s.blockPivots(block, i)
		kernel.Recur(row(i), scale, pivots, s.blockCoupling(block, i), pivots, previous)
		previous = row(i)
	}
	for i := s.count - 2; i >= 0; i-- {
		kernel.Recur(row(i), 1, ones, s.blockCoupling(block, i+1), s.blockPivots(block, i), row(i+1))
	}
}
