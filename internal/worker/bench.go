package worker

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/bus"
)

// maxWait is how long an order may wait for room before it is handed back, so that a job never
// sits behind a long one while another worker is free.
const maxWait = 2 * time.Second

// task is an order on this worker.
type task struct {
	bus.Order
	received time.Time
	cancel   context.CancelFunc // nil until it starts
	revoked  bool
	outcome  bus.Outcome // written by the solving goroutine before it sends the task to finished
}

// bench starts orders in sequence, each when the budget has room for it.
type bench struct {
	budget, free bus.Room
	waiting      []*task
	running      []*task
	finished     chan *task
}

func newBench(budget bus.Room) *bench {
	return &bench{budget: budget, free: budget, finished: make(chan *task, budget.Cores)}
}

func (b *bench) idle() bool { return len(b.waiting)+len(b.running) == 0 }

// holds reports whether there is an order that has not been revoked.
func (b *bench) holds() bool {
	return len(b.waiting) > 0 || slices.ContainsFunc(b.running, func(t *task) bool { return !t.revoked })
}

// add ignores an order that can never fit; the coordinator will find it missing.
func (b *bench) add(orders []bus.Order) {
	now := time.Now()
	for _, o := range orders {
		redelivered := slices.ContainsFunc(b.running, func(t *task) bool { return t.ID == o.ID })
		if b.budget.Holds(o.Room) && !redelivered {
			b.waiting = append(b.waiting, &task{Order: o, received: now})
		}
	}
}

func (b *bench) start() {
	for len(b.waiting) > 0 && b.free.Holds(b.waiting[0].Room) {
		t := b.waiting[0]
		b.waiting[0], b.waiting = nil, b.waiting[1:]
		b.running = append(b.running, t)
		b.free = b.free.Minus(t.Room)
		var ctx context.Context
		ctx, t.cancel = context.WithCancel(context.Background())
		go func() {
			t.outcome = attempt(ctx, t.Order)
			b.finished <- t
		}()
	}
}

// release frees a finished task's room, and reports whether its outcome is still wanted.
func (b *bench) release(t *task) bool {
	t.cancel()
	b.running = slices.DeleteFunc(b.running, func(r *task) bool { return r == t })
	b.free = b.free.Plus(t.Room)
	b.start()
	return !t.revoked
}

func (b *bench) revoke(tickets []int64) {
	if len(tickets) == 0 {
		return
	}
	b.waiting = slices.DeleteFunc(b.waiting, func(t *task) bool { return slices.Contains(tickets, t.ID) })
	for _, t := range b.running {
		if slices.Contains(tickets, t.ID) {
			t.revoked = true
			t.cancel()
		}
	}
	b.start()
}

// overdue hands back the waiting orders once the first has waited too long.
func (b *bench) overdue() []bus.Outcome {
	if len(b.waiting) == 0 || time.Since(b.waiting[0].received) < maxWait {
		return nil
	}
	return b.handBack()
}

func (b *bench) handBack() []bus.Outcome {
	outcomes := make([]bus.Outcome, len(b.waiting))
	for i, t := range b.waiting {
		outcomes[i] = bus.Outcome{Ticket: t.Ticket, Ending: bus.HandedBack}
	}
	b.waiting = nil
	return outcomes
}

// abandon hands back the waiting orders and stops the running ones, which still finish.
func (b *bench) abandon() []bus.Outcome {
	for _, t := range b.running {
		t.cancel()
	}
	return b.handBack()
}

// disown discards the outcomes of whatever is still running.
func (b *bench) disown() {
	for _, t := range b.running {
		t.revoked = true
	}
}

func (b *bench) holdings() (holds []bus.Holding) {
	for _, t := range slices.Concat(b.running, b.waiting) {
		if !t.revoked {
			holds = append(holds, bus.Holding{Ticket: t.Ticket, Room: t.Room})
		}
	}
	return holds
}
