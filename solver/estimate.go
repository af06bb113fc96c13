package solver

import (
	"context"
	"math"

	"github.com/masweep/masweep/solver/internal/auto"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// Cost is a forecast of what a solve needs.
type Cost struct {
	Memory   int64   // peak bytes
	Seconds  float64 // on one core; rough, for ordering and batching jobs
	Parallel bool    // the solve is big enough to gain from several cores
}

const (
	leastBytes   = 4 << 10
	bytesPerStep = 200 // of the history, with the copies that growing and sending it make

	leastSeconds   = 5e-6
	secondsPerStep = 5e-7
	setUpSteps     = 5 // the set-up and the figures take about as long as so many steps
)

// Estimate forecasts the cost of [Solve] without allocating its memory. For [Auto] it may
// solve the problem on a tiny mesh, to see which way that will go. If one of the problem's
// functions panics there, the forecast is that of a smooth problem, and Solve meets the panic.
func Estimate(p Problem, s Settings) (cost Cost) {
	defer func() {
		if recover() != nil {
			s.Dim = Dim(p, s)
			cost = Estimate(nil, s)
		}
	}()
	t := taskToEstimate(p, s)
	return t.cost(context.Background(), t.plan(context.Background()))
}

// taskToEstimate accepts any settings, and takes a smooth problem for none.
func taskToEstimate(p Problem, s Settings) task {
	if p == nil {
		p = Exp()
	}
	s.N = min(max(s.N, 1), MaxN)
	return newTask(p, s.on(p))
}

// cost takes the task's plan.
func (t task) cost(ctx context.Context, plan *auto.Plan) Cost {
	s := t.settings
	t.size.Share = 1
	if !t.size.BuiltIn && t.given.validate() == nil {
		t.size.Share = t.scheme.Share(onBranch(t.given, s), s.N)
	}
	history := bytesPerStep * int64(min(max(s.MaxIterations, 0), math.MaxInt32))
	cost := Cost{Memory: leastBytes + history + t.scheme.Memory(t.size), Seconds: leastSeconds, Parallel: t.parallel()}
	if t.common == nil {
		const expectedSteps = 10
		cost.Seconds += t.seconds(s, expectedSteps) * t.size.Share
		return cost
	}
	if plan == nil {
		cost.Memory += t.methodMemory(ctx)
		cost.Seconds += t.seconds(s, s.iterations())
		return cost
	}
	planned := plan.Cost(t.size)
	cost.Memory += planned.Memory
	cost.Seconds += t.seconds(Settings{Method: Local, Linear: DST}, planned.Steps)
	if planned.NewtonSteps > 0 {
		cost.Seconds += t.seconds(Settings{Method: NewtonSqrt, Linear: GMRESAMG}, planned.NewtonSteps)
	}
	return cost
}

// methodMemory returns the bytes that a method other than [Auto] takes beside its system.
func (t task) methodMemory(ctx context.Context) int64 {
	o := t.settings.options()
	if t.settings.Method.declaration().matrix != jacobian {
		return nonlinear.AndersonMemory(t.size.Shape(), o.Anderson) + t.common.LaplacianMemory(t.size, o.Linear)
	}
	if t.profile.Damped {
		t.size.Factorises = t.try(ctx).Factorises
	}
	return t.common.JacobianMemory(t.size, o.Linear)
}

// iterations guesses how many the method takes.
func (s Settings) iterations() float64 {
	// From this C on, a bump makes Λ large in the corners, the more so the finer the mesh.
	const steepC, steepestC, pointsPerStep = 0.4, 100, 20
	count := s.Method.declaration().iterations
	if s.uses(ParamEta) && s.perturbed() && s.GuessC > steepC {
		count += min(s.GuessC, steepestC) * (1 + float64(s.N)/pointsPerStep)
	}
	return count
}

// seconds guesses the time of so many iterations of a method and its linear solver.
func (t task) seconds(s Settings, iterations float64) float64 {
	iterations = min(iterations, float64(max(t.settings.MaxIterations, 1)))
	nanoseconds := s.Method.declaration().nanoseconds + float64(s.Anderson) + t.profile.Nanoseconds + t.linearNanoseconds(s)
	return (iterations + setUpSteps) * (secondsPerStep + 1e-9*nanoseconds*float64(t.size.Nodes()))
}

// linearNanoseconds guesses the time of one linear solve, for each node.
func (t task) linearNanoseconds(s Settings) float64 {
	const (
		modesPerNanosecond    = 5
		productsPerNanosecond = 3
		solvesPerFactors      = 10 // a Laplacian is factorised only once
	)
	n, declared := float64(t.size.N), s.Linear.declaration()
	nanoseconds := declared.nanoseconds + declared.timesN*n
	switch kind := declared.options.Kind; {
	case kind == linear.Series:
		nanoseconds += min(float64(s.GreenM), n) / modesPerNanosecond
	case kind == linear.DenseSeries:
		nanoseconds += n * n / productsPerNanosecond
	case kind == linear.Direct && t.size.Box.Dim == 3:
		factorising := n * n * n / productsPerNanosecond
		if s.Method.declaration().matrix != jacobian {
			factorising /= solvesPerFactors
		}
		nanoseconds += factorising
	}
	return nanoseconds
}
