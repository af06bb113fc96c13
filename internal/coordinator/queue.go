package coordinator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/store"
)

// entry is a job in the window of the queue that is held in memory.
type entry struct {
	store.Pending
	taken      bool        // reserved, assigned or finished
	assignment *assignment // nil until it is sent
}

// isolateAfter is the number of lost attempts after which a job runs alone, so that it can be
// blamed for the next loss and takes no other job with it.
const isolateAfter = 2

func (e *entry) alone() bool {
	return e.Exclusive || e.Lost > 0 && e.Lost >= min(isolateAfter, e.Retries)
}

// place returns the room that the job occupies on a worker, and the threads that it uses there.
func (e *entry) place(budget bus.Room) (room bus.Room, threads int) {
	threads = max(e.Threads, 1)
	if e.Threads == 0 && e.Parallel {
		threads = budget.Cores
	}
	room = bus.Room{Cores: threads, Memory: e.Memory}
	if e.alone() {
		room.Cores = max(threads, budget.Cores)
	}
	return room, threads
}

// lane is the part of a sweep's queue that fits workers of one size. Reading by size keeps jobs
// that only a large worker can take from hiding those that a small one could.
type lane struct {
	entries []*entry
	last    *store.Pending
	drained bool
}

// laneBatch is how many jobs a lane reads at a time.
const laneBatch = 256

// active is a sweep whose jobs are being scheduled.
type active struct {
	id       int64
	priority int
	lanes    map[bus.Room]*lane
	served   float64 // estimated seconds handed out, for sharing fairly
	pace     pace
}

// queue chooses the next job: by priority, then from the sweep served least, then the costliest.
type queue struct {
	db     *store.Writer
	sweeps []*active
	window map[string]*entry
	stale  bool     // the database has queued jobs that the lanes have passed
	strays []string // jobs reported on by attempts that are not their current one
}

func newQueue(db *store.Writer) queue { return queue{db: db, window: map[string]*entry{}} }

// shared reports whether a job may be awaited by more than one sweep.
func (q *queue) shared() bool { return len(q.sweeps) > 1 }

func (q *queue) assignmentOf(job string) *assignment {
	if e := q.window[job]; e != nil {
		return e.assignment
	}
	return nil
}

func (q *queue) find(id int64) *active {
	if i := slices.IndexFunc(q.sweeps, func(a *active) bool { return a.id == id }); i >= 0 {
		return q.sweeps[i]
	}
	return nil
}

// activate starts a sweep level with the others, so that it neither owes nor is owed time.
func (q *queue) activate(s store.Summary) {
	a := q.find(s.ID)
	if a == nil {
		a = &active{id: s.ID, pace: pace{lastTick: time.Now()}}
		q.sweeps = append(q.sweeps, a)
	}
	a.priority = s.Priority
	for _, other := range q.sweeps {
		other.served = 0
	}
	q.stale = true
}

// rewind forgets every job that has not been sent, so that the lanes are read again.
func (q *queue) rewind() {
	for job, e := range q.window {
		if e.assignment == nil {
			delete(q.window, job)
		}
	}
	for _, a := range q.sweeps {
		a.lanes = map[bus.Room]*lane{}
	}
	q.stale = false
}

// take removes and returns the next job that fits a budget, or nil.
func (q *queue) take(ctx context.Context, budget bus.Room) (*entry, error) {
	slices.SortStableFunc(q.sweeps, func(a, b *active) int {
		return cmp.Or(cmp.Compare(b.priority, a.priority), cmp.Compare(a.served, b.served))
	})
	for _, a := range q.sweeps {
		// Workers of every size share one lane for as long as they can take what comes next in it.
		e, err := q.head(ctx, a, anyWorker)
		if e != nil && !budget.Holds(bus.Room{Cores: e.Threads, Memory: e.Memory}) {
			e, err = q.head(ctx, a, budget)
		}
		if e != nil {
			e.taken = true
		}
		if e != nil || err != nil {
			return e, err
		}
	}
	return nil, nil
}

var anyWorker = bus.Room{Cores: math.MaxInt32, Memory: math.MaxInt64}

// head returns the first job of a lane that is not taken, or nil.
func (q *queue) head(ctx context.Context, a *active, budget bus.Room) (*entry, error) {
	l := a.lanes[budget]
	if l == nil {
		l = new(lane)
		a.lanes[budget] = l
	}
	for {
		for ; len(l.entries) > 0; l.entries = l.entries[1:] {
			if e := l.entries[0]; !e.taken {
				return e, nil
			}
		}
		if l.drained {
			return nil, nil
		}
		jobs, err := q.db.Queue(ctx, a.id, budget.Cores, budget.Memory, l.last, laneBatch)
		if err != nil {
			return nil, err
		}
		l.drained = len(jobs) < laneBatch
		for i, job := range jobs {
			if q.window[job.Job] == nil {
				q.window[job.Job] = &entry{Pending: job}
			}
			l.entries, l.last = append(l.entries, q.window[job.Job]), &jobs[i]
		}
	}
}

// credit counts a solved job towards its sweep's pace.
func (q *queue) credit(e *entry) {
	if a := q.find(e.Sweep); a != nil {
		a.pace.finished(e.Seconds)
	}
}
