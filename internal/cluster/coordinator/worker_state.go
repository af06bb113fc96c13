package coordinator

import (
	"math"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/worker"
	"github.com/masweep/masweep/store"
)

// assignment is an order that a worker has been sent and has not reported on.
type assignment struct {
	bus.Order
	entry  *entry
	worker *workerState
	alone  bool // nothing may be sent to its worker until it ends

	seconds float64 // estimated, on its threads

	// shorterLimit is the shortest timeout below the order's among the sweeps that share the job, or zero.
	shorterLimit time.Duration
	sweeps       []int64 // those that await the job; nil if only the order's is known to

	sent     time.Time
	started  time.Time // zero while it waits for room
	recorded bool      // the database shows it as running
	arrived  bool      // a heartbeat has listed it
	ended    bool      // a heartbeat has shown that only its report remains

	solve   bus.SolveProgress // from the last heartbeat
	ran     time.Duration     // for how long it has been solved, according to its worker's last heartbeat
	seen    time.Duration     // on the bus clock: when it was sent, or last listed in a heartbeat
	endedAt time.Duration     // likewise: when a heartbeat first showed that it had ended
}

// noteListed notes that its worker holds it, at this time on the bus clock.
func (a *assignment) noteListed(held bus.Holding, now time.Duration) {
	a.arrived, a.seen = true, now
	if held.Ended && !a.ended {
		a.ended, a.endedAt = true, now
	}
}

// attempt describes the assignment to the database.
func (a *assignment) attempt(outcome store.Outcome, message string) store.Attempt {
	attempt := store.Attempt{Job: a.Job, Ticket: a.ID, Sweep: a.Sweep, Worker: store.Worker(a.worker.Identity),
		Outcome: outcome, Message: message}
	if !a.recorded || outcome == store.OutcomeRunning {
		attempt.Result.Started = a.started
	}
	return attempt
}

// workerState mirrors a worker, which starts its orders in sequence, each when there is room.
type workerState struct {
	bus.Identity
	now              func() time.Time
	budget, used     bus.Resources
	running, waiting []*assignment
	reporting        []*assignment // had ended when they were adopted, perhaps without ever starting
	load             float64       // estimated seconds of all that it holds
	prefetch         int           // how many orders may wait on it; see delivered
	solved           int

	life, left time.Duration // the time that it had left when it joined, and when it was last heard; zero without a limit
	slurmJob   string

	fetching bool                 // it is downloading data files
	download bus.TransferProgress // of those

	reserved *entry // the job that it is making room for
	offered  bool   // it is in the scheduler's list of workers to offer jobs to

	// Times that are durations are on the bus clock.
	joinedAt, lastHeartbeat time.Duration
	heardAt                 time.Time
	idleSince               time.Time // when it last came to hold nothing
	silentSinceOutage       bool      // if its lease ends in this state, no job loses a retry
	gone                    bool

	// Why it is sent no orders for now.
	stopping   bool
	trouble    string               // the error in its last heartbeat
	backlogged bool                 // its results are waiting to be delivered
	upload     bus.TransferProgress // of the large report that it is sending
	overdue    int64                // the ticket of a result that it was too slow to deliver, or zero
	missed     int                  // how many times in a row its orders did not arrive
	retryAt    time.Duration        // when to try it again after that
}

func (w *workerState) local() bool { return worker.IsLocal(w.Name) }

// joined is false for a worker known only from the database.
func (w *workerState) joined() bool { return w.budget.Cores > 0 }

// timeLeft returns for how long the worker will still solve.
func (w *workerState) timeLeft() time.Duration {
	if w.left == 0 {
		return math.MaxInt64
	}
	return w.left - w.now().Sub(w.heardAt)
}

func (w *workerState) holds() int { return len(w.running) + len(w.waiting) + len(w.reporting) }

func (w *workerState) assignments() []*assignment {
	return slices.Concat(w.reporting, w.running, w.waiting)
}

func (w *workerState) freeCores() int { return max(w.budget.Cores-w.used.Cores, 0) }

// busyCores counts the threads that are solving. A job may occupy more cores than it uses.
func (w *workerState) busyCores() (cores int) {
	for _, a := range w.running {
		if !a.ended {
			cores += a.Threads
		}
	}
	return cores
}

