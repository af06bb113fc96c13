package coordinator

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// entry is a job in the window of the queue that is held in memory.
type entry struct {
	store.Pending
	taken      bool          // reserved, assigned or finished
	assignment *assignment   // nil until it is sent
	needsTime  time.Duration // what a worker must have left, by earlier attempts; set when it is taken

	knownScaling solver.Scaling // zero until scaling is called
}

// isolateAfter is the number of lost attempts after which a job runs alone, so that it can be
// blamed for the next loss and takes no other job with it.
const isolateAfter = 2

func (e *entry) alone() bool {
	return e.Exclusive || e.Lost > 0 && e.Lost >= min(isolateAfter, e.Retries)
}

// fits reports whether a worker with this budget can ever run the job.
func (e *entry) fits(budget bus.Resources) bool {
	return budget.Covers(bus.Resources{Cores: e.Threads, Memory: e.Memory})
}

// cursor is the part of a sweep's queue that a cursorKey selects. Reading by size keeps jobs that only
// a large worker can take from hiding those that a small one could.
type cursor struct {
	entries []*entry
	last    *store.Pending
	drained bool
}

// cursorKey selects the jobs that fit a budget and are estimated to take less than so many seconds.
type cursorKey struct {
	budget bus.Resources
	below  float64
}

var (
	anyWorker = bus.Resources{Cores: math.MaxInt32, Memory: math.MaxInt64}
	unbounded = math.Inf(1)
)

// cursorBatch is how many jobs a cursor reads at a time.
const cursorBatch = 256

// activeSweep is a sweep whose jobs are being scheduled.
type activeSweep struct {
	id           int64
	priority     int
	cursors      map[cursorKey]*cursor
	served       float64 // estimated seconds handed out, for sharing fairly
	etaEstimator etaEstimator
	queuedSince  time.Time // when it was last seen without a queued job, or a job was requeued

	cutShort     []*entry // the jobs that were cut short and that the cursors have passed
	deferredJobs deferredJobs
}

// queue chooses the next job: by priority, then from the sweep served least, then the costliest.
//
// The cursors only read forwards, so they miss a job that is queued again behind them. That has two
// causes: a command, after which the queue is always rewound, and the end of a job's time in the
// window. A job leaves the window only by release, and the database is asked about every job that
// was released. So no caller has to judge whether an ending may have queued the job again.
type queue struct {
	db       *store.Writer
	sweeps   []*activeSweep
	window   map[string]*entry
	released []string // since the database was last asked

	cutShort map[string]cutShort // by job
	moved    map[string]bool     // jobs taken from a worker that was slow to deliver them

	forecast *forecast // nil until it is needed
	pace     pace
}

func newQueue(db *store.Writer) queue {
	return queue{db: db, window: map[string]*entry{}, cutShort: map[string]cutShort{}, moved: map[string]bool{}}
}

func (q *queue) assignmentOf(job string) *assignment {
	if e := q.window[job]; e != nil {
		return e.assignment
	}
	return nil
}

func (q *queue) find(id int64) *activeSweep {
	if i := slices.IndexFunc(q.sweeps, func(a *activeSweep) bool { return a.id == id }); i >= 0 {
		return q.sweeps[i]
	}
	return nil
}

// activate begins to schedule a sweep. It resets every sweep's served time, so that all share
// the workers equally from here on.
func (q *queue) activate(s store.Summary, now time.Time) {
	a := q.find(s.ID)
	if a == nil {
		a = &activeSweep{id: s.ID, cursors: map[cursorKey]*cursor{}, etaEstimator: etaEstimator{lastTick: now}}
		q.sweeps = append(q.sweeps, a)
	}
	a.priority, a.queuedSince = s.Priority, now
	for _, other := range q.sweeps {
		other.served = 0
	}
}

// release takes a job out of the window.
func (q *queue) release(job string) {
	delete(q.window, job)
	q.released = append(q.released, job)
	q.doubtSweepsOf(job)
	if q.forecast != nil {
		q.forecast.stale = true
	}
}

// requeued reports whether any job that was released is queued, so that the cursors must be rewound.
// All that is known of those jobs must have been committed.
func (q *queue) requeued(ctx context.Context) (bool, error) {
	if len(q.released) == 0 {
		return false, nil
	}
	defer func() { q.released = q.released[:0] }()
	return q.db.AnyQueued(ctx, q.released)
}

// forget drops what is remembered of a job's attempts, once it has finished.
func (q *queue) forget(job string) {
	delete(q.cutShort, job)
	delete(q.moved, job)
}

// rewind forgets every job that has not been sent, so that the cursors are read again.
func (q *queue) rewind() {
	maps.DeleteFunc(q.window, func(_ string, e *entry) bool { return e.assignment == nil })
	for _, a := range q.sweeps {
		a.cursors, a.cutShort = map[cursorKey]*cursor{}, nil
	}
}

