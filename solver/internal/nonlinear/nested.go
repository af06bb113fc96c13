package nonlinear

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/resample"
)

const (
	coarsestN        = 15
	coarseIterations = 40 // a problem that needs more is too rough to gain from them
)

// A Level is a system that can start from the solution on another mesh.
type Level interface {
	System
	// Coarse returns the same equation on the mesh of u, with its other memory from the arena.
	Coarse(u grid.Grid, arena *grid.Arena) (Level, error)
	// Start sets the iterate by interpolating a field or, given nil, to the system's own guess.
	Start(from *grid.Grid) error
	// Export turns the iterate into the field that Start takes. No step may follow.
	Export()
}

// NestedStart sets the iterate from the solutions on coarser meshes, each with half the cells of the next.
func NestedStart(fine Level, o Options) error {
	field, levels := fine.Iterate(), 0
	for field.N>>(levels+1) >= coarsestN {
		levels++
	}
	o.MaxIterations = coarseIterations
	var last, beforeLast *grid.Grid
	for level := levels; level > 0 && field.Team.Err() == nil; level-- {
		last, beforeLast = solveCoarse(fine, field.N>>level, o, last, beforeLast), last
	}
	return extrapolate(fine, last, beforeLast)
}

// solveCoarse returns nil if it fails: the data need not be finite at the nodes of other meshes.
func solveCoarse(fine Level, n int, o Options, last, beforeLast *grid.Grid) *grid.Grid {
	var arena grid.Arena
	defer arena.Release()
	u := fine.Iterate().Arena.Grid(grid.Shape{N: n, Dim: fine.Iterate().Dim})
	coarse, err := fine.Coarse(u, &arena)
	if err != nil || extrapolate(coarse, last, beforeLast) != nil {
		return nil
	}
	if outcome, err := Run(coarse.Iterate(), Local(coarse, o), o.Limits, nil); err != nil || outcome.Status == Diverged {
		return nil
	}
	coarse.Export()
	return &u
}

// extrapolate starts a level from two coarser solutions, linearly in h². That leaves an error of
// order h⁴ in a smooth solution.
func extrapolate(level Level, last, beforeLast *grid.Grid) error {
	if last == nil || beforeLast == nil {
		return level.Start(last)
	}
	f := level.Iterate()
	hSquared := func(n int) float64 { return 1 / float64((n+1)*(n+1)) }
	theta := (hSquared(last.N) - hSquared(f.N)) / (hSquared(beforeLast.N) - hSquared(last.N))
	ahead := f.Arena.Grid(last.Shape)
	f.Team.Run(last.Rows(), func(k, _ int) { copy(ahead.Row(k), last.Row(k)) })
	resample.Blend(&ahead, 1+theta, beforeLast, -theta, f.Team)
	return level.Start(&ahead)
}
