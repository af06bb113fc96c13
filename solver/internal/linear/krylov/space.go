package krylov

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/team"
)

const blockSize = 4096 // values in a task

// A space does parallel operations on vectors of one size. Sums go by fixed blocks, in order.
type space struct {
	team    *team.Team
	size    int
	partial []float64

	// The operation in hand. It captures nothing, so that naming one does not allocate.
	apply operation
	a     float64
	x, y  []float64
	job   team.Job
}

type operation func(y []float64, a float64, x []float64) float64

func newSpace(size int, t *team.Team) *space {
	s := &space{team: t, size: size, partial: make([]float64, (size+blockSize-1)/blockSize)}
	s.job = func(block, _ int) { s.partial[block] = s.apply(part(s.y, block), s.a, part(s.x, block)) }
	return s
}

func part(v []float64, block int) []float64 {
	return v[block*blockSize : min((block+1)*blockSize, len(v))]
}

// run returns the sum of what op returns for each block.
func (s *space) run(y []float64, a float64, x []float64, op operation) float64 {
	s.apply, s.y, s.a, s.x = op, y, a, x
	s.team.Run(len(s.partial), s.job)
	return s.total()
}

func (s *space) total() (sum float64) {
	for _, p := range s.partial {
		sum += p
	}
	return sum
}

func (s *space) zero(y []float64) {
	s.run(y, 0, y, func(y []float64, _ float64, _ []float64) float64 {
		clear(y)
		return 0
	})
}

// largest returns max |x|, or NaN if x holds one.
func (s *space) largest(x []float64) (largest float64) {
	s.run(x, 0, x, func(_ []float64, _ float64, x []float64) float64 {
		var bits uint64 // magnitudes are ordered as their bits are, with NaN last
		for _, v := range x {
			bits = max(bits, math.Float64bits(v)<<1) // the shift drops the sign
		}
		return math.Float64frombits(bits >> 1)
	})
	for _, p := range s.partial {
		largest = max(largest, p)
	}
	return largest
}

// scale sets y = a·x.
func (s *space) scale(y []float64, a float64, x []float64) {
	s.run(y, a, x, func(y []float64, a float64, x []float64) float64 {
		for i, v := range x[:len(y)] {
			y[i] = a * v
		}
		return 0
	})
}

// add adds a·x to y.
func (s *space) add(y []float64, a float64, x []float64) {
	s.run(y, a, x, func(y []float64, a float64, x []float64) float64 {
		floats.AddScaled(y, a, x)
		return 0
	})
}

// redirect sets y = x + a·y.
func (s *space) redirect(y []float64, a float64, x []float64) {
	s.run(y, a, x, func(y []float64, a float64, x []float64) float64 {
		floats.AddScaledTo(y, x, a, y)
		return 0
	})
}

// reduce subtracts a·x from y, and returns the norm of what is left.
func (s *space) reduce(y []float64, a float64, x []float64) float64 {
	return math.Sqrt(s.run(y, a, x, func(y []float64, a float64, x []float64) float64 {
		floats.AddScaled(y, -a, x)
		return floats.Dot(y, y)
	}))
}

func (s *space) dot(y, x []float64) float64 {
	return s.run(y, 0, x, func(y []float64, _ float64, x []float64) float64 { return floats.Dot(y, x) })
}

func (s *space) norm(x []float64) float64 { return math.Sqrt(s.dot(x, x)) }
