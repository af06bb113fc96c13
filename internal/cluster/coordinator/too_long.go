package coordinator

import (
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// LongJobs counts queued jobs of one size that earlier attempts show to need more time than any
// connected worker has left.
type LongJobs struct {
	store.Need
	Lasted time.Duration // the least of their longest attempts
	Time   time.Duration // what a worker must have left to be sent one of them
	Beyond time.Duration // if no worker has ever had that long, the most that one had
}

// tooLong finds the LongJobs of a sweep.
func (s *scheduler) tooLong(sweep int64) (groups []LongJobs) {
	if s.longestLife == 0 {
		return nil
	}
	for job, c := range s.queue.cutShort {
		if !slices.Contains(c.sweeps, sweep) || s.queue.assignmentOf(job) != nil || s.someWorkerOutlasts(c) {
			continue
		}
		long := LongJobs{Need: store.Need{Cores: c.size.Cores, Memory: c.size.Memory}, Lasted: c.longest, Time: c.needsTime()}
		if long.Time >= s.longestLife {
			long.Beyond = s.longestLife
		}
		i := slices.IndexFunc(groups, func(g LongJobs) bool { return sizeOf(g.Need) == c.size && g.Beyond == long.Beyond })
		if i < 0 {
			i = len(groups)
			groups = append(groups, long)
		}
		g := &groups[i]
		g.Jobs++
		g.Lasted = min(g.Lasted, long.Lasted)
		g.Time = min(g.Time, long.Time)
	}
	return groups
}

// someWorkerOutlasts reports whether a connected worker has the room and the time for a job that was cut short.
func (s *scheduler) someWorkerOutlasts(c cutShort) bool {
	return slices.ContainsFunc(s.workers, func(w *workerState) bool {
		return !w.gone && w.joined() && w.budget.Covers(c.size) && c.needsTime() < w.timeLeft()
	})
}

func sizeOf(n store.Need) bus.Resources { return bus.Resources{Cores: n.Cores, Memory: n.Memory} }

// countLike counts the long jobs that have this need.
func countLike(groups []LongJobs, n store.Need) (jobs int) {
	for _, g := range groups {
		if sizeOf(g.Need) == sizeOf(n) {
			jobs += g.Jobs
		}
	}
	return jobs
}

// whyTooLong explains the jobs that wait for a fresh worker, and those that wait in vain.
func whyTooLong(groups []LongJobs) (reasons []string) {
	var fresh, never LongJobs
	for _, g := range groups {
		sum := &fresh
		if g.Beyond > 0 {
			sum = &never
		}
		if sum.Jobs == 0 || g.Lasted < sum.Lasted {
			sum.Lasted = g.Lasted
		}
		sum.Jobs += g.Jobs
		sum.Beyond = g.Beyond
	}
	const precision = 100 * time.Millisecond
	if fresh.Jobs > 0 {
		reasons = append(reasons, fmt.Sprintf("%s for a worker with more time left: an earlier attempt was cut short after %v.",
			english.Plural(fresh.Jobs, "job waits", "jobs wait"), fresh.Lasted.Round(precision)))
	}
	if never.Jobs > 0 {
		reasons = append(reasons, fmt.Sprintf("%s never finish within the workers' time limit: "+
			"an attempt was cut short after %v, and no worker has had more than %v. "+
			"Start one with a longer limit (--time in Slurm's options, or worker --time-limit).",
			english.Plural(never.Jobs, "job can", "jobs can"), never.Lasted.Round(precision), never.Beyond.Round(precision)))
	}
	return reasons
}
