package coordinator

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// offer has the next dispatch consider a worker. Only a tick or a command considers them all, so
// the cost of a message does not grow with the number of workers.
func (s *scheduler) offer(w *workerState) {
	if !w.offered {
		w.offered = true
		s.offers = append(s.offers, w)
	}
}

// offerAll also puts last the workers whose orders have gone missing, and otherwise the largest
// first, as the costliest job goes to the first.
func (s *scheduler) offerAll() {
	for _, w := range s.workers {
		s.offer(w)
	}
	slices.SortStableFunc(s.offers, func(a, b *workerState) int {
		return cmp.Or(a.missed-b.missed, b.budget.Cores-a.budget.Cores)
	})
	s.queue.forecast = nil
}

// rewind has the queue read again from its start.
func (s *scheduler) rewind() {
	s.queue.rewind()
	s.reservations, s.queue.forecast = nil, nil
	for _, w := range s.workers {
		w.reserved = nil
	}
}

// dispatch gives one job to each worker in turn: first to those with room now, then
// ahead to those that soon will have.
func (s *scheduler) dispatch(ctx context.Context) error {
	if len(s.queue.sweeps) == 0 || !s.hub.Ready() {
		return nil
	}
	offers := s.offers
	s.offers = nil
	orders := map[*workerState][]bus.Order{}
	if err := s.deal(ctx, offers, 0, orders); err != nil {
		return err
	}
	shareOfBacklog := backlogTotal/max(len(s.byName), 1) + 1
	if err := s.deal(ctx, offers, shareOfBacklog, orders); err != nil {
		return err
	}
	for _, w := range offers {
		w.offered = false
		if len(orders[w]) == 0 {
			continue
		}
		if err := s.recordLargeLocalStarts(ctx, w); err != nil {
			return err
		}
		if err := s.hub.Assign(w.Name, orders[w]); err != nil {
			return err
		}
	}
	return nil
}

// deal adds to orders in rounds of one job for each worker, until none takes another. So many may wait on a worker.
func (s *scheduler) deal(ctx context.Context, round []*workerState, ahead int, orders map[*workerState][]bus.Order) error {
	for len(round) > 0 {
		var next []*workerState
		most := mostFreeCores(round)
		for _, w := range round {
			underHalfAsFree := 2*w.freeCores() < most
			if ahead == 0 && underHalfAsFree { // the costliest jobs go where they can be widest
				next = append(next, w)
				continue
			}
			e, p, err := s.choose(ctx, w, ahead)
			if err != nil {
				return err
			}
			if e == nil {
				continue
			}
			a, err := s.assign(ctx, w, e, p)
			if err != nil {
				return err
			}
			orders[w] = append(orders[w], a.Order)
			next = append(next, w)
		}
		round = next
	}
	return nil
}

// mostFreeCores returns the most that any worker has whose orders arrive, or 0.
func mostFreeCores(workers []*workerState) (most int) {
	for _, w := range workers {
		if w.missed == 0 {
			most = max(most, w.freeCores())
		}
	}
	return most
}

// choose returns a job to send to the worker and its placement, or nil. A worker that lacks room for its next job
// reserves it and takes no smaller one meanwhile, so big jobs are not starved; a worker that has
// the room may take the reservation from it.
func (s *scheduler) choose(ctx context.Context, w *workerState, ahead int) (e *entry, p placement, err error) {
	if !w.hasCapacity(ahead) || s.clock.now-w.lastHeartbeat > explainAfter {
		return nil, p, nil
	}
	e, err = s.nextFor(ctx, w, ahead)
	if e == nil || err != nil {
		return nil, p, err
	}
	if w.takes(e, ahead) {
		if p, err = s.place(ctx, w, e); err != nil {
			return nil, p, err
		}
		if p.nearEnd {
			ahead = 0
		}
		if w.takesIn(p.room, e, ahead) {
			w.reserved = nil
			return e, p, nil
		}
	}
	if w.reserved != e {
		s.reserve(w, e)
	}
	return nil, p, nil
}

// nextFor returns the job that the worker has reserved, or else one that another has, or else the next in the queue.
func (s *scheduler) nextFor(ctx context.Context, w *workerState, ahead int) (*entry, error) {
	if e := w.reserved; e != nil && e.assignment == nil { // it may have been adopted from a worker that had it already
		if e.needsTime < w.timeLeft() {
			return e, nil
		}
		s.queue.release(e.Job)
	}
	w.reserved = nil
	if ahead == 0 {
		if e, err := s.stealReservation(ctx, w); e != nil || err != nil {
			return e, err
		}
	}
	return s.queue.take(ctx, w.budget, s.clock.now-w.joinedAt, w.timeLeft())
}

// reservation lists the workers that have reserved jobs of one size. Grouping them keeps the search
// short when there are many workers.
type reservation struct {
	size    jobSize
	holders []*workerState // some may have given up the reservation since
}

// jobSize is all that decides whether a worker has room for a job.
type jobSize struct {
	memory          int64
	threads         int
	parallel, alone bool
	time            time.Duration
}

func (e *entry) size() jobSize {
	return jobSize{e.Memory, e.Threads, e.Parallel, e.alone(), e.needsTime}
}

func (s *scheduler) reserve(w *workerState, e *entry) {
	w.reserved = e
	i := slices.IndexFunc(s.reservations, func(r *reservation) bool { return r.size == e.size() })
	if i < 0 {
		i = len(s.reservations)
		s.reservations = append(s.reservations, &reservation{size: e.size()})
	}
	s.reservations[i].holders = append(s.reservations[i].holders, w)
}

// stealReservation takes from another worker a reserved job for which this one has room, or returns nil.
func (s *scheduler) stealReservation(ctx context.Context, w *workerState) (*entry, error) {
	s.reservations = slices.DeleteFunc(s.reservations, func(r *reservation) bool {
		for ; len(r.holders) > 0; r.holders = r.holders[1:] {
			if held := r.holders[0].reserved; held != nil && held.assignment == nil && held.size() == r.size {
				return false
			}
		}
		return true
	})
	for _, r := range s.reservations {
		holder := r.holders[0]
		e := holder.reserved
		if !w.takes(e, 0) {
			continue
		}
		p, err := s.place(ctx, w, e)
		if err != nil {
			return nil, err
		}
		if w.takesIn(p.room, e, 0) {
			holder.reserved = nil
			return e, nil
		}
	}
	return nil, nil
}

func (s *scheduler) assign(ctx context.Context, w *workerState, e *entry, p placement) (a *assignment, err error) {
	a = &assignment{entry: e, worker: w, alone: e.alone(), sent: s.now(), seen: s.clock.now, Order: bus.Order{
		Ticket: bus.Ticket{ID: rand.Int64(), Job: e.Job, Sweep: e.Sweep},
		Config: e.Config, Timeout: e.Timeout, SaveSolution: e.SaveSolution, Outputs: e.Outputs,
	}}
	a.Resources = p.room
	a.Threads = p.threads
	a.seconds = e.secondsOn(p.threads)
	if s.queue.forecast != nil {
		s.queue.forecast.queued[e.Sweep] -= e.Seconds
		s.queue.forecast.hold(p.room.Cores, a.seconds)
	}
	e.assignment = a
	w.add(a)
	if sweep := s.queue.find(e.Sweep); sweep != nil {
		sweep.served += e.Seconds + jobOverhead
	}
	if len(s.queue.sweeps) > 1 { // another may share the job
		err = s.setLimits(ctx, a)
	}
	return a, err
}
