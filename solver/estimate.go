package solver

import (
	"math"
	"unsafe"

	"github.com/masweep/masweep/solver/internal/equation/dirichlet"
	"github.com/masweep/masweep/solver/internal/equation/problem"
	"github.com/masweep/masweep/solver/internal/equation/transport"
	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/poisson"
	"github.com/masweep/masweep/solver/internal/mesh"
	"github.com/masweep/masweep/solver/internal/nonlinear"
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
func (s Settings) threads(t problem.Traits) int {
	useful := min(s.work(t)/nodesPerThread, mesh.Bands(s.shape(t)))
	switch {
	case useful <= 1, s.work(t) < parallelN*parallelN && (!s.uses(ParamLinear) || s.Linear == DST):
		return 1
	case s.Threads > 0:
		return min(s.Threads, useful)
	}
	return min(Cores(), useful)
}

func (s Settings) shape(t problem.Traits) grid.Shape { return grid.Shape{N: s.N, Dim: t.Box.Dim} }

// nodes returns the number of interior nodes of the box.
func (s Settings) nodes(t problem.Traits) int {
	if t.Box.Dim == 3 {
		return s.N * s.N * s.N
	}
	return s.N * s.N
}

// work returns the size of a parallel pass, in nodes of the fused path.
func (s Settings) work(t problem.Traits) int {
	switch {
	case s.uses(ParamLinear) && s.Linear == GreenDense:
		return s.N * s.N * min(1+s.N*s.N/16, 1<<10)
	case t.Curved || s.Scheme == Monotone:
		return 6 * s.nodes(t)
	}
	return s.nodes(t)
}

// Estimate forecasts the cost of [Solve] without allocating its memory. For [Auto] it may
// solve the problem on a tiny mesh, to see which way that will go. If one of the problem's
// functions panics there, the forecast is that of a smooth problem, and Solve meets the panic.
func Estimate(p Problem, s Settings) (cost Cost) {
	defer func() {
		if recover() != nil {
			s.Dim = Dim(p, s)
			cost = estimate(nil, s)
		}
	}()
	return estimate(p, s)
}

func estimate(p Problem, s Settings) Cost {
	s.N = min(max(s.N, 1), MaxN)
	s = s.on(p)
	t := builtIn(s.Dim)
	if p != nil {
		t = p.traits(s.Dim)
	}
	if t.Share = 1; t.Curved && p.validate() == nil {
		t.Share = onBranch(p, s).InsideShare()
	}
	n, threads, shape := s.N, s.threads(t), s.shape(t)

	const small = 4 << 10
	gridBytes := 8 * int64(shape.Size())
	cost := Cost{
		Memory: small + int64(2+t.Grids)*gridBytes + int64(64*(n+2)+threads*dirichlet.ScratchBytes(n, shape.Dim)) +
			s.cutMemory(t) + bytesPerStep*int64(min(max(s.MaxIterations, 0), math.MaxInt32)),
		Seconds:  5e-6,
		Parallel: s.work(t) >= parallelN*parallelN,
	}
	add := func(s Settings, iterations float64) {
		iterations = min(iterations, float64(max(s.MaxIterations, 1)))
		cost.Memory += s.methodMemory(t, threads)
		cost.Seconds += (iterations + 5) * (5e-7 + s.nodeSeconds(t)*float64(s.nodes(t)))
	}
	if t.Transport {
		s.addTransport(&cost, p, threads)
		return cost
	}
	if !s.perturbed() || !t.Exact || t.Curved || s.options().Linear.UsesFast() {
		cost.Memory += dirichlet.FastMemory(t, n, threads)
	}
	if t.Curved && (s.perturbed() || !s.uses(ParamGuess)) {
		cost.Memory += gridBytes // the bump, or the Laplacian of the nested start
	}
	if s.Method != Auto {
		add(s, s.iterations())
		return cost
	}
	cost.Memory += gridBytes*2/(1<<shape.Dim-1) + s.cutMemory(t)/int64(1<<(shape.Dim-1)-1) // the coarser meshes
	add(s.autoLocal(t), 8)
	if p != nil && s.autoIsLarge(t) && isStiff(p, s) {
		// Either of the two Newton methods may be the one that runs, so this lies between their needs.
		exact, entries := s.autoSecond(), s.Scheme.declaration().entries
		add(exact, 2)
		cost.Memory += (gridBytes + dirichlet.SolverMemory(t, n, entries, s.autoQuick().Linear) - exact.methodMemory(t, threads)) / 2
		if s.Scheme != Centred {
			cost.Memory += exact.methodMemory(t, threads) / 3 // the coarser meshes' matrices, until they are collected
		}
	} else if s.Scheme != Centred && !t.Curved {
		cost.Memory += gridBytes // the momentum, which this scheme nearly always gets
	}
	return cost
}

// addTransport adds to the cost of two grids what transport takes.
func (s Settings) addTransport(cost *Cost, p Problem, threads int) {
	const localSeconds, newtonSeconds = 5e-7, 1e-5 // for each node
	t, padded := p.traits(2), grid.Shape{N: s.N + 2, Dim: 2}
	gridBytes := 8 * int64(padded.Size())
	cost.Memory += 3*gridBytes + poisson.NeumannMemory(padded.N, threads)
	cost.Seconds += localSeconds * float64(s.nodes(t))
	if s.Method == Auto {
		cost.Memory += gridBytes // the coarser meshes
	}
	if depth := s.options().Anderson; depth > 0 {
		cost.Memory += nonlinear.AndersonMemory(padded.Size(), mesh.Bands(padded), depth)
	}
	if s.Method == NewtonSqrt || s.Method == Auto && isStiff(p, s) {
		cost.Memory += transport.NewtonMemory(t.Box, s.N, try(p, s).factorises)
		cost.Seconds += newtonSeconds * float64(s.nodes(t))
	}
}

// cutMemory returns the bytes of the arms that end on the boundary.
func (s Settings) cutMemory(t problem.Traits) int64 {
	width, vectors := 1, t.Box.Dim*t.Box.Dim
	if s.uses(ParamStencilWidth) {
		width = min(max(s.StencilWidth, 1), MaxStencilWidth)
		vectors = 2 + 5*width*width/4 + width/2
	}
	if !t.Curved && width == 1 {
		return 0
	}
	layers := float64(width - 1)
	if t.Curved {
		layers = float64(width) * math.Pow(t.Share, 1-1/float64(t.Box.Dim))
	}
	cuts := min(2*float64(t.Box.Dim*s.nodes(t)/s.N)*layers, float64(s.nodes(t)))
	return int64(cuts)*int64(48+48*vectors) + 72*int64(s.shape(t).Rows())
}

// methodMemory returns the bytes that the method takes beside the system and its fast solver.
func (s Settings) methodMemory(t problem.Traits, threads int) (bytes int64) {
	o, entries := s.options(), 0
	if s.Method.declaration().matrix == jacobian {
		entries = s.Scheme.declaration().entries
		bytes = int64(threads * mesh.LongestPiece(s.N) * int(unsafe.Sizeof(mesh.Row{})))
	}
	if o.Anderson > 0 {
		bytes += nonlinear.AndersonMemory(s.shape(t).Size(), mesh.Bands(s.shape(t)), o.Anderson)
	}
	return bytes + dirichlet.SolverMemory(t, s.N, entries, o.Linear)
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
func (s Settings) nodeSeconds(t problem.Traits) float64 {
	n, l := float64(s.N), s.Linear.declaration()
	nanoseconds := s.Method.declaration().nanoseconds + float64(s.Anderson) + l.nanoseconds + l.timesN*n
	nanoseconds += float64(6*(t.Box.Dim-2) + 6*s.StencilWidth)
	if t.Curved {
		nanoseconds += 40
	}
	switch l.options.Kind {
	case linear.Series:
		nanoseconds += min(float64(s.GreenM), n) / 5
	case linear.DenseSeries:
		nanoseconds += n * n / 3
	case linear.Direct:
		factorising := float64(t.Box.Dim-2) * n * n * n / 3
		if s.Method.declaration().matrix != jacobian {
			factorising /= 10 // it is done once
		}
		nanoseconds += factorising
	}
	return nanoseconds * 1e-9
}
