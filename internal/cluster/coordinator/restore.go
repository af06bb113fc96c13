package coordinator

import (
	"context"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// restore takes over the attempts that the database shows as running. Their workers get a lease
// in which to reconnect. A coordinator that serves also takes up every unfinished sweep.
func (s *scheduler) restore(ctx context.Context) error {
	if !s.private() {
		if err := s.queue.restoreCutShort(ctx); err != nil {
			return err
		}
	}
	attempts, err := s.db.Unfinished(ctx)
	if err != nil {
		return err
	}
	for _, a := range attempts {
		w := s.workerNamed(bus.Identity(a.Worker))
		if s.queue.assignmentOf(a.Job) != nil {
			a.Outcome, a.Message = store.OutcomeInterrupted, "another attempt took over"
			s.pendingWrites = append(s.pendingWrites, a)
			continue
		}
		adopted := s.adopt(w, bus.Holding{Ticket: bus.Ticket{ID: a.Ticket, Job: a.Job, Sweep: a.Sweep}})
		adopted.recorded = true
	}
	for _, w := range s.workers {
		switch {
		case w.local():
			if err := s.removeInDoubt(ctx, w, cause.CoordinatorDied, "the coordinator died while solving it"); err != nil {
				return err
			}
		case s.private():
			s.removeWorker(w, store.OutcomeInterrupted, "the coordinator was stopped")
		}
	}
	if err := s.commit(ctx); err != nil || !s.Serve {
		return err
	}
	sweeps, err := s.db.Sweeps(ctx)
	for _, summary := range sweeps {
		if summary.Left() > 0 {
			s.queue.activate(summary, s.now())
		}
	}
	return err
}

// adopt takes over an order that an earlier coordinator sent.
func (s *scheduler) adopt(w *workerState, held bus.Holding) *assignment {
	e := s.queue.window[held.Job]
	if e == nil {
		e = &entry{Pending: store.Pending{Job: held.Job, Sweep: held.Sweep}}
		s.queue.window[held.Job] = e
	}
	order := bus.Order{Ticket: held.Ticket, Resources: held.Resources}
	e.assignment = &assignment{Order: order, entry: e, worker: w, sent: s.now()}
	e.assignment.noteListed(held, s.clock.now)
	e.taken = true
	w.add(e.assignment)
	return e.assignment
}
