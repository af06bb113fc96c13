package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// Solve is a job that has run for at least [bus.LongSolve], as its worker's last heartbeat showed it.
type Solve struct {
	bus.SolveProgress
	Job     string
	Sweeps  []int64 // those that await it
	Elapsed time.Duration
}

// Progress describes the solve without naming its job.
func (s Solve) Progress() string {
	measure := "update norm"
	if s.Misplaced {
		measure = "misplaced mass"
	}
	step := "first iteration under way"
	if s.Iteration > 0 {
		step = fmt.Sprintf("iteration %d, %s %.2e", s.Iteration, measure, s.UpdateNorm)
	}
	return fmt.Sprintf("n = %d, %v, %s", s.N, s.Elapsed.Round(time.Second), step)
}

func (s Solve) String() string { return fmt.Sprintf("job %.12s: %s", s.Job, s.Progress()) }

func (w *workerState) appendSolves(solves []Solve) []Solve {
	for _, a := range w.running {
		if a.solve.N > 0 && !a.ended {
			s := Solve{a.solve, a.Job, a.sweeps, a.ran}
			if s.Sweeps == nil {
				s.Sweeps = []int64{a.Sweep}
			}
			solves = append(solves, s)
		}
	}
	return solves
}

// LongestSolves returns up to limit of a sweep's solves, the longest running first. If it leaves
// some out, more is a sentence that counts them.
func (l *Live) LongestSolves(sweep int64, limit int) (solves []Solve, more string) {
	if l == nil {
		return nil, ""
	}
	for _, s := range l.Solves {
		if slices.Contains(s.Sweeps, sweep) {
			solves = append(solves, s)
		}
	}
	// Whole seconds keep jobs that started together from changing places at each heartbeat.
	slices.SortFunc(solves, func(a, b Solve) int {
		return cmp.Or(cmp.Compare(b.Elapsed.Round(time.Second), a.Elapsed.Round(time.Second)), cmp.Compare(a.Job, b.Job))
	})
	if len(solves) > limit {
		return solves[:limit], english.Plural(len(solves)-limit, "more long job is", "more long jobs are") + " running."
	}
	return solves, ""
}

// SolveOf returns a job's solve, or nil if it is not running or has only just started.
func (l *Live) SolveOf(job string) *Solve {
	if i := slices.IndexFunc(l.Solves, func(s Solve) bool { return s.Job == job }); i >= 0 {
		return &l.Solves[i]
	}
	return nil
}
