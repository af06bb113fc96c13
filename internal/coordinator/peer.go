package coordinator

import (
	"slices"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/worker"
	"github.com/masweep/masweep/store"
)

// assignment is an order that a worker has been sent and has not reported on.
type assignment struct {
	bus.Order
	entry *entry
	peer  *peer
	alone bool // nothing may be sent to its worker until it ends

	started  time.Time     // zero while it waits for room
	recorded bool          // the database shows it as running
	arrived  bool          // a heartbeat has listed it
	seen     time.Duration // on the bus clock: when it was sent, or last listed in a heartbeat
}

func (a *assignment) news(outcome store.Outcome, message string) store.Attempt {
	news := store.Attempt{Job: a.Job, Ticket: a.ID, Sweep: a.Sweep, Worker: store.Worker(a.peer.Identity), Outcome: outcome, Message: message}
	if !a.recorded || outcome == store.OutcomeRunning {
		news.Result.Started = a.started
	}
	return news
}

// peer mirrors a worker's bench: it starts its orders in sequence, each when there is room.
type peer struct {
	bus.Identity
	budget, used     bus.Room
	running, waiting []*assignment
	load             float64 // estimated seconds of all that it holds

	reserved *entry // the job that it is making room for

	heard    time.Duration // on the bus clock
	heardAt  time.Time
	excused  bool // not heard since an outage, so its silence is no job's fault
	stopping bool
	solved   int
}

func (p *peer) local() bool { return worker.IsLocal(p.Name) }

// joined is false for a worker known only from the database.
func (p *peer) joined() bool { return p.budget.Cores > 0 }

func (p *peer) holds() int { return len(p.running) + len(p.waiting) }

func (p *peer) assignments() []*assignment { return slices.Concat(p.running, p.waiting) }

func (p *peer) add(a *assignment) {
	p.waiting = append(p.waiting, a)
	p.load += a.entry.Seconds
	p.advance()
}

func (p *peer) remove(a *assignment) {
	p.load -= a.entry.Seconds
	if i := slices.Index(p.running, a); i >= 0 {
		p.running = slices.Delete(p.running, i, i+1)
		p.used = p.used.Minus(a.Room)
	} else if i := slices.Index(p.waiting, a); i >= 0 {
		p.waiting = slices.Delete(p.waiting, i, i+1)
	}
	p.advance()
}

func (p *peer) advance() {
	for len(p.waiting) > 0 && p.budget.Holds(p.used.Plus(p.waiting[0].Room)) {
		a := p.waiting[0]
		p.waiting[0], p.waiting = nil, p.waiting[1:]
		p.running = append(p.running, a)
		p.used = p.used.Plus(a.Room)
		if a.started.IsZero() {
			a.started = time.Now()
		}
	}
}

// Short jobs are sent ahead, so that a core never waits for a commit and a round trip.
const (
	shortJob     = time.Second
	backlogTime  = 100 * time.Millisecond // of work per core
	backlogJobs  = 256                    // per core
	backlogTotal = 4096                   // over all workers, which bounds memory and a heartbeat's size
)

// open reports whether the worker could take some job now or, with ahead, soon.
func (p *peer) open(ahead bool) bool {
	if !p.joined() || p.excused || p.stopping || len(p.running) > 0 && p.running[0].alone {
		return false
	}
	if len(p.waiting) == 0 && p.used.Cores < p.budget.Cores {
		return true
	}
	if !ahead || len(p.waiting) >= backlogJobs*p.budget.Cores {
		return false
	}
	for _, a := range p.running {
		if a.entry.Seconds > shortJob.Seconds() || time.Since(a.started) > shortJob {
			return false
		}
	}
	return len(p.waiting) < p.budget.Cores || p.load < backlogTime.Seconds()*float64(p.budget.Cores)
}

// takes reports whether an open worker can be sent this job.
func (p *peer) takes(e *entry, ahead bool) bool {
	room, _ := e.place(p.budget)
	switch {
	case !p.budget.Holds(room):
		return false
	case e.alone():
		return p.holds() == 0
	case len(p.waiting) == 0 && p.budget.Holds(p.used.Plus(room)):
		return true
	}
	return ahead && e.Seconds <= shortJob.Seconds() &&
		!slices.ContainsFunc(p.running, func(a *assignment) bool { return time.Since(a.started) > shortJob })
}
