package coordinator

import (
	"context"
	"math/rand/v2"

	"github.com/masweep/masweep/internal/bus"
)

// dispatch deals jobs out one at a time round the workers: first to those with room now, then
// ahead to those that soon will have.
func (s *scheduler) dispatch(ctx context.Context) error {
	if s.queue.stale {
		s.queue.rewind()
		for _, p := range s.peers {
			p.reserved = nil
		}
	}
	if len(s.queue.sweeps) == 0 || !s.hub.Ready() {
		return nil
	}
	orders := map[*peer][]bus.Order{}
	for _, ahead := range []bool{false, true} {
		for round := s.peers; len(round) > 0 && (!ahead || s.backlog() < backlogTotal); {
			var served []*peer
			for _, p := range round {
				e, err := s.choose(ctx, p, ahead)
				if err != nil {
					return err
				}
				if e != nil {
					orders[p], served = append(orders[p], s.assign(p, e)), append(served, p)
				}
			}
			round = served
		}
	}
	for p, batch := range orders {
		if err := s.recordRisks(ctx, p); err != nil {
			return err
		}
		if err := s.hub.Assign(p.Name, batch); err != nil {
			return err
		}
	}
	return nil
}

// backlog counts the orders that wait on workers.
func (s *scheduler) backlog() (orders int) {
	for _, p := range s.peers {
		orders += len(p.waiting)
	}
	return orders
}

// choose returns a job to send to the worker, or nil. A worker that lacks room for its next job
// reserves it and takes no smaller one meanwhile, so big jobs are not starved; a worker that has
// the room may relieve it of the reservation.
func (s *scheduler) choose(ctx context.Context, p *peer, ahead bool) (e *entry, err error) {
	if !p.open(ahead) {
		return nil, nil
	}
	if p.reserved != nil && p.reserved.assignment != nil { // adopted from a worker that had it already
		p.reserved = nil
	}
	holder := p
	if p.reserved == nil && !ahead {
		for _, other := range s.peers {
			if other.reserved != nil && other.reserved.assignment == nil && p.takes(other.reserved, false) {
				holder = other
				break
			}
		}
	}
	if holder.reserved == nil {
		if p.reserved, err = s.queue.take(ctx, p.budget); p.reserved == nil {
			return nil, err
		}
	}
	if p.takes(holder.reserved, ahead) {
		e, holder.reserved = holder.reserved, nil
	}
	return e, nil
}

func (s *scheduler) assign(p *peer, e *entry) bus.Order {
	o := bus.Order{
		Ticket: bus.Ticket{ID: rand.Int64(), Job: e.Job, Sweep: e.Sweep},
		Config: e.Config, Timeout: e.Timeout, SaveSolution: e.SaveSolution,
	}
	o.Room, o.Threads = e.place(p.budget)
	e.assignment = &assignment{Order: o, entry: e, peer: p, alone: e.alone(), seen: s.clock.now}
	p.add(e.assignment)
	if a := s.queue.find(e.Sweep); a != nil {
		a.served += e.Seconds + jobOverhead
	}
	return o
}
