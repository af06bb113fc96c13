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
			if err := s.recoverLocalAttempts(ctx, w); err != nil {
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

// crashesBeforeBlame is how often a coordinator may die while it solves a job itself before that job is
// suspected. Nothing else tells an outage from a job that kills every resumed run.
const crashesBeforeBlame = 5

// recoverLocalAttempts ends the attempts of a local worker that died with its coordinator.
func (s *scheduler) recoverLocalAttempts(ctx context.Context, w *workerState) error {
	const message = "the coordinator died while solving it"
	for _, a := range w.assignments() {
		before, err := s.db.Endings(ctx, a.Job, string(cause.CoordinatorDied))
		if err != nil {
			return err
		}
		attempt := a.attempt(store.OutcomeInterrupted, message)
		attempt.Reason = cause.CoordinatorDied
		if before >= crashesBeforeBlame {
			attempt.Outcome, attempt.Alone = store.OutcomeLost, w.holds() == 1
		}
		if before > 0 {
			s.log.Printf("the coordinator has died %d times while it was solving job %s; after %d, each death uses up a retry",
				before+1, a.Job, crashesBeforeBlame)
		}
		s.pendingWrites = append(s.pendingWrites, attempt)
	}
	for _, a := range w.assignments() {
		s.drop(a)
	}
	s.removeWorker(w, store.OutcomeInterrupted, message)
	return nil
}
