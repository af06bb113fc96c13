package solver

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/resample"
)

const (
	coarsestN        = 15
	coarseIterations = 40 // a problem that needs more is too rough to gain from them
)

// nestedGuess sets the iterate from the solutions on coarser meshes, each with half the cells of
// the next.
func (s *system) nestedGuess(p Problem, settings Settings) error {
	settings = settings.with(Local, DST)
	settings.MaxIterations = coarseIterations
	levels := 0
	for s.n>>(levels+1) >= coarsestN {
		levels++
	}
	var last, beforeLast *grid.Grid
	for level := levels; level > 0 && s.team.Err() == nil; level-- {
		settings.N = s.n >> level
		last, beforeLast = s.solveCoarse(p, settings, last, beforeLast), last
	}
	return s.guessFrom(last, beforeLast)
}

// solveCoarse returns nil if it fails: the data need not be finite at the nodes of other meshes.
func (s *system) solveCoarse(p Problem, settings Settings, last, beforeLast *grid.Grid) *grid.Grid {
	var arena grid.Arena
	defer arena.Release()
	coarse, err := newSystem(p, s.arena.Grid(settings.N), s.team, &arena)
	if err != nil || coarse.guessFrom(last, beforeLast) != nil {
		return nil
	}
	r, err := iterate(coarse, newLocal(coarse, settings), settings)
	if err != nil || r.Status == Diverged {
		return nil
	}
	solution := coarse.u
	return &solution
}

// guessFrom extrapolates two coarser solutions, linearly in h², to this mesh. That leaves an
// error of order h⁴ in a smooth solution.
func (s *system) guessFrom(last, beforeLast *grid.Grid) error {
	if last == nil {
		return s.guess(PoissonGuess, 0)
	}
	if beforeLast != nil {
		hSquared := func(n int) float64 { return 1 / float64((n+1)*(n+1)) }
		theta := (hSquared(last.N) - hSquared(s.n)) / (hSquared(beforeLast.N) - hSquared(last.N))
		ahead := s.arena.Grid(last.N)
		s.team.Run(last.N+2, func(k, _ int) { copy(ahead.Row(k), last.Row(k)) })
		resample.Blend(&ahead, 1+theta, beforeLast, -theta, s.team)
		last = &ahead
	}
	resample.Blend(&s.u, 0, last, 1, s.team)
	return s.checkGuess()
}
