package coordinator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

const (
	// missingAfter is how long an order may be absent from its worker's heartbeats before it counts
	// as lost on the way.
	missingAfter = 3 * time.Second

	// overdueAfter is how long a result may be on its way before an idle worker computes it again.
	overdueAfter = 30 * time.Second
)

// handleOwnBeacon advances the clock and ends the leases that have run out.
func (s *scheduler) handleOwnBeacon(ctx context.Context) error {
	reconnections := s.hub.Reconnections()
	reconnected := reconnections != s.clock.reconnections
	outage := s.clock.advance(s.now(), reconnections)
	for _, w := range s.workers {
		var err error
		switch {
		case w.gone:
		case outage && (reconnected || !w.silentSinceOutage): // repeated stalls alone must not keep a dead worker for ever
			w.lastHeartbeat, w.silentSinceOutage = s.clock.now, true
		case s.clock.now-w.lastHeartbeat <= s.Lease || w.local() && w.joined():
		case w.silentSinceOutage:
			s.log.Printf("worker %s did not come back; requeuing %d jobs", w.Name, w.holds())
			err = s.removeInDoubt(ctx, w, cause.WorkerVanished, "its worker did not come back after an outage")
		case w.holds() == 1 && !w.assignments()[0].arrived:
			s.log.Printf("worker %s is lost: silent for %v; requeuing a job that never reached it", w.Name, s.Lease)
			s.removeWorker(w, store.OutcomeInterrupted, "its worker was gone before the order came")
		case s.excused.has(w.Name):
			s.log.Printf("the link to worker %s is lost; requeuing %d jobs", w.Name, w.holds())
			err = s.removeInDoubt(ctx, w, cause.WorkerVanished, "the link to its worker was lost")
		default:
			s.log.Printf("worker %s is lost: silent for %v; requeuing %d jobs", w.Name, s.Lease, w.holds())
			s.removeWorker(w, store.OutcomeLost, fmt.Sprintf("its worker died or was silent for %v", s.Lease))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// endingsBeforeBlame is how often a job's attempts may end by what looks like an outage before the job is suspected.
// Nothing else tells an outage from a job that kills its coordinator, or freezes its host, every time.
const endingsBeforeBlame = 5

// repeatedEndings take their number and the job.
var repeatedEndings = map[solver.Reason]string{
	cause.CoordinatorDied: "the coordinator has died %d times while it was solving job %s",
	cause.WorkerVanished:  "a worker has fallen silent %d times while it was solving job %s",
}

// removeInDoubt removes a worker whose jobs may or may not have caused its end.
func (s *scheduler) removeInDoubt(ctx context.Context, w *workerState, code solver.Reason, message string) error {
	held := w.assignments()
	for _, a := range held {
		if a.started.IsZero() && !a.recorded {
			continue
		}
		before, err := s.db.Endings(ctx, a.Job, string(code))
		if err != nil {
			return err
		}
		attempt := a.attempt(store.OutcomeInterrupted, message)
		attempt.Reason = code
		if before >= endingsBeforeBlame {
			attempt.Outcome, attempt.Alone = store.OutcomeLost, len(held) == 1
		}
		if before > 0 {
			s.log.Printf(repeatedEndings[code]+"; after %d, each time uses up a retry", before+1, a.Job, endingsBeforeBlame)
		}
		s.pendingWrites = append(s.pendingWrites, attempt)
	}
	for _, a := range slices.Backward(held) {
		s.drop(a)
	}
	s.removeWorker(w, store.OutcomeInterrupted, message)
	return nil
}

// workerNamed finds a worker, or adds it.
func (s *scheduler) workerNamed(id bus.Identity) *workerState {
	w := s.byName[id.Name]
	if w == nil {
		w = &workerState{Identity: id, now: s.now, lastHeartbeat: s.clock.now, silentSinceOutage: true}
		s.byName[id.Name] = w
		s.workers = append(s.workers, w)
	}
	return w
}

// handleHeartbeat renews a worker's lease and compares what it holds with what it was sent.
func (s *scheduler) handleHeartbeat(ctx context.Context, h bus.Heartbeat) error {
	w := s.workerNamed(h.Identity)
	if h.Leaving {
		if !w.local() {
			s.log.Printf("worker %s left", w.Name)
		}
		for _, a := range w.running {
			if !a.ended {
				s.queue.noteCutShort(a.entry.Pending, a.atFullSpeed(a.ran))
			}
		}
		s.removeWorker(w, store.OutcomeInterrupted, "its worker was stopped before it could report")
		return nil
	}
	joining := !w.joined()
	if joining {
		w.budget = h.Budget
		w.prefetch = firstPrefetch * h.Budget.Cores
		w.joinedAt = s.clock.now
		w.idleSince = s.now()
		w.life = h.TimeLeft
		w.slurmJob = h.SlurmJob
		s.longestLife = max(s.longestLife, h.TimeLeft)
		if !w.local() {
			s.log.Printf("worker %s joined with %d cores and %s", w.Name, h.Budget.Cores, humanize.IBytes(uint64(h.Budget.Memory)))
		}
	}
	w.lastHeartbeat = s.clock.now
	w.heardAt = s.now()
	w.silentSinceOutage = false
	w.left = h.TimeLeft
	w.fetching = h.Fetching
	w.download = h.Download
	w.stopping = h.JetStreamFailed
	w.trouble = h.Trouble
	w.backlogged = h.Backlogged
	w.upload = h.Upload
	if h.JetStreamFailed {
		s.hub.Repair()
	}
	if !slices.ContainsFunc(h.Holdings, func(held bus.Holding) bool { return held.ID == w.overdue }) {
		w.overdue = 0
	}
	s.offer(w)
	if err := s.compareHoldings(ctx, w, h.Holdings, joining); err != nil {
		return err
	}
	s.requeueMissing(w)
	s.requeueOverdue(w)
	return nil
}

// compareHoldings notes the orders that a worker lists, and corrects it where it has missed a command.
func (s *scheduler) compareHoldings(ctx context.Context, w *workerState, holds []bus.Holding, joining bool) error {
	var control bus.Control
	for _, held := range holds {
		a := s.queue.assignmentOf(held.Job)
		if joining && (a == nil || a.isBehind(held)) {
			_, wanted, err := s.db.Wanted(ctx, held.Job, held.ID)
			if err != nil {
				return err
			}
			if wanted && a != nil {
				s.sendControl(a.worker, bus.Control{Revoke: []int64{a.ID}})
				s.requeue([]*assignment{a}, store.OutcomeInterrupted, "an earlier attempt came back, and was further on")
			}
			if wanted {
				a = s.adopt(w, held)
			}
		}
		if a == nil || a.ID != held.ID || a.worker != w {
			if !held.Ended {
				control.Revoke = append(control.Revoke, held.ID)
			}
			continue
		}
		a.noteListed(held, s.clock.now)
		if joining { // an earlier coordinator sent the order, and the database knows neither its resources nor its limit
			w.remove(a)
			a.Resources, a.Threads, a.Timeout = held.Resources, held.Threads, held.Timeout
			w.add(a)
			if err := s.setLimits(ctx, a); err != nil {
				return err
			}
		}
		w.missed = 0
		if held.Ended {
			continue
		}
		if held.Timeout != a.Timeout {
			control.Timeouts = append(control.Timeouts, bus.Timeout{Ticket: a.ID, Limit: a.Timeout})
		}
		a.ran, a.solve = held.Ran, held.Solve
		if err := s.enforceShorterLimit(ctx, a); err != nil {
			return err
		}
	}
	// If another coordinator has taken over while this one was frozen, the orders that seem unwanted are its orders.
	if len(control.Revoke) > 0 {
		if err := s.db.KeepFiles(ctx); err != nil {
			return err
		}
	}
	s.sendControl(w, control)
	return nil
}

// isBehind reports whether another attempt at the same job has solved it for longer. That happens when the job is
// sent out again before a worker of an earlier coordinator has found this one.
func (a *assignment) isBehind(held bus.Holding) bool {
	if a.ID == held.ID || a.ended || held.Ran == 0 {
		return false
	}
	return a.started.IsZero() || held.Ran > max(a.ran, a.worker.now().Sub(a.started))
}

func (s *scheduler) sendControl(w *workerState, c bus.Control) {
	if len(c.Revoke)+len(c.Timeouts) > 0 {
		s.hub.SendControl(w.Name, c)
	}
}

// requeueMissing takes back the orders that have not reached a worker. If that happens again and
// again, the worker is tried ever more rarely, so that others get the jobs.
func (s *scheduler) requeueMissing(w *workerState) {
	missing := slices.DeleteFunc(w.assignments(), func(a *assignment) bool { return s.clock.now-a.seen <= missingAfter })
	if len(missing) > 0 {
		s.requeue(missing, store.OutcomeInterrupted, "its order was lost on the way to the worker")
		const mostCounted = 10
		w.retryAt = s.clock.now + time.Duration(min(w.missed, mostCounted))*missingAfter
		w.missed++
	}
}

// requeueOverdue gives an idle worker the jobs whose results this one has been sending for longer
// than they took to solve. Whichever result comes first is accepted. A job is moved only once,
// since the slow link may be one that all workers share.
func (s *scheduler) requeueOverdue(w *workerState) {
	overdue := slices.DeleteFunc(w.assignments(), func(a *assignment) bool {
		late := a.ended && s.clock.now-a.endedAt > max(overdueAfter, a.ran)
		return !late || s.queue.moved[a.Job] || s.idle == nil || !s.idle.takes(a.entry, 0)
	})
	if len(overdue) == 0 {
		return
	}
	s.log.Printf("worker %s is slow to deliver %s; requeuing for an idle worker", w.Name, english.Plural(len(overdue), "result", ""))
	for _, a := range overdue {
		s.queue.moved[a.Job] = true
		w.overdue = a.ID
	}
	s.requeue(overdue, store.OutcomeInterrupted, "its worker was too slow to deliver the result")
}

// removeWorker takes back all that a worker holds. The next tick takes it out of the list.
func (s *scheduler) removeWorker(w *workerState, outcome store.Outcome, message string) {
	s.requeue(w.assignments(), outcome, message)
	if w.reserved != nil && w.reserved.assignment == nil {
		s.queue.release(w.reserved.Job)
	}
	w.gone, w.reserved = true, nil
	delete(s.byName, w.Name)
	s.hub.Forget(w.Name)
}

// requeue ends assignments without a result. Those that never started leave no attempt behind.
func (s *scheduler) requeue(assignments []*assignment, outcome store.Outcome, message string) {
	for _, a := range assignments {
		if !a.started.IsZero() {
			attempt := a.attempt(outcome, message)
			attempt.Alone = a.worker.holds() == 1
			s.pendingWrites = append(s.pendingWrites, attempt)
		}
	}
	for _, a := range slices.Backward(assignments) { // from the back, so that none seems to start
		s.drop(a)
	}
}

// drop forgets an assignment.
func (s *scheduler) drop(a *assignment) {
	a.worker.remove(a)
	s.offer(a.worker)
	s.queue.release(a.Job)
}
