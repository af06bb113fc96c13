package iterative

import (
	"math"
	"sync/atomic"

	"github.com/masweep/masweep/solver/internal/amg"
	"github.com/masweep/masweep/solver/internal/krylov"
	"github.com/masweep/masweep/solver/internal/sparse"
)

// drift is how far a row's product with a random vector in [0, 1) may move while coarse levels are kept.
const drift = 0.1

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
	var moved atomic.Bool
	r.iteration.Team.Run(sparse.Blocks(size), func(block, _ int) {
		far := false
		for i := block * sparse.BlockRows; i < min((block+1)*sparse.BlockRows, size); i++ {
			columns, values := r.a.Row(i, nil)
			product := 0.0
			for at, column := range columns {
				product += values[at] * float64(uint32(column)*uint32(column+1)*0x9e3779b1)
			}
			r.latest[i] = float32(product / (1 << 32))
			far = far || math.Abs(float64(r.latest[i]-r.built[i])) > drift
		}
		if far {
			moved.Store(true)
		}
	})
	if r.stale = r.steps > 0 && !moved.Load(); r.stale {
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
