package advice

import (
	"fmt"
	"math"

	"github.com/masweep/masweep/solver"
)

// set returns changes to the parameters that do not depend on the jobs.
func set(changes ...string) func(jobGroup) []string {
	return func(jobGroup) []string { return changes }
}

func withEnoughIterations(g jobGroup, changes ...string) []string {
	if g.lowLimit {
		return append(changes, "max_iterations=default")
	}
	return changes
}

func toLaguerre(g jobGroup) []string {
	return withEnoughIterations(g, "scheme="+string(solver.Laguerre))
}

func moreIterations(g jobGroup) []string {
	const growth = 10
	const most = 10_000_000 // that a sweep may ask for
	wanted := max(growth*g.maxIterations, defaults.MaxIterations)
	return []string{fmt.Sprint("max_iterations=", min(wanted, most))}
}

// reachableTol returns the default or, if the jobs stagnated at that, a power of ten safely above their last updates.
func reachableTol(g jobGroup) []string {
	const margin = 3
	if !g.defaultTol || g.updateNorm == 0 {
		return []string{"tol=default"}
	}
	return []string{fmt.Sprintf("tol=1e%.0f", math.Ceil(math.Log10(margin*g.updateNorm)))}
}

// defaultTol also changes a method that would be too slow to reach it: one that was slow already, or
// any where the equation is degenerate.
func defaultTol(g jobGroup, faster solver.Method) []string {
	const slowIterations = 50
	if g.iterations >= slowIterations || g.degenerate {
		return withEnoughIterations(g, "tol=default", "method="+string(faster))
	}
	return withEnoughIterations(g, "tol=default")
}