// take removes and returns the next job for a worker of this budget, age and time left, or nil.
func (q *queue) take(ctx context.Context, budget bus.Resources, age, left time.Duration) (e *entry, err error) {
	slices.SortStableFunc(q.sweeps, func(a, b *activeSweep) int {
		return cmp.Or(cmp.Compare(b.priority, a.priority), cmp.Compare(a.served, b.served))
	})
	suits := func(e *entry) bool { return e.fits(budget) && q.cutShort[e.Job].needsTime() < left }
	// A job that was cut short is costlier than those that the cursor has yet to pass.
	costliest := func(a *activeSweep, below float64) (*entry, error) {
		e, err := q.next(ctx, a, cursorKey{budget, below})
		again := q.nextCutShort(a, func(e *entry) bool {
			c := q.cutShort[e.Job]
			return suits(e) && e.Seconds < below && (!c.deferred() || c.outlivedBy(age))
		})
		return cmp.Or(again, e), err
	}
	// The later choices find something only if jobs are deferred.
	choices := [...]func(*activeSweep) (*entry, error){
		func(a *activeSweep) (*entry, error) {
			if d := a.deferredJobs; d.jobs > 0 && !d.outlivedBy(age) { // jobs of a like cost would fare no better
				const clearlyCheaper = 0.5
				return costliest(a, clearlyCheaper*d.seconds)
			}
			return costliest(a, unbounded)
		},
		func(a *activeSweep) (*entry, error) { return costliest(a, unbounded) },
		func(a *activeSweep) (*entry, error) { return q.nextCutShort(a, suits), nil },
	}
	for _, choice := range choices {
		for _, a := range q.sweeps {
			e, err = choice(a)
			if err != nil {
				return nil, err
			}
			if e != nil {
				e.taken = true
				e.needsTime = q.cutShort[e.Job].needsTime()
				return e, nil
			}
		}
	}
	return nil, nil
}

// next returns the costliest job that the key selects and that is neither taken nor cut short, or
// nil. Workers of every size share one cursor for as long as they can take what comes next in it.
func (q *queue) next(ctx context.Context, a *activeSweep, key cursorKey) (*entry, error) {
	e, err := q.head(ctx, a, cursorKey{anyWorker, key.below})
	if e != nil && !e.fits(key.budget) {
		return q.head(ctx, a, key)
	}
	return e, err
}

func (a *activeSweep) cursor(key cursorKey) *cursor {
	if a.cursors[key] == nil {
		a.cursors[key] = &cursor{last: &store.Pending{Seconds: key.below}}
	}
	return a.cursors[key]
}

func (q *queue) head(ctx context.Context, a *activeSweep, key cursorKey) (*entry, error) {
	l := a.cursor(key)
	for {
		for ; len(l.entries) > 0; l.entries = l.entries[1:] {
			switch e := l.entries[0]; {
			case e.taken:
			case q.cutShort[e.Job].times > 0:
				a.cutShort = append(a.cutShort, e)
			default:
				return e, nil
			}
		}
		if l.drained {
			return nil, nil
		}
		if err := q.readOn(ctx, a, key); err != nil {
			return nil, err
		}
	}
}

// readOn adds a batch of jobs to a cursor.
func (q *queue) readOn(ctx context.Context, a *activeSweep, key cursorKey) error {
	l := a.cursor(key)
	jobs, err := q.db.Queue(ctx, a.id, key.budget.Cores, key.budget.Memory, l.last, cursorBatch)
	if err != nil {
		return err
	}
	l.drained = len(jobs) < cursorBatch
	for i, job := range jobs {
		e := q.window[job.Job]
		if e == nil {
			e = &entry{Pending: job}
			q.window[job.Job] = e
		} else if !e.taken && !e.fits(key.budget) { // it was read for another sweep, which wants the solution too
			e.Pending = job
		}
		l.entries = append(l.entries, e)
		l.last = &jobs[i]
	}
	return nil
}

// upcoming returns up to limit of the jobs that a worker of this budget would take next from a sweep.
func (q *queue) upcoming(ctx context.Context, sweep int64, budget bus.Resources, limit int) (jobs []*entry, err error) {
	a := q.find(sweep)
	if a == nil {
		return nil, nil
	}
	key := cursorKey{budget, unbounded}
	if a.cursors[key] == nil {
		key.budget = anyWorker
	}
	l := a.cursor(key)
	if len(l.entries) <= limit && !l.drained {
		err = q.readOn(ctx, a, key)
	}
	for _, e := range l.entries {
		if len(jobs) == limit {
			break
		}
		if !e.taken && e.fits(budget) {
			jobs = append(jobs, e)
		}
	}
	return jobs, err
}

// credit counts a solved job towards its sweep's ETA.
func (q *queue) credit(e *entry) {
	if a := q.find(e.Sweep); a != nil {
		a.etaEstimator.finished(e.Seconds)
	}
}
