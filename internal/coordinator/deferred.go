package coordinator

import (
	"slices"
	"time"
)

// The costliest job goes first, and a job that is handed back starts from its beginning. So where
// workers are short-lived, one long job could use up every one of them. A job that two workers in
// turn have cut short is therefore deferred: it goes last, except on a worker that has already
// lived long enough to suggest that it will finish it.

// deferAfter spares a job that was merely started near the end of a worker's time.
const deferAfter = 2

// cutShort sums up the attempts at a job that ended because their worker was stopped.
type cutShort struct {
	times   int
	longest time.Duration
	sweep   int64
	seconds float64 // the job's estimated cost
}

func (c cutShort) deferred() bool { return c.times >= deferAfter }

// outlivedBy reports whether a worker of this age has lived clearly longer than those attempts.
func (c cutShort) outlivedBy(age time.Duration) bool { return age > 2*c.longest }

func (q *queue) noteCutShort(e *entry, ran time.Duration) {
	c := q.cutShort[e.Job]
	q.cutShort[e.Job] = cutShort{times: c.times + 1, longest: max(c.longest, ran), sweep: e.Sweep, seconds: e.Seconds}
}

// deferredJobs sums up a sweep's deferred jobs: the most times, the longest attempt and the lowest cost.
type deferredJobs struct {
	cutShort
	jobs int
}

// countDeferred brings each sweep's summary up to date.
func (q *queue) countDeferred() {
	sums := map[int64]deferredJobs{}
	for _, c := range q.cutShort {
		if c.deferred() {
			sum := sums[c.sweep]
			if sum.jobs == 0 || c.seconds < sum.seconds {
				sum.seconds = c.seconds
			}
			sum.jobs, sum.times, sum.longest = sum.jobs+1, max(sum.times, c.times), max(sum.longest, c.longest)
			sums[c.sweep] = sum
		}
	}
	for _, a := range q.sweeps {
		a.deferredJobs = sums[a.id]
	}
}

// nextDeferred returns, of the sweep's deferred jobs that suit, the one that was tried least, or nil.
func (q *queue) nextDeferred(a *activeSweep, suits func(*entry) bool) (next *entry) {
	a.deferred = slices.DeleteFunc(a.deferred, func(e *entry) bool { return e.taken })
	for _, e := range a.deferred {
		if suits(e) && (next == nil || q.cutShort[e.Job].times < q.cutShort[next.Job].times) {
			next = e
		}
	}
	return next
}
