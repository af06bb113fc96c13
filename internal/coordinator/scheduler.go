// Package coordinator holds a database, assigns its queued jobs to workers and records what they report.
//
// One goroutine, the scheduler, owns the database's writer and all state in memory. That state is
// only a window on the database: a restarted coordinator rebuilds it from there and from heartbeats.
package coordinator

import (
	"context"
	"crypto/rand"
	"errors"
	"log"
	"slices"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/version"
	"github.com/masweep/masweep/store"
)

// tick is how often running attempts are recorded and the live view is refreshed.
const tick = 100 * time.Millisecond

type scheduler struct {
	Options
	db    *store.Writer
	hub   *bus.Hub
	log   *log.Logger
	epoch string

	commands chan func()
	drained  chan struct{} // holds a token once the last job in hand has been recorded
	live     atomic.Pointer[Live]
	retired  bool // it takes no more commands

	clock busClock
	peers []*peer
	queue queue

	news       []store.Attempt // for the next commit
	deliveries []bus.Delivery  // to confirm after it
}

func newScheduler(o Options, db *store.Writer, hub *bus.Hub) *scheduler {
	s := &scheduler{
		Options: o, db: db, hub: hub, log: o.Log, epoch: rand.Text(), commands: make(chan func()), drained: make(chan struct{}, 1),
		clock: busClock{beat: min(o.Lease/5, time.Second)}, queue: newQueue(db),
	}
	s.live.Store(&Live{})
	return s
}

// run schedules until ctx ends or the database or the bus fails.
func (s *scheduler) run(ctx context.Context, conn *bus.Conn) error {
	work := context.WithoutCancel(ctx) // a commit that has begun is worth finishing
	ticks, beats := time.NewTicker(tick), time.NewTicker(s.clock.beat)
	defer ticks.Stop()
	defer beats.Stop()
	err := s.restore(work)
	for err == nil {
		select {
		case <-ctx.Done():
			return s.stop(work)
		case <-conn.Done():
			return errors.Join(conn.Err(), s.stop(work))
		case d := <-s.hub.Reports:
			s.collect(d)
		case h := <-s.hub.Heartbeats:
			err = s.hear(work, h)
		case b := <-s.hub.Beacons:
			if b.Epoch == s.epoch {
				s.echo()
			}
		case <-s.hub.Hellos:
			s.announce()
		case <-s.hub.Opened:
			err = s.publish(work)
			s.announce()
		case <-beats.C:
			s.announce()
		case command := <-s.commands:
			if err = s.recordStarts(0).commit(work); err == nil {
				command()
				err = s.review(work)
			}
		case <-ticks.C:
			s.recordStarts(tick / 4)
			err = s.publish(work)
		}
		if err == nil {
			err = s.commit(work)
		}
		if err == nil {
			err = s.dispatch(work)
		}
	}
	return err
}

func (s *scheduler) announce() {
	if s.hub.Ready() {
		s.hub.Announce(bus.Beacon{Epoch: s.epoch, Pool: s.Pool, Version: version.String(), Beat: s.clock.beat, Waiting: s.live.Load().waiting})
	}
}

// collect takes in a report and all that have arrived behind it, to share one commit.
func (s *scheduler) collect(d bus.Delivery) {
	s.takeReport(d)
	for range len(s.hub.Reports) {
		s.takeReport(<-s.hub.Reports)
	}
}

