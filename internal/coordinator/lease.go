package coordinator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/store"
)

// busClock counts only the time in which the coordinator hears its own beacons. Leases run on it,
// so they stand still while NATS or the coordinator itself is down, frozen or busy.
type busClock struct {
	beat          time.Duration
	now           time.Duration
	lastEcho      time.Time
	reconnections uint64
}

// advance notes an echo, and reports whether an outage came before it.
func (c *busClock) advance(at time.Time, reconnections uint64) (outage bool) {
	gap := at.Sub(c.lastEcho)
	outage = !c.lastEcho.IsZero() && (gap > 3*c.beat || reconnections != c.reconnections)
	if !c.lastEcho.IsZero() && !outage {
		c.now += gap
	}
	c.lastEcho, c.reconnections = at, reconnections
	return outage
}

// missingAfter is how long an order may be absent from its worker's heartbeats before it counts as
// lost on the way.
const missingAfter = 3 * time.Second

// echo advances the clock and ends the leases that have run out.
func (s *scheduler) echo() {
	reconnections := s.hub.Reconnections()
	reconnected := reconnections != s.clock.reconnections
	outage := s.clock.advance(time.Now(), reconnections)
	for _, p := range slices.Clone(s.peers) {
		switch {
		case outage && (reconnected || !p.excused): // repeated stalls alone must not keep a dead worker for ever
			p.heard, p.excused = s.clock.now, true
		case s.clock.now-p.heard <= s.Lease || p.local() && p.joined():
		case p.excused:
			s.log.Printf("worker %s did not come back; requeuing %d jobs", p.Name, p.holds())
			s.part(p, store.OutcomeInterrupted, "its worker did not come back after an outage")
		case p.holds() == 1 && !p.assignments()[0].arrived:
			s.log.Printf("worker %s is lost: silent for %v; requeuing a job that never reached it", p.Name, s.Lease)
			s.part(p, store.OutcomeInterrupted, "its worker was gone before the order came")
		default:
			s.log.Printf("worker %s is lost: silent for %v; requeuing %d jobs", p.Name, s.Lease, p.holds())
			s.part(p, store.OutcomeLost, fmt.Sprintf("its worker died or was silent for %v", s.Lease))
		}
	}
}

func (s *scheduler) peerNamed(id bus.Identity) *peer {
	if i := slices.IndexFunc(s.peers, func(p *peer) bool { return p.Name == id.Name }); i >= 0 {
		return s.peers[i]
	}
	p := &peer{Identity: id, heard: s.clock.now, excused: true}
	s.peers = append(s.peers, p)
	return p
}

// hear renews a worker's lease and squares what it holds with what it was sent.
func (s *scheduler) hear(ctx context.Context, h bus.Heartbeat) error {
	p := s.peerNamed(h.Identity)
	if h.Leaving {
		if !p.local() {
			s.log.Printf("worker %s left", p.Name)
		}
		s.part(p, store.OutcomeInterrupted, "its worker was stopped")
		return nil
	}
	joining := !p.joined()
	if joining {
		p.budget = h.Budget
		if !p.local() {
			s.log.Printf("worker %s joined with %d cores and %s", p.Name, h.Budget.Cores, humanize.IBytes(uint64(h.Budget.Memory)))
		}
	}
	p.heard, p.heardAt, p.excused, p.stopping = s.clock.now, time.Now(), false, h.Stuck
	if h.Stuck {
		s.hub.Repair()
	}

	var revoke []int64
	for _, held := range h.Holds {
		a := s.queue.assignmentOf(held.Job)
		switch {
		case a != nil && a.ID == held.ID && a.peer == p:
			a.seen, a.arrived = s.clock.now, true
			if joining { // restored from the database, which does not know its room
				p.remove(a)
				a.Room = held.Room
				p.add(a)
			}
			continue
		case a == nil && joining:
			_, wanted, err := s.db.Wanted(ctx, held.Job, held.ID)
			if err != nil {
				return err
			}
			if wanted {
				s.adopt(p, bus.Order{Ticket: held.Ticket, Room: held.Room})
				continue
			}
		}
		if !held.Ended {
			revoke = append(revoke, held.ID)
		}
	}
	if len(revoke) > 0 {
		s.hub.Tell(p.Name, bus.Control{Revoke: revoke})
	}
	var missing []*assignment
	for _, a := range p.assignments() {
		if s.clock.now-a.seen > missingAfter {
			missing = append(missing, a)
		}
	}
	s.requeue(missing, store.OutcomeInterrupted, "its order was lost on the way to the worker")
	return nil
}

