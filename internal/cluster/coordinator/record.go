package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// handleWaitingReports takes in the reports that are waiting, so that they share one commit.
func (s *scheduler) handleWaitingReports(ctx context.Context, reports <-chan bus.Delivery) error {
	for range len(reports) {
		if err := s.handleReport(ctx, <-reports); err != nil {
			return err
		}
	}
	return nil
}

func (s *scheduler) handleReport(ctx context.Context, d bus.Delivery) error {
	s.deliveries = append(s.deliveries, d)
	s.pendingWrites = slices.Grow(s.pendingWrites, len(d.Completions))
	for i := range d.Completions {
		if err := s.handleCompletion(ctx, &d.Report, &d.Completions[i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *scheduler) handleCompletion(ctx context.Context, r *bus.Report, o *bus.Completion) (err error) {
	a := s.queue.assignmentOf(o.Job)
	current := a != nil && a.ID == o.ID
	attempt := store.Attempt{Job: o.Job, Ticket: o.ID, Sweep: o.Sweep, Worker: store.Worker(r.Identity), Message: o.Message, Result: o.Result}
	switch o.Ending {
	case bus.Solved:
		attempt.Outcome = store.OutcomeDone
		s.queue.forget(o.Job)
		if current {
			a.worker.delivered(a)
			s.queue.pace.observe(o.Result.SetupTime+o.Result.SolveTime, a.seconds)
			s.queue.credit(a.entry)
		}
	case bus.Failed:
		attempt.Outcome, attempt.Reason = store.OutcomeFailed, o.Reason
		s.queue.forget(o.Job)
		if o.Reason == sweep.ReasonTimeout {
			var more bool
			attempt.Sweep, more, err = s.blameTimeout(ctx, o)
			if more && current {
				s.timedOut = append(s.timedOut, timedOut{o.Job, o.Timeout})
			}
		}
		if a != nil && !current { // the attempt under way decides
			attempt.Sweep = 0
		}
	case bus.HandedBack:
		attempt.Outcome = store.OutcomeInterrupted
		attempt.Reason = o.Reason
		if current && o.Reason == cause.CutShort {
			s.queue.noteCutShort(a.entry.Pending, a.atFullSpeed(o.Result.Finished.Sub(o.Result.Started)))
		}
	}
	if o.Ending != bus.HandedBack || !o.Result.Started.IsZero() || current && a.recorded {
		s.pendingWrites = append(s.pendingWrites, attempt)
	}
	switch {
	case current:
		a.worker.stopping = a.worker.stopping || r.Stopping
		a.worker.missed = 0
		s.drop(a)
	case o.Ending != bus.HandedBack: // the database decides whether it is late
		s.staleReports = append(s.staleReports, o.Job)
	}
	return err
}

// commit writes what is pending, and only then confirms the reports that brought it.
func (s *scheduler) commit(ctx context.Context) error {
	if len(s.pendingWrites) > 0 {
		if err := s.db.Record(ctx, s.pendingWrites); err != nil {
			return err
		}
	}
	for _, t := range s.timedOut {
		if err := s.db.TimeOut(ctx, t.job, t.limit); err != nil {
			return err
		}
	}
	if len(s.pendingWrites) > 0 && len(s.queue.window) == 0 && len(s.drained) == 0 {
		s.drained <- struct{}{}
	}
	for _, d := range s.deliveries {
		s.hub.Confirm(d)
	}
	staleReports := s.staleReports
	s.pendingWrites, s.timedOut, s.deliveries, s.staleReports = nil, nil, nil, nil

	// A report from an earlier attempt may have finished a job that another worker has, or that waits in the window.
	for _, job := range staleReports {
		if a := s.queue.assignmentOf(job); a != nil {
			if err := s.reconcile(ctx, a.worker, []*assignment{a}); err != nil {
				return err
			}
		} else if s.queue.window[job] != nil {
			s.rewind()
		} else {
			s.queue.release(job)
		}
	}
	return nil
}

// recordStarts has the next commit record the attempts that have run for at least age. The wait
// spares a short job, whose result comes first, one write in two.
func (s *scheduler) recordStarts(age time.Duration) {
	now := s.now()
	for _, w := range s.workers {
		for _, a := range w.running {
			if !a.recorded && now.Sub(a.started) >= age {
				a.recorded = true
				s.pendingWrites = append(s.pendingWrites, a.attempt(store.OutcomeRunning, ""))
			}
		}
	}
}

// largeJobMemory is the size of job whose start takes long enough to be worth a commit of its own.
const largeJobMemory = 16 << 20

// recordLargeLocalStarts commits the starts of the local worker's big jobs before it is sent them, as one
// may end this process at once.
func (s *scheduler) recordLargeLocalStarts(ctx context.Context, w *workerState) error {
	largeAndUnrecorded := func(a *assignment) bool { return !a.recorded && a.Resources.Memory > largeJobMemory }
	if w.local() && slices.ContainsFunc(w.running, largeAndUnrecorded) {
		s.recordStarts(0)
		return s.commit(ctx)
	}
	return nil
}