func (s *scheduler) takeReport(d bus.Delivery) {
	s.deliveries = append(s.deliveries, d)
	for i := range d.Outcomes {
		o := &d.Outcomes[i]
		news := store.Attempt{
			Job: o.Job, Ticket: o.ID, Sweep: o.Sweep, Worker: store.Worker(d.Identity),
			Outcome: outcomes[o.Ending], Message: o.Message, Result: o.Result,
		}
		a := s.queue.assignmentOf(o.Job)
		current := a != nil && a.ID == o.ID
		if current && d.Stopping {
			a.peer.stopping = true
		}
		if o.Ending != bus.HandedBack || !o.Result.Started.IsZero() || current && a.recorded {
			s.news = append(s.news, news)
		}
		switch {
		case current && o.Ending == bus.Solved:
			a.peer.solved++
			s.queue.credit(a.entry)
			s.drop(a)
			if !a.SaveSolution && s.queue.shared() { // another sweep may want it with its solution
				s.queue.stale = true
			}
		case current:
			s.drop(a)
			s.queue.stale = s.queue.stale || o.Ending == bus.HandedBack || s.queue.shared()
		case o.Ending != bus.HandedBack: // the database decides whether this stray is late
			s.queue.strays = append(s.queue.strays, o.Job)
		}
	}
}

var outcomes = map[bus.Ending]store.Outcome{
	bus.Solved: store.OutcomeDone, bus.Failed: store.OutcomeFailed, bus.HandedBack: store.OutcomeInterrupted,
}

// commit writes the news, and only then confirms the reports that brought it.
func (s *scheduler) commit(ctx context.Context) error {
	if len(s.news) > 0 {
		if err := s.db.Record(ctx, s.news); err != nil {
			return err
		}
	}
	if len(s.news) > 0 && len(s.queue.window) == 0 && len(s.drained) == 0 {
		s.drained <- struct{}{}
	}
	for _, d := range s.deliveries {
		s.hub.Confirm(d)
	}
	s.news, s.deliveries = nil, nil
	for _, job := range s.queue.strays {
		s.queue.stale = true
		if a := s.queue.assignmentOf(job); a != nil {
			if err := s.revokeUnwanted(ctx, a); err != nil {
				return err
			}
		}
	}
	s.queue.strays = nil
	return nil
}

// recordStarts makes news of attempts that have run for at least age. The wait spares a short
// job, whose result comes first, one write in two.
func (s *scheduler) recordStarts(age time.Duration) *scheduler {
	for _, p := range s.peers {
		for _, a := range p.running {
			if !a.recorded && time.Since(a.started) >= age {
				a.recorded = true
				s.news = append(s.news, a.news(store.OutcomeRunning, ""))
			}
		}
	}
	return s
}

// riskyMemory is the size of job whose start takes long enough to be worth a commit of its own.
const riskyMemory = 16 << 20

// recordRisks commits the starts of the local worker's big jobs before it is sent them, as one
// may end this process at once.
func (s *scheduler) recordRisks(ctx context.Context, p *peer) error {
	if p.local() && slices.ContainsFunc(p.running, func(a *assignment) bool { return !a.recorded && a.Room.Memory > riskyMemory }) {
		return s.recordStarts(0).commit(ctx)
	}
	return nil
}

// review follows a change to the sweeps: it stops what is no longer wanted, and reads the queue anew.
func (s *scheduler) review(ctx context.Context) error {
	for _, p := range s.peers {
		for _, a := range p.assignments() {
			if err := s.revokeUnwanted(ctx, a); err != nil {
				return err
			}
		}
	}
	s.queue.stale = true
	return nil
}

func (s *scheduler) revokeUnwanted(ctx context.Context, a *assignment) error {
	_, wanted, err := s.db.Wanted(ctx, a.Job, a.ID)
	if err == nil && !wanted {
		s.hub.Tell(a.peer.Name, bus.Control{Revoke: []int64{a.ID}})
		s.drop(a)
	}
	return err
}

// stop records what has arrived. Attempts on other machines stay open for the next coordinator.
func (s *scheduler) stop(ctx context.Context) error {
	for range len(s.hub.Reports) {
		s.takeReport(<-s.hub.Reports)
	}
	for _, p := range s.peers {
		if p.local() {
			s.release(p, store.OutcomeInterrupted, "the coordinator was stopped")
		}
	}
	return s.recordStarts(0).commit(ctx)
}
