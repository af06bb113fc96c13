package iterative

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/linear/amg"
	"github.com/masweep/masweep/solver/internal/linear/krylov"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
)

// Coarse levels are kept while at most movedShare of the rows have moved, which the smoother makes
// up for. A row has moved if its product with a random vector in [0, 1) has, by more than drift.
const drift, movedShare = 0.1, 0.01

// Old levels get staleFactor times the steps that new ones took, and staleSpare more.
const staleFactor, staleSpare = 2, 5

// reuse keeps the coarse levels of a hierarchy while the matrix hardly changes, as in the last steps
// of Newton's method. Building them costs as much as ten cycles.
type reuse struct {
	iteration *krylov.Solver
	a         *sparse.Rows
	hierarchy *amg.Hierarchy

	built, latest []float32 // the products, of the matrix that the levels are for and of the latest
	stale         bool
	steps         int // of a solve with levels of its own, or 0 before there is one
}

func (r *reuse) update() error {
	size := r.a.Size()
	var moved atomic.Int64
	r.iteration.Team.Run(sparse.Blocks(size), func(block, _ int) {
		far := int64(0)
		from, to := sparse.BlockRange(block, size)
		for i := from; i < to; i++ {
			r.latest[i] = r.randomProduct(i)
			if math.Abs(float64(r.latest[i]-r.built[i])) > drift {
				far++
			}
		}
		moved.Add(far)
	})
	r.stale = r.steps > 0 && float64(moved.Load()) <= movedShare*float64(size)
	if r.stale {
		return r.iteration.Team.Err()
	}
	return r.rebuild()
}

// randomProduct returns the product of row i with a fixed vector that looks random in [0, 1).
func (r *reuse) randomProduct(i int) float32 {
	columns, values := r.a.Row(i, nil)
	product := 0.0
	for at, column := range columns {
		hash := uint32(column) * uint32(column+1) * sparse.HashFactor
		product += values[at] * float64(hash)
	}
	return float32(product / (1 << 32))
}

func (r *reuse) rebuild() error {
	r.built, r.latest = r.latest, r.built
	r.stale, r.steps = false, 0
	return r.hierarchy.Set(r.a)
}

// solve starts again with new levels if the old ones take too long.
func (r *reuse) solve(x, b []float64) (steps int, err error) {
	if r.stale {
		limit := r.iteration.MaxSteps
		r.iteration.MaxSteps = min(staleFactor*r.steps+staleSpare, limit)
		steps, err = r.iteration.Solve(x, b)
		r.iteration.MaxSteps = limit
		if err == nil {
			return steps, nil
		}
		if err := r.rebuild(); err != nil {
			return steps, err
		}
	}
	r.steps, err = r.iteration.Solve(x, b)
	return steps + r.steps, err
}
