package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/worker"
	"github.com/masweep/masweep/store"
)

// The costliest job goes first, and a job that is handed back starts from its beginning. So where
// workers are short-lived, one long job could use up every one of them. A job that two workers in
// turn have cut short is therefore deferred: it goes last, except on a worker that has already
// lived long enough to suggest that it will finish it. And no job goes to a worker that has less
// time left than an attempt at it has already lasted.

// deferAfter spares a job that was merely started near the end of a worker's time.
const deferAfter = 2

// cutShort sums up the attempts at a job that ended because their worker was stopped.
type cutShort struct {
	times   int
	longest time.Duration
	seconds float64 // the job's estimated cost
	size    bus.Resources
	sweeps  []int64 // those that await it; nil until the database has been asked
}

// needsTime returns what a worker must have left to be worth a try. The margin is more than the
// lives of workers with one limit differ by, or each of them would try again.
func (c cutShort) needsTime() time.Duration {
	if c.times == 0 {
		return 0
	}
	const marginDivisor, leastMargin = 50, time.Second
	return c.longest + c.longest/marginDivisor + leastMargin
}

func (c cutShort) deferred() bool { return c.times >= deferAfter }

// outlivedBy reports whether a worker of this age has lived clearly longer than those attempts.
func (c cutShort) outlivedBy(age time.Duration) bool {
	const clearly = 2
	return age > clearly*c.longest
}

func (q *queue) noteCutShort(job store.Pending, ran time.Duration) {
	c := q.cutShort[job.Job]
	c.times++
	c.longest = max(c.longest, ran)
	if job.Memory > 0 { // of an adopted job only the id is known
		c.seconds = job.Seconds
		c.size = bus.Resources{Cores: max(job.Threads, 1), Memory: job.Memory}
	}
	q.cutShort[job.Job] = c
}

// restoreCutShort reads what earlier coordinators noted. Their own workers stopped only because they did.
func (q *queue) restoreCutShort(ctx context.Context) error {
	return q.db.Interruptions(ctx, string(cause.CutShort), func(job store.Pending, workerName string, ran time.Duration) {
		if !worker.IsLocal(workerName) {
			q.noteCutShort(job, ran)
		}
	})
}

// doubtSweepsOf has the next count ask the database which sweeps await a job that was cut short.
func (q *queue) doubtSweepsOf(job string) {
	if c, found := q.cutShort[job]; found {
		c.sweeps = nil
		q.cutShort[job] = c
	}
}

// deferredJobs sums up a sweep's deferred jobs: the most times, the longest attempt and the lowest cost.
type deferredJobs struct {
	cutShort
	jobs int
}

// countDeferred brings each sweep's summary up to date, and forgets the jobs that none awaits.
func (q *queue) countDeferred(ctx context.Context) error {
	sums := map[int64]deferredJobs{}
	for job, c := range q.cutShort {
		if c.sweeps == nil {
			limits, err := q.db.Limits(ctx, job)
			if err != nil {
				return err
			}
			for _, l := range limits {
				c.sweeps = append(c.sweeps, l.Sweep)
			}
			q.cutShort[job] = c
			if c.sweeps == nil {
				q.forget(job)
			}
		}
		if !c.deferred() {
			continue
		}
		for _, sweep := range c.sweeps {
			sum := sums[sweep]
			if sum.jobs == 0 || c.seconds < sum.seconds {
				sum.seconds = c.seconds
			}
			sum.jobs++
			sum.times = max(sum.times, c.times)
			sum.longest = max(sum.longest, c.longest)
			sums[sweep] = sum
		}
	}
	for _, a := range q.sweeps {
		a.deferredJobs = sums[a.id]
	}
	return nil
}

// nextCutShort returns, of the sweep's jobs that were cut short and suit, the one that was tried least, or nil.
func (q *queue) nextCutShort(a *activeSweep, suits func(*entry) bool) (next *entry) {
	a.cutShort = slices.DeleteFunc(a.cutShort, func(e *entry) bool { return e.taken })
	for _, e := range a.cutShort {
		if suits(e) && (next == nil || q.cutShort[e.Job].times < q.cutShort[next.Job].times) {
			next = e
		}
	}
	return next
}
