package auto

import (
	"math"

	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/mesh"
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
	if p.levels() > 0 {
		fine.Iterate().Arena.Reserve(p.room())
	}
	way, nested, err := p.startNested(fine)
	if err != nil {
		return nil, err
	}
	m := p.method(fine, way).watched()
	if nested {
		m.restart = func() error { // which is too rare to keep the solutions for
			_, _, err := p.startNested(fine)
			return err
		}
	}
	return m, nil
}

// levels returns the number of coarser meshes.
func (p Plan) levels() (count int) {
	for p.Size.N>>(count+1) >= coarsestN {
		count++
	}
	return count
}

// room returns the values that a fast Poisson solver takes. The coarser meshes borrow them before the fine
// mesh has its solver, as fresh memory costs a smooth problem about as much as the arithmetic does.
func (p Plan) room() int {
	const floatBytes = 8
	if p.Size.Box.Dim == 3 {
		return int(poisson.BoxMemory(p.Size.N, p.Size.Threads) / floatBytes)
	}
	return int(poisson.Memory(p.Size.N, p.Size.Threads) / floatBytes)
}

// solutionRoom returns the part of that which the coarser solutions take. The mesh that is being solved has the rest.
func (p Plan) solutionRoom() (values int) {
	for level := p.levels(); level > 0; level-- {
		values += grid.RoundUp(p.shape(level).Size(), grid.Line)
	}
	return values
}

func (p Plan) shape(level int) grid.Shape {
	return grid.Shape{N: p.Size.N >> level, Dim: p.Size.Box.Dim}
}

// startNested sets the iterate, and reports whether there was a coarser solution to set it from.
func (p Plan) startNested(fine equation.Level) (way route, nested bool, err error) {
	solutions := fine.Iterate().Arena.Lend(p.solutionRoom())
	defer solutions.Release()
	way, solved := p.solveCoarser(fine, solutions)
	return way, solved != nil, extrapolate(fine, solved)
}

// solveCoarser takes a few steps of Local on each mesh. If the plan says so, it goes through the
// meshes by Newton's method instead, or again.
func (p Plan) solveCoarser(fine equation.Level, solutions *grid.Arena) (route, []*grid.Grid) {
	if p.newton != always {
		first := p.nest(fine, solutions, byLocal)
		rough := first.update > p.roughUpdate()
		switch {
		case rough && p.momentum:
			return withMomentum, first.solved
		case !rough, p.newton == never, p.newton == ifSlow && first.gain < slowGain:
			return byLocal, first.solved
		}
	}
	if found := p.nest(fine, solutions, byNewton); found.way == byNewton {
		return byNewton, found.solved
	}
	p.newton = never
	return afterNewton, p.nest(fine, solutions, byLocal).solved
}

// A nesting is the state of a pass through the coarser meshes.
type nesting struct {
	way    route
	solved []*grid.Grid // on successive meshes, the finest first
	update float64      // the last on the last mesh
	gain   float64      // its ratio to the update half way through the steps
}

// nest stops early if Newton's method fails, or once it is plain that Local will have to give way to it.
func (p Plan) nest(fine equation.Level, solutions *grid.Arena, way route) nesting {
	mayGiveWay, rough := way == byLocal && p.newton == ifRough, p.roughUpdate()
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

	found := nesting{way: way}
	for level := p.levels(); level > 0 && found.way == way && fine.Iterate().Team.Err() == nil; level-- {
		before := found
		found = p.refine(before, fine, solutions.Grid(p.shape(level)))
		hopedFall := found.update / before.update / nestedGain
		if mayGiveWay && hopedFall <= 1 && found.update*math.Pow(hopedFall, float64(level-1)) > rough {
			break
		}
	}
	return found
}

// refine solves on the next mesh, into u. It leaves nothing solved if it fails: the data need not be finite
// at the nodes of other meshes.
func (p Plan) refine(before nesting, fine equation.Level, u grid.Grid) nesting {
	arena := fine.Iterate().Arena.Lend(p.room() - p.solutionRoom())
	defer arena.Release()
	after := nesting{way: before.way}
	coarse, err := fine.Coarse(u, arena)
	if err != nil || extrapolate(coarse, sparingFirst(before.solved, coarse.Iterate())) != nil {
		return after
	}
	method := p.method(coarse, before.way)
	var updates []float64
	record := func(done nonlinear.Step) { updates = append(updates, done.UpdateNorm) }
	outcome, err := nonlinear.Run(coarse.Iterate(), coarseMethod{method}, p.Limits, record)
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

// sparingFirst puts a copy in the place of a solution that [extrapolate] would overwrite.
func sparingFirst(solved []*grid.Grid, f *mesh.Field) []*grid.Grid {
	if len(solved) < 2 {
		return solved
	}
	spare := f.Arena.Grid(solved[0].Shape)
	spare.CopyFrom(solved[0], f.Team)
	return append([]*grid.Grid{&spare}, solved[1:]...)
}

// extrapolate starts a level from coarser solutions, by a polynomial in h². Two leave an error of
// order h⁴ in a smooth solution. Meshes in three dimensions are coarser, so there it takes a third.
// The others are blended into the first.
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
	weights := lagrangeWeights(solved, shape.N)
	keep := weights[0]
	for i := 1; i < len(solved); i++ {
		resample.Blend(solved[0], keep, solved[i], weights[i], unknowns, f.Team, f.Arena)
		keep = 1
	}
	return level.Start(solved[0])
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