func (w *workerState) add(a *assignment) {
	w.load += a.entry.Seconds
	if a.ended {
		w.reporting = append(w.reporting, a)
		return
	}
	w.waiting = append(w.waiting, a)
	w.advance()
}

func (w *workerState) remove(a *assignment) {
	w.load -= a.entry.Seconds
	if i := slices.Index(w.running, a); i >= 0 {
		w.running = slices.Delete(w.running, i, i+1)
		w.used = w.used.Minus(a.Resources)
	} else if i := slices.Index(w.waiting, a); i >= 0 {
		w.waiting = slices.Delete(w.waiting, i, i+1)
	} else if i := slices.Index(w.reporting, a); i >= 0 {
		w.reporting = slices.Delete(w.reporting, i, i+1)
	}
	w.advance()
	if w.holds() == 0 {
		w.idleSince = w.now()
	}
}

func (w *workerState) advance() {
	for len(w.waiting) > 0 && w.budget.Covers(w.used.Plus(w.waiting[0].Resources)) {
		a := w.waiting[0]
		w.waiting[0], w.waiting = nil, w.waiting[1:]
		w.running = append(w.running, a)
		w.used = w.used.Plus(a.Resources)
		if a.started.IsZero() {
			a.started = w.now()
		}
	}
}

// Short jobs are sent ahead, so that a core never waits for a commit and a round trip.
const (
	shortJob     = time.Second
	backlogTime  = 100 * time.Millisecond // of work per core
	backlogJobs  = 256                    // per core
	backlogTotal = 4096                   // over all workers, which bounds memory and a heartbeat's size

	firstPrefetch  = 2            // per core
	prefetchGrowth = 2            // for each prompt result
	lateResult     = 2 * shortJob // from when its order was sent
)

// delivered adapts prefetch to a result, as TCP adapts its window: it grows while results come back promptly,
// and halves when one is late. So a worker behind a slow link is sent little ahead.
func (w *workerState) delivered(a *assignment) {
	w.solved++
	if w.now().Sub(a.sent) > lateResult {
		w.prefetch /= 2
	} else {
		w.prefetch = min(w.prefetch+prefetchGrowth, backlogJobs*w.budget.Cores)
	}
}

// available reports whether the worker is in a state to be sent orders, whether or not it has free resources.
func (w *workerState) available() bool {
	present := w.joined() && !w.gone && !w.silentSinceOutage && !w.stopping
	delivering := !w.backlogged && w.overdue == 0
	return present && delivering && w.lastHeartbeat >= w.retryAt && w.timeLeft() > 0
}

// hasCapacity reports whether the worker could take some job now or, if so many may wait on it, soon.
func (w *workerState) hasCapacity(ahead int) bool {
	switch {
	case !w.available() || len(w.running) > 0 && w.running[0].alone:
		return false
	case len(w.waiting) == 0 && w.used.Cores < w.budget.Cores:
		return true
	case len(w.waiting) >= min(ahead, w.prefetch) || w.overran():
		return false
	case slices.ContainsFunc(w.running, func(a *assignment) bool { return a.entry.Seconds > shortJob.Seconds() }):
		return false
	}
	return len(w.waiting) < w.budget.Cores || w.load < backlogTime.Seconds()*float64(w.budget.Cores)
}

// overran reports whether a running job has proved not to be short. The first is the oldest.
func (w *workerState) overran() bool {
	return len(w.running) > 0 && w.now().Sub(w.running[0].started) > shortJob
}

// takes reports whether a worker with capacity can be sent this job, on however few threads, if so many may wait on it.
func (w *workerState) takes(e *entry, ahead int) bool {
	return w.takesIn(e.narrowest(w.budget).room, e, ahead)
}

// takesIn is like takes, for a job that is to occupy this room.
func (w *workerState) takesIn(room bus.Resources, e *entry, ahead int) bool {
	switch {
	case !w.budget.Covers(room) || e.needsTime >= w.timeLeft():
		return false
	case e.alone():
		return w.holds() == 0
	case len(w.waiting) == 0 && w.budget.Covers(w.used.Plus(room)):
		return true
	}
	return len(w.waiting) < min(ahead, w.prefetch) && e.Seconds <= shortJob.Seconds() && !w.overran()
}
