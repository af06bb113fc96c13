package worker

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// maxWait is how long an order may wait for room before it is handed back, so that a job never
// sits behind a long one while another worker is free.
const maxWait = 2 * time.Second

// task is an order on this worker.
type task struct {
	bus.Order
	received   time.Time
	cancel     context.CancelCauseFunc // nil until it starts
	revoked    bool
	progress   progress
	completion bus.Completion // written by the solving goroutine before it sends the task to finished
}

// expire ends a task that has reached its time limit. One that can still give a bracket gets a while to finish its step.
func (t *task) expire(limit time.Duration) {
	cancel := t.cancel
	if !t.progress.brackets.Load() {
		cancel(timeoutError(limit))
		return
	}
	const leastGrace, graceDivisor = 10 * time.Second, 10
	t.progress.passed.Store(int64(limit))
	time.AfterFunc(max(leastGrace, limit/graceDivisor), func() { cancel(timeoutError(limit)) })
}

// executor starts orders in sequence, each when the budget has room for it.
type executor struct {
	solve        solveFunc
	clock        *pauseClock
	budget, free bus.Resources
	waiting      []*task
	running      []*task
	started      chan func() // for the solving goroutines, one for each core
	finished     chan *task
}

func newExecutor(budget bus.Resources, clock *pauseClock, solve solveFunc) *executor {
	e := &executor{
		solve: solve, clock: clock, budget: budget, free: budget,
		started: make(chan func(), budget.Cores), finished: make(chan *task, budget.Cores),
	}
	for range budget.Cores { // they last, since growing a new stack takes a good part of a tiny job's time
		go func() {
			for run := range e.started {
				run()
			}
		}()
	}
	return e
}

// close lets the solving goroutines end once their tasks have.
func (e *executor) close() { close(e.started) }

func (e *executor) idle() bool { return len(e.waiting)+len(e.running) == 0 }

// hasOrders reports whether there is an order that has not been revoked.
func (e *executor) hasOrders() bool {
	return len(e.waiting) > 0 || slices.ContainsFunc(e.running, func(t *task) bool { return !t.revoked })
}

// add ignores an order that can never fit; the coordinator will find it missing.
func (e *executor) add(orders []bus.Order) {
	now := time.Now()
	for _, o := range orders {
		redelivered := slices.ContainsFunc(e.running, func(t *task) bool { return t.ID == o.ID })
		if e.budget.Covers(o.Resources) && !redelivered {
			e.waiting = append(e.waiting, &task{Order: o, received: now})
		}
	}
}

func (e *executor) start() {
	for len(e.waiting) > 0 && e.free.Covers(e.waiting[0].Resources) {
		t := e.waiting[0]
		e.waiting[0], e.waiting = nil, e.waiting[1:]
		e.running = append(e.running, t)
		e.free = e.free.Minus(t.Resources)
		var ctx context.Context
		ctx, t.cancel = context.WithCancelCause(context.Background())
		t.progress.limit = &timeLimit{clock: e.clock, started: time.Now(), expire: t.expire}
		t.progress.limit.set(t.Timeout)
		order := t.Order // a copy, as its timeout may change
		e.started <- func() {
			t.completion = attempt(ctx, order, e.clock, e.solve, &t.progress)
			e.finished <- t
		}
	}
}

// release frees a finished task's resources, and reports whether its completion is still wanted.
func (e *executor) release(t *task) bool {
	t.cancel(nil)
	t.progress.limit.set(0)
	e.running = slices.DeleteFunc(e.running, func(r *task) bool { return r == t })
	e.free = e.free.Plus(t.Resources)
	return !t.revoked
}

func (e *executor) revoke(tickets []int64) {
	if len(tickets) == 0 {
		return
	}
	e.waiting = slices.DeleteFunc(e.waiting, func(t *task) bool { return slices.Contains(tickets, t.ID) })
	for _, t := range e.running {
		if slices.Contains(tickets, t.ID) {
			t.revoked = true
			t.cancel(nil)
		}
	}
}

// setTimeouts replaces the limits of the orders that it holds.
func (e *executor) setTimeouts(timeouts []bus.Timeout) {
	if len(timeouts) == 0 {
		return
	}
	limits := map[int64]time.Duration{}
	for _, timeout := range timeouts {
		limits[timeout.Ticket] = timeout.Limit
	}
	for _, t := range slices.Concat(e.running, e.waiting) {
		if limit, changed := limits[t.ID]; changed {
			t.Timeout = limit
			if t.progress.limit != nil {
				t.progress.limit.set(limit)
			}
		}
	}
}

// handBackOverdue hands back the waiting orders once the first has waited too long.
func (e *executor) handBackOverdue() []bus.Completion {
	if len(e.waiting) == 0 || time.Since(e.waiting[0].received) < maxWait {
		return nil
	}
	return e.handBack()
}

func (e *executor) handBack() []bus.Completion {
	completions := make([]bus.Completion, len(e.waiting))
	for i, t := range e.waiting {
		completions[i] = bus.Completion{Ticket: t.Ticket, Ending: bus.HandedBack}
	}
	e.waiting = nil
	return completions
}

// cancelAll hands back the waiting orders and stops the running ones, which still finish.
func (e *executor) cancelAll() []bus.Completion {
	for _, t := range e.running {
		t.cancel(nil)
	}
	return e.handBack()
}

// discardRunning discards the completions of whatever is still running.
func (e *executor) discardRunning() {
	for _, t := range e.running {
		t.revoked = true
	}
}

func (e *executor) holdings() (holds []bus.Holding) {
	for _, t := range slices.Concat(e.running, e.waiting) {
		if !t.revoked {
			held := bus.Holding{Ticket: t.Ticket, Resources: t.Resources, Threads: t.Threads, Timeout: t.Timeout}
			if t.progress.limit != nil {
				held.Ran = e.clock.since(t.progress.limit.start())
			}
			if held.Ran >= bus.LongSolve {
				held.Solve = t.progress.get()
			}
			holds = append(holds, held)
		}
	}
	return holds
}
