package solver

import (
	"math"

	"github.com/masweep/masweep/solver/internal/direct"
	"github.com/masweep/masweep/solver/internal/green"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/iterative"
	"github.com/masweep/masweep/solver/internal/poisson"
)

// Cost is a forecast of what a solve needs.
type Cost struct {
	Memory   int64   // peak bytes
	Seconds  float64 // on one core; rough, for ordering and batching jobs
	Parallel bool    // the solve is big enough to deserve every core of a machine
}

const (
	nodesPerThread = 32_000 // of the exact solver; a thread with fewer costs more in waiting than it saves
	parallelN      = 400    // below this, the exact solver is done too soon to gain reliably from any
	probedN        = 128    // below this, Auto takes little memory whichever way it goes

	// bytesPerStep covers a step of the history, with the copies that growing and sending it make.
	bytesPerStep = 200
)

// threads returns the number of threads to use.
func (s Settings) threads() int {
	useful := min(s.work()/nodesPerThread, poisson.Bands(s.N))
	switch {
	case useful <= 1, s.N < parallelN && (s.Method == Auto || s.Linear == DST):
		return 1
	case s.Threads > 0:
		return min(s.Threads, useful)
	}
	return min(Cores(), useful)
}

// work returns the size of a parallel pass, in nodes.
func (s Settings) work() int {
	if s.Method != Auto && s.Linear == GreenDense {
		return s.N * s.N * min(1+s.N*s.N/16, 1<<10)
	}
	return s.N * s.N
}

// Estimate forecasts the cost of [Solve] without allocating its memory. For [Auto] it may
// solve the problem on a tiny mesh, to see which way that will go.
func Estimate(p Problem, s Settings) Cost {
	s.N = min(max(s.N, 1), MaxN)
	s = s.WithDefaults()
	n, threads := s.N, s.threads()
	var t traits
	if p != nil {
		t = p.traits()
	}

	const small = 4 << 10
	gridBytes := 8 * int64(grid.Size(n))
	cost := Cost{
		Memory:   small + int64(2+t.grids)*gridBytes + int64(64*(n+2)+threads*scratchSize(n)*8) + bytesPerStep*int64(min(max(s.MaxIterations, 0), math.MaxInt32)),
		Seconds:  5e-6,
		Parallel: s.work() >= parallelN*parallelN,
	}
	add := func(s Settings, iterations float64) {
		iterations = min(iterations, float64(max(s.MaxIterations, 1)))
		cost.Memory += s.methodMemory(threads)
		cost.Seconds += (iterations + 5) * (5e-7 + s.nodeSeconds()*float64(n)*float64(n))
	}
	if s.Method == Auto || s.Guess == PoissonGuess || !t.exact || s.Linear == DST || s.Linear == GMRESDST {
		cost.Memory += poisson.Memory(n, threads)
	}
	if s.Method != Auto {
		add(s, s.iterations())
		return cost
	}
	cost.Memory += gridBytes * 2 / 3 // the coarser meshes
	add(s.with(Local, DST), 8)
	if p != nil && s.Branch == Concave {
		p = mirrored{p}
	}
	if p != nil && n >= probedN && isStiff(p) {
		add(s.fallback(), 8)
	}
	return cost
}

// methodMemory returns the bytes that the method takes beside the system and its exact solver.
func (s Settings) methodMemory(threads int) int64 {
	n, newton := s.N, s.Method.newton()
	vector := 8 * int64(n) * int64(n)
	var bytes int64
	switch options, iterates := s.iterative(); {
	case s.Linear == Green:
		bytes = 2*vector + green.SeriesMemory(n, max(s.GreenM, 1))
	case s.Linear == GreenDense:
		bytes = 2*vector + min(green.DenseMemory(n, max(s.GreenM, 1)), math.MaxInt64/2)
	case s.Linear == Direct:
		bytes = 7*vector + direct.Memory(n, newton)
	case iterates:
		bytes = 7*vector + iterative.Memory(n, newton, options)
	}
	if newton {
		return bytes + 4*vector + int64(16*min(n, poisson.MaxPiece)*threads)
	}
	if s.Anderson > 0 {
		bytes += andersonMemory(n, min(s.Anderson, maxAnderson))
	}
	return bytes
}

// iterations guesses how many the method takes.
func (s Settings) iterations() float64 {
	switch {
	case s.Method.newton():
		return 3
	case s.Method != Local && s.Guess != PoissonGuess && s.GuessC > 0.4:
		// Λ starts large in the corners, and the count grows with n.
		return 25 + min(s.GuessC, 100)*(1+float64(s.N)/20)
	}
	return 25
}

// nodeSeconds guesses the time of one iteration, for each node.
func (s Settings) nodeSeconds() float64 {
	n, nanoseconds := float64(s.N), 3.3+float64(s.Anderson)
	switch s.Linear {
	case Green:
		nanoseconds += min(float64(s.GreenM), n) / 5
	case GreenDense:
		nanoseconds += n * n / 3
	case CG, PCGILU, GMRESILU:
		nanoseconds += 5 * n
	case AMG, PCGAMG, Direct, GMRESDST:
		nanoseconds += 150
	case GMRESAMG:
		nanoseconds += 300
	}
	if s.Method.newton() {
		nanoseconds += 500
	}
	return nanoseconds * 1e-9
}