// adopt takes over an order that an earlier coordinator sent.
func (s *scheduler) adopt(p *peer, o bus.Order) *assignment {
	e := s.queue.window[o.Job]
	if e == nil {
		e = &entry{Pending: store.Pending{Job: o.Job, Sweep: o.Sweep}}
		s.queue.window[o.Job] = e
	}
	e.assignment, e.taken = &assignment{Order: o, entry: e, peer: p, arrived: true, seen: s.clock.now}, true
	p.add(e.assignment)
	return e.assignment
}

// restore takes over the attempts that the database shows as running. Their workers get a lease
// in which to turn up, if they can.
func (s *scheduler) restore(ctx context.Context) error {
	attempts, err := s.db.Unfinished(ctx)
	if err != nil {
		return err
	}
	for _, a := range attempts {
		p := s.peerNamed(bus.Identity(a.Worker))
		if s.queue.assignmentOf(a.Job) != nil {
			a.Outcome, a.Message = store.OutcomeInterrupted, "another attempt took over"
			s.news = append(s.news, a)
			continue
		}
		s.adopt(p, bus.Order{Ticket: bus.Ticket{ID: a.Ticket, Job: a.Job, Sweep: a.Sweep}}).recorded = true
	}
	for _, p := range slices.Clone(s.peers) {
		switch {
		case p.local():
			if err := s.bury(ctx, p); err != nil {
				return err
			}
		case s.private():
			s.part(p, store.OutcomeInterrupted, "the coordinator was stopped")
		}
	}
	return s.commit(ctx)
}

// freeDeaths is how often a coordinator may die while it solves a job itself before that job is
// suspected. Nothing else tells an outage from a job that kills every resumed run.
const freeDeaths = 5

// bury ends the attempts of a local worker that died with its coordinator.
func (s *scheduler) bury(ctx context.Context, p *peer) error {
	const message = "the coordinator died while solving it"
	for _, a := range p.assignments() {
		before, err := s.db.Endings(ctx, a.Job, message)
		if err != nil {
			return err
		}
		news := a.news(store.OutcomeInterrupted, message)
		if before >= freeDeaths {
			news.Outcome, news.Alone = store.OutcomeLost, p.holds() == 1
		}
		if before > 0 {
			s.log.Printf("the coordinator has died %d times while it was solving job %s; after %d, each death uses up a retry", before+1, a.Job, freeDeaths)
		}
		s.news = append(s.news, news)
	}
	for _, a := range p.assignments() {
		s.drop(a)
	}
	s.queue.stale = true
	s.part(p, store.OutcomeInterrupted, message)
	return nil
}

// part forgets a worker.
func (s *scheduler) part(p *peer, outcome store.Outcome, message string) {
	s.release(p, outcome, message)
	s.peers = slices.DeleteFunc(s.peers, func(other *peer) bool { return other == p })
}

// release takes back all that a worker holds.
func (s *scheduler) release(p *peer, outcome store.Outcome, message string) {
	s.requeue(p.assignments(), outcome, message)
	s.queue.stale = s.queue.stale || p.reserved != nil
}

// requeue ends assignments without a result. Those that never started leave no attempt behind.
func (s *scheduler) requeue(assignments []*assignment, outcome store.Outcome, message string) {
	for _, a := range assignments {
		if !a.started.IsZero() {
			news := a.news(outcome, message)
			news.Alone = a.peer.holds() == 1
			s.news = append(s.news, news)
		}
	}
	for _, a := range slices.Backward(assignments) { // from the back, so that none seems to start
		s.drop(a)
		s.queue.stale = true
	}
}

// drop forgets an assignment.
func (s *scheduler) drop(a *assignment) {
	a.peer.remove(a)
	delete(s.queue.window, a.Job)
}
