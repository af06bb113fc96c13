package solver

import (
	"context"
	"math"

	"github.com/masweep/masweep/solver/internal/linear"
)

// Scaling forecasts what a solve gains from threads, by Amdahl's law, and what they cost.
// As with a [Cost], its numbers are rough, and may change in any release.
type Scaling struct {
	MaxThreads      int     // the solve uses no more, however many it is allowed
	Serial          float64 // the share of its time on one core that threads do not shorten
	MemoryPerThread int64   // bytes, for each thread after the first
}

// SpeedUp returns the time on one thread over the time on so many.
func (s Scaling) SpeedUp(threads int) float64 {
	used := float64(max(min(threads, s.MaxThreads), 1))
	return 1 / (s.Serial + (1-s.Serial)/used)
}

// EstimateScaling forecasts how [Solve] depends on s.Threads, whose value it ignores. It takes
// about as long as three calls of [Estimate].
func EstimateScaling(p Problem, s Settings) Scaling {
	if p == nil {
		return Scaling{MaxThreads: 1, Serial: 1}
	}
	narrow, wide := s, s
	narrow.Threads, wide.Threads = 1, math.MaxInt32
	t := taskToEstimate(p, wide)
	threads := t.size.Threads
	if threads == 1 {
		return Scaling{MaxThreads: 1, Serial: 1}
	}
	growth := Estimate(p, wide).Memory - Estimate(p, narrow).Memory
	return Scaling{MaxThreads: threads, Serial: t.serialShare(), MemoryPerThread: max(growth, 0) / int64(threads-1)}
}

// Serial shares, fitted to the gains that `go run ./bench model` gives. That model ignores memory
// bandwidth, so a real machine gains less.
const (
	serialMultigrid = 0.052
	serialNested    = 0.027 // what the coarser meshes of Auto add
	serialOther     = 0.25  // for the paper's linear solvers, of which ILU has the most; these are not modelled

	// With the fast solver the share falls as 1/n. These are the rows, or planes, that it amounts to.
	serialRows   = 58
	serialPlanes = 5
)

func (t task) serialShare() float64 {
	s := t.settings
	switch {
	case s.linearKind() != linear.Fast:
		return serialOther
	case t.profile.Serial > 0:
		return t.profile.Serial
	case s.Method == Auto && t.try(context.Background()).Stiff:
		return serialMultigrid
	case t.size.Box.Dim == 3:
		return serialPlanes / float64(s.N)
	case s.Method == Auto:
		return serialRows/float64(s.N) + serialNested
	}
	return serialRows / float64(s.N)
}
