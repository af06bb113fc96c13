package nonlinear

import (
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
)

const (
	coarsestN        = 15
	coarseIterations = 40  // a problem that needs more is too rough to gain from them
	dampedIterations = 300 // damped steps are far fewer from a start that has converged

	// patientGain bounds the ratio of updates over the second half of the coarse iterations, for a patient
	// plan. It means a digit in 45 steps.
	patientGain = 0.36

	roughness   = 1e3 // times the tolerance: a last update above this is far from it
	coarseSlack = 1e6 // on the tolerance of Newton's method, where the mesh's own error is larger still
)

// A Level is a system that can start from the solution on another mesh.
type Level interface {
	System
	// Layout returns the shape of the mesh, and which of its nodes are unknowns.
	Layout() (grid.Shape, resample.Nodes)
	// Coarse returns the same equation on the mesh of u, with its other memory from the arena.
	Coarse(u grid.Grid, arena *grid.Arena) (Level, error)
	// Start sets the iterate by interpolating a field or, given nil, to the system's own guess.
	Start(from *grid.Grid) error
	// Export turns the iterate into the field that Start takes. No step may follow.
	Export()
}

// NestedStart sets the iterate from the solutions on coarser meshes, each with half the cells of the
// next. It takes a few steps of [Local] on each. If those fall far short on a stiff problem, it goes
// through the meshes again with Newton's method.
func NestedStart(fine Level, plan Plan) (forecast Forecast, err error) {
	plan.Local.MaxIterations, plan.Exact = coarseIterations, nil
	byLocal := sync.OnceValue(func() nesting { return nest(fine, plan, unknown) })
	isRough := func() bool {
		if plan.Patient && byLocal().gain < patientGain {
			return false
		}
		return byLocal().update > roughness*plan.Local.Tol || plan.Eager && byLocal().update > plan.Local.Tol
	}
	var found nesting
	if plan.Large && (plan.Eager || isRough()) && plan.Stiff() {
		loose := plan
		if loose.Local.Tol *= coarseSlack; plan.Damped {
			loose.Local.MaxIterations = dampedIterations
		}
		found = nest(fine, loose, stiff)
		forecast = found.forecast
	} else if plan.Large && isRough() {
		forecast = rough
	}
	if forecast != stiff {
		found = byLocal()
	}
	return forecast, extrapolate(fine, found.solved)
}

// A nesting is the state of a pass through the coarser meshes.
type nesting struct {
	solved   []*grid.Grid // on successive meshes, the finest first
	update   float64      // the last on the last mesh
	gain     float64      // its ratio to the update half way through the iterations
	forecast Forecast
}

func nest(fine Level, plan Plan, forecast Forecast) nesting {
	shape, _ := fine.Layout()
	levels := 0
	for shape.N>>(levels+1) >= coarsestN {
		levels++
	}
	state := nesting{forecast: forecast}
	for level := levels; level > 0 && fine.Iterate().Team.Err() == nil && state.forecast == forecast; level-- {
		state = state.refine(fine, shape.N>>level, plan)
	}
	return state
}

// refine leaves nothing solved if it fails: the data need not be finite at the nodes of other meshes.
func (state nesting) refine(fine Level, n int, plan Plan) nesting {
	var arena grid.Arena
	defer arena.Release()
	u, next := fine.Iterate().Arena.Grid(grid.Shape{N: n, Dim: fine.Iterate().Dim}), nesting{forecast: state.forecast}
	coarse, err := fine.Coarse(u, &arena)
	if err != nil || extrapolate(coarse, state.solved) != nil {
		return next
	}
	method := newAuto(coarse, plan, state.forecast)
	var updates []float64
	outcome, err := Run(coarse.Iterate(), method, plan.Local.Limits, func(done Step) { updates = append(updates, done.UpdateNorm) })
	if next.forecast = method.forecast; err == nil && outcome.Status != Diverged {
		coarse.Export()
		next.solved = append([]*grid.Grid{&u}, state.solved...)
		if len(updates) > 0 {
			next.update = updates[len(updates)-1]
			next.gain = next.update / updates[len(updates)/2]
		}
	}
	return next
}

// extrapolate starts a level from coarser solutions, by a polynomial in h². Two leave an error of
// order h⁴ in a smooth solution. Meshes in three dimensions are coarser, so there it takes a third.
func extrapolate(level Level, solved []*grid.Grid) error {
	f := level.Iterate()
	shape, unknowns := level.Layout()
	switch solved = solved[:min(len(solved), f.Dim)]; len(solved) {
	case 0:
		return level.Start(nil)
	case 1:
		return level.Start(solved[0])
	}
	hSquared := func(n int) float64 { return 1 / float64((n+1)*(n+1)) }
	ahead, keep := f.Arena.Grid(solved[0].Shape), 1.0
	f.Team.Run(ahead.Rows(), func(k, _ int) { copy(ahead.Row(k), solved[0].Row(k)) })
	weights := make([]float64, len(solved))
	for i, u := range solved[1:] {
		weights[i] = 1
		for _, other := range solved {
			if other != u {
				weights[i] *= (hSquared(shape.N) - hSquared(other.N)) / (hSquared(u.N) - hSquared(other.N))
			}
		}
		keep -= weights[i]
	}
	for i, u := range solved[1:] {
		resample.Blend(&ahead, keep, u, weights[i], unknowns, f.Team)
		keep = 1
	}
	return level.Start(&ahead)
}
