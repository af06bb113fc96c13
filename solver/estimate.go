package solver

import (
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/poisson"
)

// Cost is a forecast of what a solve needs.
type Cost struct {
	Memory   int64   // peak bytes
	Seconds  float64 // on one core; rough, for ordering and batching jobs
	Parallel bool    // the solve is big enough to deserve every core of a machine
}

const (
	nodesPerThread = 32_000 // a thread with fewer costs more in waiting than it saves
	parallelN      = 400
)

// threads returns the number of threads to use.
func (s Settings) threads() int {
	useful := min(s.N*s.N/nodesPerThread, poisson.Bands(s.N))
	switch {
	case useful <= 1:
		return 1
	case s.Threads > 0:
		return min(s.Threads, useful)
	}
	return min(Cores(), useful)
}

// Estimate forecasts the cost of [Solve] without doing any of its work. It allocates nothing.
func Estimate(p Problem, s Settings) Cost {
	s = s.WithDefaults()
	s.N = min(max(s.N, 1), MaxN)
	n, threads := s.N, s.threads()

	// From a perturbed guess, Λ starts large in the corners and the count grows with n.
	iterations := 25.0
	if s.Guess != PoissonGuess && s.GuessC > 0.4 {
		iterations += min(s.GuessC, 100) * (1 + float64(n)/20)
	}
	iterations = min(iterations, float64(max(s.MaxIterations, 1)))
	perNode := 3.3e-9
	if p != nil && p.traits().gradient {
		perNode += 1e-9
	}

	const small, bytesPerStep = 4 << 10, 64
	grids := 2 * 8 * int64(grid.Size(n))
	if p != nil {
		grids += 8 * int64(p.traits().grids*grid.Size(n))
	}
	tables := int64(64*(n+2) + threads*scratchSize(n)*8)
	return Cost{
		Memory:   small + grids + tables + poisson.Memory(n, threads) + bytesPerStep*int64(iterations),
		Seconds:  5e-6 + (iterations+5)*(5e-7+perNode*float64(n)*float64(n)),
		Parallel: n >= parallelN,
	}
}
