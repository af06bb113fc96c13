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
	r.built, r.latest = sparse.Resize(r.built, size), sparse.Resize(r.latest, size)
	var moved atomic.Int64
	r.iteration.Team.Run(sparse.Blocks(size), func(block, _ int) {
		far := int64(0)
		for i := block * sparse.BlockRows; i < min((block+1)*sparse.BlockRows, size); i++ {
			columns, values := r.a.Row(i, nil)
			product := 0.0
			for at, column := range columns {
				product += values[at] * float64(uint32(column)*uint32(column+1)*0x9e3779b1)
			}
			r.latest[i] = float32(product / (1 << 32))
			if math.Abs(float64(r.latest[i]-r.built[i])) > drift {
				far++
			}
		}
		moved.Add(far)
	})
	if r.stale = r.steps > 0 && float64(moved.Load()) <= movedShare*float64(size); r.stale {
		return r.iteration.Team.Err()
	}
	return r.rebuild()
}

func (r *reuse) rebuild() error {
	r.built, r.latest, r.stale, r.steps = r.latest, r.built, false, 0
	return r.hierarchy.Set(r.a)
}

// solve starts again with new levels if the old ones take too long.
func (r *reuse) solve(x, b []float64) (steps int, err error) {
	if r.stale {
		limit := r.iteration.MaxSteps
		r.iteration.MaxSteps = min(2*r.steps+5, limit)
		steps, err = r.iteration.Solve(x, b)
		if r.iteration.MaxSteps = limit; err == nil {
			return steps, nil
		}
		if err := r.rebuild(); err != nil {
			return steps, err
		}
	}
	r.steps, err = r.iteration.Solve(x, b)
	return steps + r.steps, err
}
