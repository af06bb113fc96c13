package worker

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/bus"
)

// outbox keeps outcomes until the coordinator confirms that they are on its disk. Those that end
// while one report is under way share the next.
type outbox struct {
	link   *bus.Link
	opened time.Time
	wake   chan struct{}
	stop   context.CancelFunc
	wg     sync.WaitGroup

	mu      sync.Mutex
	fresh   []bus.Outcome
	reports []*report
	alive   time.Time // when the coordinator was last heard
}

type report struct {
	number   int64
	outcomes []bus.Outcome
	due      time.Time // a coordinator alive after this should have confirmed it; zero if unsent
}

// reportNumbers is never reset, so that a late receipt cannot match a later report.
var reportNumbers atomic.Int64

func openOutbox(link *bus.Link) *outbox {
	ctx, stop := context.WithCancel(context.Background())
	o := &outbox{link: link, opened: time.Now(), alive: time.Now(), wake: make(chan struct{}, 1), stop: stop}
	o.wg.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-o.wake:
				o.sendAll(ctx)
			}
		}
	})
	return o
}

// sendAll gives up at the first failure; the coordinator's next beacon brings another try.
func (o *outbox) sendAll(ctx context.Context) {
	for r := o.next(); r != nil; r = o.next() {
		patience, err := o.link.Send(ctx, r.number, r.outcomes)
		if err != nil {
			return
		}
		o.mu.Lock()
		r.due = time.Now().Add(patience)
		o.mu.Unlock()
	}
}

func (o *outbox) next() *report {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.reports {
		if r.due.Before(o.alive) {
			return r
		}
	}
	if len(o.fresh) == 0 {
		return nil
	}
	r := &report{number: reportNumbers.Add(1), outcomes: o.fresh}
	o.fresh, o.reports = nil, append(o.reports, r)
	return r
}

// change applies an edit under the lock, and wakes the sender.
func (o *outbox) change(edit func()) {
	o.mu.Lock()
	edit()
	o.mu.Unlock()
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

func (o *outbox) add(outcomes ...bus.Outcome) {
	if len(outcomes) > 0 {
		o.change(func() { o.fresh = append(o.fresh, outcomes...) })
	}
}

// heard notes a beacon. After a restart, of the coordinator or of its streams, what was sent may be lost.
func (o *outbox) heard(restarted bool) {
	o.change(func() {
		o.alive = time.Now()
		for _, r := range o.reports {
			if restarted {
				r.due = time.Time{}
			}
		}
	})
}

func (o *outbox) confirm(number int64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.reports = slices.DeleteFunc(o.reports, func(r *report) bool { return r.number == number })
}

func (o *outbox) holdings() (holds []bus.Holding) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range append(slices.Clip(o.reports), &report{outcomes: o.fresh}) {
		for i := range r.outcomes {
			holds = append(holds, bus.Holding{Ticket: r.outcomes[i].Ticket, Ended: true})
		}
	}
	return holds
}

func (o *outbox) empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.fresh)+len(o.reports) == 0
}

func (o *outbox) close() {
	o.stop()
	o.wg.Wait()
}
