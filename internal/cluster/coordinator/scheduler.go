package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// tick is how often running attempts are recorded, requeued jobs are looked for and the live view is refreshed.
const tick = 100 * time.Millisecond

const (
	// A lease lasts for at least beatsPerLease beats, so that a few lost heartbeats do not end it.
	beatsPerLease = 5
	longestBeat   = time.Second

	// recordStartAfter is the age at which a tick records a running attempt.
	recordStartAfter = tick / 4
)

// sender is the sending half of a [bus.Hub].
type sender interface {
	Ready() bool
	Trouble() string
	Reconnections() uint64
	Repair()
	Announce(bus.Beacon)
	Assign(worker string, orders []bus.Order) error
	SendControl(worker string, c bus.Control)
	Confirm(bus.Delivery)
	Forget(worker string)
}

type scheduler struct {
	Options
	db    *store.Writer
	hub   sender
	now   func() time.Time
	log   *log.Logger
	epoch string

	commands chan func()
	drained  chan struct{} // holds a token once the last job in hand has been recorded
	live     atomic.Pointer[Live]
	excused  excusedWorkers
	retired  bool // it takes no more commands

	clock        busClock
	queue        queue
	workers      []*workerState // in the order of joining; those that are gone stay until the next tick
	byName       map[string]*workerState
	offers       []*workerState // for the next dispatch
	reservations []*reservation
	idle         *workerState  // the largest that could be sent orders and held none at the last tick
	longestLife  time.Duration // the most time that any worker with a limit has had

	// For the next commit.
	pendingWrites []store.Attempt
	timedOut      []timedOut     // jobs that fail in more than one sweep
	staleReports  []string       // jobs reported on by attempts that are not their current one
	deliveries    []bus.Delivery // to confirm after it
}

func newScheduler(o Options, db *store.Writer, hub sender, now func() time.Time) *scheduler {
	s := &scheduler{
		Options: o, db: db, hub: hub, now: now, log: o.Log, epoch: rand.Text(), commands: make(chan func()), drained: make(chan struct{}, 1),
		clock: busClock{beat: min(o.Lease/beatsPerLease, longestBeat)}, queue: newQueue(db), byName: map[string]*workerState{},
	}
	s.live.Store(&Live{at: now()})
	return s
}

// run schedules until ctx ends or the database or the bus fails.
// It uses the database under work, which outlasts ctx: a commit that has begun is worth finishing.
func (s *scheduler) run(ctx, work context.Context, conn *bus.Conn, hub *bus.Hub) error {
	ticks, beats := time.NewTicker(tick), time.NewTicker(s.clock.beat)
	defer ticks.Stop()
	defer beats.Stop()
	err := s.restore(work)
	for err == nil {
		select {
		case <-ctx.Done():
			return s.stop(work, hub.Reports)
		case <-conn.Done():
			return errors.Join(conn.Err(), s.stop(work, hub.Reports))
		case d := <-hub.Reports:
			err = errors.Join(s.handleReport(work, d), s.handleWaitingReports(work, hub.Reports))
		case h := <-hub.Heartbeats:
			err = s.handleHeartbeat(work, h)
			for n := len(hub.Heartbeats); n > 0 && err == nil; n-- { // all that have arrived share one commit
				err = s.handleHeartbeat(work, <-hub.Heartbeats)
			}
		case b := <-hub.Beacons:
			if b.Epoch == s.epoch {
				err = s.handleOwnBeacon(work)
			}
		case <-hub.Hellos: // the hub spaces them
			s.announce()
		case <-hub.Opened:
			err = s.refreshLive(work)
			s.announce()
		case <-beats.C:
			s.announce()
		case command := <-s.commands:
			err = s.handleCommand(work, command)
		case <-ticks.C:
			err = s.handleTick(work)
		}
		if err == nil {
			err = s.commitAndDispatch(work)
		}
	}
	return err
}

// commitAndDispatch runs after every event.
func (s *scheduler) commitAndDispatch(ctx context.Context) error {
	if err := s.commit(ctx); err != nil {
		return err
	}
	return s.dispatch(ctx)
}

func (s *scheduler) announce() {
	if s.hub.Ready() {
		s.hub.Announce(bus.Beacon{Epoch: s.epoch, Pool: s.Pool, Version: version.String(), Beat: s.clock.beat, Waiting: s.live.Load().waiting})
	}
}

func (s *scheduler) handleTick(ctx context.Context) error {
	if err := s.db.KeepFiles(ctx); err != nil {
		return err
	}
	s.workers = slices.DeleteFunc(s.workers, func(w *workerState) bool { return w.gone })
	s.offers = slices.DeleteFunc(s.offers, func(w *workerState) bool { return w.gone })
	s.idle = nil
	for _, w := range s.workers {
		idle := w.available() && w.missed == 0 && w.holds() == 0
		if idle && (s.idle == nil || w.budget.Memory > s.idle.budget.Memory) {
			s.idle = w
		}
	}
	s.recordStarts(recordStartAfter)
	if err := s.commit(ctx); err != nil {
		return err
	}
	requeued, err := s.queue.requeued(ctx)
	if err != nil {
		return err
	}
	if requeued {
		s.rewind()
		for _, a := range s.queue.sweeps {
			a.queuedSince = s.now()
		}
	}
	if err := s.queue.countDeferred(ctx); err != nil {
		return err
	}
	s.offerAll()
	if err := s.dispatch(ctx); err != nil { // first, or the view would show workers idle beside the requeued jobs
		return err
	}
	return s.refreshLive(ctx)
}

// handleCommand runs a command that may change the sweeps. Then it stops what is not wanted any
// more, renews the limits of the rest, and reads the queue anew.
func (s *scheduler) handleCommand(ctx context.Context, command func()) error {
	s.recordStarts(0)
	if err := s.commit(ctx); err != nil {
		return err
	}
	command()
	for _, w := range s.workers {
		if err := s.reconcile(ctx, w, w.assignments()); err != nil {
			return err
		}
	}
	for job := range s.queue.cutShort {
		s.queue.doubtSweepsOf(job)
	}
	s.rewind()
	s.offerAll()
	return nil
}

// reconcile brings some of a worker's assignments into line with the database.
func (s *scheduler) reconcile(ctx context.Context, w *workerState, assignments []*assignment) error {
	var control bus.Control
	for _, a := range slices.Backward(assignments) { // from the back, so that none seems to start
		_, wanted, err := s.db.Wanted(ctx, a.Job, a.ID)
		if err != nil {
			return err
		}
		if !wanted {
			control.Revoke = append(control.Revoke, a.ID)
			s.drop(a)
			continue
		}
		before := a.Timeout
		if err := s.setLimits(ctx, a); err != nil {
			return err
		}
		if a.Timeout != before {
			control.Timeouts = append(control.Timeouts, bus.Timeout{Ticket: a.ID, Limit: a.Timeout})
		}
	}
	s.sendControl(w, control)
	return nil
}

// stop records what has arrived. Attempts on other machines stay open for the next coordinator.
func (s *scheduler) stop(ctx context.Context, reports <-chan bus.Delivery) error {
	if err := s.handleWaitingReports(ctx, reports); err != nil {
		return err
	}
	for _, w := range s.workers {
		if w.local() {
			s.requeue(w.assignments(), store.OutcomeInterrupted, "the coordinator was stopped")
		}
	}
	s.recordStarts(0)
	return s.commit(ctx)
}
