package poisson

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
	"github.com/masweep/masweep/solver/internal/team"
)

// modeBlock is the number of modes in a task of the tridiagonal stage.
const modeBlock = 64

// schur solves for v on the separators.
//
// In the mode along x with eigenvalue t/hy², a strip of m rows without a source is a combination
// of sinh(kθ), where 2·cosh θ = 2 + t. Eliminating it adds sinh θ · coth((m+1)θ) to the diagonal
// of each separator beside it, and couples the two by -sinh θ / sinh((m+1)θ).
type schur struct {
	n, count, stride int
	hx, hy           float64
	team             *team.Team
	sine             *sineTransform

	values   []float64 // a row for each separator: its right-hand side, and then v
	above    []float64 // what the strip above each separator adds to its right-hand side
	pivots   []float64 // inverse pivots: for each block of modes, modeBlock for each separator
	coupling []float64 // by mode
	buffers  []float64 // for the transforms: one for each thread, or for each group if fewer

	analyse, eliminate, synthesise team.Job
}

// groups returns the number of batches in which the separators are transformed.
func groups(n int) int { return (n/period + kernel.Signals - 1) / kernel.Signals }

func schurMemory(n, threads int) int64 {
	if n < period {
		return 0
	}
	rows := 3*(n/period) + kernel.Signals
	return 8 * int64(rows*grid.Stride(n)+(min(threads, groups(n))*kernel.PointSize+6)*convolutionLength(n))
}

func newSchur(n int, hx, hy float64, t *team.Team, arena *grid.Arena) *schur {
	s := &schur{n: n, count: n / period, stride: grid.Stride(n), hx: hx, hy: hy, team: t}
	s.values = arena.Floats(groups(n) * kernel.Signals * s.stride)
	s.above = arena.Floats(s.count * s.stride)
	s.pivots = arena.Floats(s.blocks() * s.count * modeBlock)
	s.coupling = arena.Floats(n)
	s.buffers = arena.Floats(min(t.Size(), groups(n)) * convolutionLength(n) * kernel.PointSize)
	s.sine = newSineTransform(n, s.buffers)
	s.analyse, s.eliminate, s.synthesise = s.analyseGroup, s.solveBlock, s.transformGroup
	t.Run(s.blocks(), s.factorBlock)
	return s
}

func (s *schur) blocks() int               { return (s.n + modeBlock - 1) / modeBlock }
func (s *schur) separator(i int) []float64 { return s.values[i*s.stride:][:s.n] }
func (s *schur) fromAbove(i int) []float64 { return s.above[i*s.stride:][:s.n] }

func (s *schur) blockPivots(block, i int) []float64 {
	return s.pivots[(block*s.count+i)*modeBlock:][:modeBlock]
}

func (s *schur) factorBlock(block, _ int) {
	coupling := s.coupling[block*modeBlock : min((block+1)*modeBlock, s.n)]
	var inner, top, previous [modeBlock]float64
	for j := range coupling {
		theta := 2 * math.Asinh(s.hy/s.hx*imag(turn(block*modeBlock+j+1, 4*(s.n+1))))
		sinh := math.Sinh(theta)
		side := sinh / math.Tanh(period*theta)
		inner[j], top[j] = 2*side, side+sinh/math.Tanh(float64(s.n%period+1)*theta)
		coupling[j] = sinh / math.Sinh(period*theta)
	}
	for i := range s.count {
		diagonal := &inner
		if i == s.count-1 {
			diagonal = &top
		}
		for j, c := range coupling {
			previous[j] = 1 / (diagonal[j] - c*c*previous[j])
		}
		copy(s.blockPivots(block, i), previous[:])
	}
}

func (s *schur) solve() {
	s.team.Run(groups(s.n), s.analyse)
	s.team.Run(s.blocks(), s.eliminate)
	s.team.Run(groups(s.n), s.synthesise)
}

func (s *schur) analyseGroup(group, thread int) {
	var unused kernel.Squares
	for i := group * kernel.Signals; i < min((group+1)*kernel.Signals, s.count); i++ {
		kernel.AddScaled(s.separator(i), s.fromAbove(i), 1, &unused)
	}
	s.transformGroup(group, thread)
}

func (s *schur) transformGroup(group, thread int) {
	slot, size := thread, convolutionLength(s.n)*kernel.PointSize
	if groups(s.n) < s.team.Size() {
		slot = group
	}
	s.sine.apply(s.values[group*kernel.Signals*s.stride:], s.stride, s.buffers[slot*size:][:size])
}

func (s *schur) solveBlock(block, _ int) {
	start := block * modeBlock
	coupling := s.coupling[start:min(start+modeBlock, s.n)]
	scale := s.hy * s.hy * 2 / float64(s.n+1) // two sine transforms multiply by (n+1)/2

	var zeros [modeBlock]float64
	previous := zeros[:len(coupling)]
	for i := range s.count {
		row, pivots := s.separator(i)[start:][:len(coupling)], s.blockPivots(block, i)[:len(coupling)]
		for j, c := range coupling {
			row[j] = (scale*row[j] + c*previous[j]) * pivots[j]
		}
		previous = row
	}
	for i := s.count - 2; i >= 0; i-- {
		row, pivots := s.separator(i)[start:][:len(coupling)], s.blockPivots(block, i)[:len(coupling)]
		for j, c := range coupling {
			row[j] += c * pivots[j] * previous[j]
		}
		previous = row
	}
}
