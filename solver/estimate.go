package solver

import (
	"math"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/dirichlet"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
	"github.com/masweep/masweep/solver/internal/poisson"
	"github.com/masweep/masweep/solver/internal/problem"
	"github.com/masweep/masweep/solver/internal/rectangle"
	"github.com/masweep/masweep/solver/internal/scheme"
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
	stiffN         = 128    // below this, Auto takes little memory whichever way it goes

	// bytesPerStep covers a step of the history, with the copies that growing and sending it make.
	bytesPerStep = 200
)

// threads returns the number of threads to use.
func (s Settings) threads() int {
	useful := min(s.work()/nodesPerThread, poisson.Bands(s.N))
	switch {
	case useful <= 1, s.N < parallelN && (!s.uses(ParamLinear) || s.Linear == DST):
		return 1
	case s.Threads > 0:
		return min(s.Threads, useful)
	}
	return min(Cores(), useful)
}

// work returns the size of a parallel pass, in nodes.
func (s Settings) work() int {
	if s.uses(ParamLinear) && s.Linear == GreenDense {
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
	var t problem.Traits
	if p != nil {
		t = p.traits()
	}

	const small = 4 << 10
	gridBytes := 8 * int64(grid.Size(n))
	cost := Cost{
		Memory:   small + int64(2+t.Grids)*gridBytes + int64(64*(n+2)+threads*dirichlet.ScratchBytes(n, 2)) + bytesPerStep*int64(min(max(s.MaxIterations, 0), math.MaxInt32)),
		Seconds:  5e-6,
		Parallel: s.work() >= parallelN*parallelN,
	}
	add := func(s Settings, iterations float64) {
		iterations = min(iterations, float64(max(s.MaxIterations, 1)))
		cost.Memory += s.methodMemory(threads)
		cost.Seconds += (iterations + 5) * (5e-7 + s.nodeSeconds()*float64(n)*float64(n))
	}
	if !s.perturbed() || !t.Exact || s.options().Linear.UsesFast() {
		cost.Memory += poisson.Memory(n, threads)
	}
	if s.Method != Auto {
		add(s, s.iterations())
		return cost
	}
	cost.Memory += gridBytes * 2 / 3 // the coarser meshes
	add(s.autoFirst(), 8)
	if p != nil && n >= stiffN && isStiff(p, s.Branch) {
		add(s.autoSecond(), 8)
	}
	return cost
}

// methodMemory returns the bytes that the method takes beside the system and its exact solver.
func (s Settings) methodMemory(threads int) int64 {
	o, newton := s.options(), s.Method.declaration().matrix == jacobian
	bytes := rectangle.Memory(s.N, newton, o.Linear)
	if newton {
		bytes += int64(threads * mesh.LongestPiece(s.N) * int(unsafe.Sizeof(scheme.Row{})))
	}
	if o.Anderson > 0 {
		bytes += nonlinear.AndersonMemory(grid.Size(s.N), poisson.Bands(s.N), o.Anderson)
	}
	return bytes
}

// iterations guesses how many the method takes.
func (s Settings) iterations() float64 {
	count := s.Method.declaration().iterations
	if s.uses(ParamEta) && s.perturbed() && s.GuessC > 0.4 {
		count += min(s.GuessC, 100) * (1 + float64(s.N)/20) // Λ starts large in the corners
	}
	return count
}

// nodeSeconds guesses the time of one iteration, for each node.
func (s Settings) nodeSeconds() float64 {
	n, l := float64(s.N), s.Linear.declaration()
	nanoseconds := s.Method.declaration().nanoseconds + float64(s.Anderson) + l.nanoseconds + l.timesN*n
	switch l.options.Kind {
	case linear.Series:
		nanoseconds += min(float64(s.GreenM), n) / 5
	case linear.DenseSeries:
		nanoseconds += n * n / 3
	}
	return nanoseconds * 1e-9
}
