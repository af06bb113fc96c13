package auto

import (
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/mesh/resample"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// A route is how the coarser meshes say that the next should be solved.
type route int

const (
	byLocal      route = iota
	withMomentum       // Local is slow, but the problem is not stiff
	byNewton
	afterNewton // by Local, as the quick Newton method failed
)

// Start sets the iterate from the solutions on coarser meshes, each with half the cells of the next,
// and returns the method to go on with. afford is as for [Plan.Method].
func (p Plan) Start(fine equation.Level, afford func(bytes int64) error) (*Method, error) {
	p.quick.Linear.Afford = afford
	way, solved := p.solveCoarser(fine)
	if err := extrapolate(fine, solved); err != nil {
		return nil, err
	}
	m := p.method(fine, way).watched()
	if solved != nil {
		m.restart = func() error { return extrapolate(fine, solved) }
	}
	return m, nil
}

// solveCoarser takes a few steps of Local on each mesh. If the plan says so, it goes through the
// meshes by Newton's method instead, or again.
func (p Plan) solveCoarser(fine equation.Level) (route, []*grid.Grid) {
	if p.newton == always {
		if found := p.nest(fine, byNewton); found.way == byNewton {
			return byNewton, found.solved
		}
		return afterNewton, p.nest(fine, byLocal).solved
	}
	first := p.nest(fine, byLocal)
	rough := first.update > p.roughUpdate()
	switch {
	case rough && p.momentum:
		return withMomentum, first.solved
	case !rough, p.newton == never, p.newton == ifSlow && first.gain < slowGain:
		return byLocal, first.solved
	}
	if second := p.nest(fine, byNewton); second.way == byNewton {
		return byNewton, second.solved
	}
	return afterNewton, first.solved
}

// A nesting is the state of a pass through the coarser meshes.
type nesting struct {
	way    route
	solved []*grid.Grid // on successive meshes, the finest first
	update float64      // the last on the last mesh
	gain   float64      // its ratio to the update half way through the steps
}

// nest stops early if Newton's method fails.
func (p Plan) nest(fine equation.Level, way route) nesting {
	p.Limits.MaxIterations = coarseSteps
	if way == byNewton {
		p.Limits.Tol *= coarseSlack
	}
	if way == byLocal && p.Size.Curved {
		p.Limits.Tol *= curvedSlack
	}
	if way == byNewton && (p.profile.Damped || p.unstable) {
		p.Limits.MaxIterations = coarseDampedSteps
	}
	p.local.Limits = p.Limits

	shape, _ := fine.Layout()
	levels := 0
	for shape.N>>(levels+1) >= coarsestN {
		levels++
	}
	found := nesting{way: way}
	for level := levels; level > 0 && found.way == way && fine.Iterate().Team.Err() == nil; level-- {
		found = p.refine(found, fine, shape.N>>level)
	}
	return found
}

// refine solves on the next mesh. It leaves nothing solved if it fails: the data need not be finite
// at the nodes of other meshes.
func (p Plan) refine(before nesting, fine equation.Level, n int) nesting {
	var arena grid.Arena
	defer arena.Release()
	after := nesting{way: before.way}
	u := fine.Iterate().Arena.Grid(grid.Shape{N: n, Dim: fine.Iterate().Dim})
	coarse, err := fine.Coarse(u, &arena)
	if err != nil || extrapolate(coarse, before.solved) != nil {
		return after
	}
	method := p.method(coarse, before.way)
	var updates []float64
	outcome, err := nonlinear.Run(coarse.Iterate(), method, p.Limits, func(done nonlinear.Step) { updates = append(updates, done.UpdateNorm) })
	if method.quickFailed && !p.unstable {
		after.way = afterNewton
	}
	if err != nil || outcome.Status == nonlinear.Diverged {
		return after
	}
	coarse.Export()
	after.solved = append([]*grid.Grid{&u}, before.solved...)
	if len(updates) > 0 {
		after.update = updates[len(updates)-1]
		after.gain = after.update / updates[len(updates)/2]
	}
	return after
}

// extrapolate starts a level from coarser solutions, by a polynomial in h². Two leave an error of
// order h⁴ in a smooth solution. Meshes in three dimensions are coarser, so there it takes a third.
func extrapolate(level equation.Level, solved []*grid.Grid) error {
	f := level.Iterate()
	solved = solved[:min(len(solved), f.Dim)]
	switch len(solved) {
	case 0:
		return level.Start(nil)
	case 1:
		return level.Start(solved[0])
	}
	shape, unknowns := level.Layout()
	ahead := f.Arena.Grid(solved[0].Shape)
	ahead.CopyFrom(solved[0], f.Team)
	weights := lagrangeWeights(solved, shape.N)
	keep := weights[0]
	for i := 1; i < len(solved); i++ {
		resample.Blend(&ahead, keep, solved[i], weights[i], unknowns, f.Team)
		keep = 1
	}
	return level.Start(&ahead)
}

// lagrangeWeights returns those of the solutions at the h² of a mesh with n points a side. They add up to 1.
func lagrangeWeights(solved []*grid.Grid, n int) []float64 {
	hSquared := func(n int) float64 { return 1 / float64((n+1)*(n+1)) }
	weights := make([]float64, len(solved))
	weights[0] = 1
	for i := 1; i < len(solved); i++ {
		weights[i] = 1
		for k, other := range solved {
			if k != i {
				weights[i] *= (hSquared(n) - hSquared(other.N)) / (hSquared(solved[i].N) - hSquared(other.N))
			}
		}
		weights[0] -= weights[i]
	}
	return weights
}
