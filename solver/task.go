package solver

import (
	"context"
	"fmt"

	"github.com/masweep/masweep/solver/internal/auto"
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	nodesPerThread = 32_000 // of the exact solver; a thread with fewer costs more in waiting than it saves
	parallelN      = 400    // below this, the exact solver is done too soon to gain reliably from any
)

// A task is a problem with its settings, and all that follows from them before any memory is taken.
// A solve and its estimate start from the same one.
type task struct {
	given    Problem
	settings Settings
	scheme   equation.Scheme
	common   equation.Common // the same, or nil if the scheme has its own method
	profile  equation.Profile
	size     equation.Size
}

// newTask takes settings that have their defaults.
func newTask(p Problem, s Settings) task {
	t := task{given: p, settings: s, scheme: s.Scheme.declaration().equation(s)}
	t.common, _ = t.scheme.(equation.Common)
	t.size = equation.Size{Traits: p.traits(s.Dim), N: s.N}
	t.profile = t.scheme.Profile(t.size.Traits)
	t.size.Threads = t.threads()
	return t
}

// work returns the size of a parallel pass, in nodes of the centred scheme on a box.
func (t *task) work() int {
	if s := t.settings; s.linearKind() == linear.DenseSeries {
		const entriesPerNode, mostNodes = 16, 1 << 10 // that a row of its matrix counts as
		return s.N * s.N * min(1+s.N*s.N/entriesPerNode, mostNodes)
	}
	return t.profile.Work * t.size.Nodes()
}

// parallel reports whether the solve is large enough to gain from threads with any linear solver.
func (t *task) parallel() bool { return t.work() >= parallelN*parallelN }

// threads returns the number to use.
func (t *task) threads() int {
	useful := min(t.work()/nodesPerThread, mesh.Bands(t.size.Shape()))
	switch {
	case useful <= 1, !t.parallel() && t.settings.linearKind() == linear.Fast:
		return 1
	case t.settings.Threads > 0:
		return min(t.settings.Threads, useful)
	}
	return min(Cores(), useful)
}

// plan returns that of [Auto], or nil for any other method and for a scheme's own. It is void if the context has ended.
func (t task) plan(ctx context.Context) *auto.Plan {
	if t.settings.Method != Auto || t.common == nil {
		return nil
	}
	return newPlan(ctx, t)
}

func newPlan(ctx context.Context, t task) *auto.Plan {
	var found *auto.Trial
	try := func() auto.Trial {
		if found == nil {
			found = new(t.try(ctx))
		}
		return *found
	}
	return new(auto.NewPlan(auto.Request{Scheme: t.common, Size: t.size, Limits: t.settings.limits(), Try: try}))
}

// A trialKey names a problem that is given by values, and not by the caller's functions, with its scheme.
type trialKey struct {
	builtIn   Problem
	family    *Family
	constants string

	scheme equation.Scheme
	dim    int
	branch Branch
}

var trials auto.Memo[trialKey]

// try returns what a tiny mesh shows of the problem. It is void if the context has ended.
func (t task) try(ctx context.Context) (found auto.Trial) {
	if t.given.validate() != nil {
		return found
	}
	run := func() (auto.Trial, error) { return auto.Try(ctx, t.common, onBranch(t.given, t.settings)) }
	if key, ok := t.trialKey(); ok {
		found, _ = trials.Get(key, run)
	} else {
		found, _ = run()
	}
	return found
}

func (t task) trialKey() (key trialKey, ok bool) {
	key = trialKey{scheme: t.scheme, dim: t.settings.Dim, branch: t.settings.Branch}
	if p, isFormula := t.given.(formulaProblem); isFormula {
		key.family, key.constants = p.Family, fmt.Sprint(p.constants)
		return key, p.formulas.pixels() <= keptPixels
	}
	key.builtIn = t.given
	return key, t.size.BuiltIn
}

// keptPixels bounds the images of a problem whose trial is remembered, since its key keeps them alive.
const keptPixels = 1 << 15
