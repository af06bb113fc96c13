package transport

import (
	"github.com/masweep/masweep/solver/internal/equation"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/team"
)

// Scheme is the [equation.Scheme] of transport by centred differences.
type Scheme struct{}

// New implements [equation.Scheme].
func (Scheme) New(p problem.Problem, u grid.Grid, t *team.Team, arena *grid.Arena) (equation.System, error) {
	if err := checkImages(p); err != nil {
		return nil, err
	}
	return newSystem(p, u, t, arena, nil)
}

// Profile implements [equation.Scheme].
func (Scheme) Profile(problem.Traits) equation.Profile {
	return equation.Profile{Work: 1, Nanoseconds: 35, Serial: 0.067, Damped: true}
}

// Share implements [equation.Scheme].
func (Scheme) Share(problem.Problem, int) float64 { return 1 }

// Memory implements [equation.Scheme].
func (Scheme) Memory(s equation.Size) int64 {
	const grids = 5 // u, the iterate, the source, the ratio and the target's table
	s.N += 2        // the ghosts
	return int64(grids+s.Grids)*s.GridBytes() + poisson.NeumannMemory(s.N, s.Threads)
}

// LaplacianMemory implements [equation.Common]. The fast solver is the only one.
func (Scheme) LaplacianMemory(equation.Size, linear.Options) int64 { return 0 }

// JacobianMemory implements [equation.Common].
func (Scheme) JacobianMemory(s equation.Size, _ linear.Options) int64 {
	return newtonMemory(s.Box, s.N, s.Threads, s.Factorises)
}
