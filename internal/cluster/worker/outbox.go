package worker

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

const (
	// reportSize bounds a report of several completions, so that results are stored steadily over a slow link.
	reportSize = 2 << 20

	// receiptWait is how long a coordinator that is alive has to confirm a report, before it is sent again.
	receiptWait = 6 * time.Second

	// backlogAfter is how long a completion may wait for its receipt before the worker asks for no more orders.
	backlogAfter = 2 * time.Second

	// gatherTime is the pause after a report of several completions, in which the next ones gather.
	// Sending a report costs as much as ten tiny jobs.
	gatherTime = 4 * time.Millisecond
)

// outbox keeps completions until the coordinator confirms that they are on its disk. Those that end
// while one report is under way share the next. One large report is under way at a time, and small
// ones overtake it.
type outbox struct {
	link   sender
	opened time.Time
	wake   chan struct{}
	freed  chan struct{} // receives when the outbox may have ceased to be full
	stop   context.CancelFunc
	wg     sync.WaitGroup

	mu         sync.Mutex
	unsent     []unsentCompletion // oldest first
	unsentSize int
	reports    []*pendingReport
	alive      time.Time // when the coordinator was last heard
}

type unsentCompletion struct {
	bus.Completion
	added time.Time
}

// pendingReport is a report that has no receipt yet.
type pendingReport struct {
	number  int64
	tickets []bus.Ticket
	large   bool
	added   time.Time     // of its oldest completion
	longest time.Duration // of the solves that it has the results of
	due     time.Time     // a coordinator alive after this should have confirmed it; zero if unsent

	// Only the sending goroutine uses these. It drops the completions once it has encoded them.
	completions []bus.Completion
	encoded     *bus.EncodedReport
}

// reportNumbers is never reset, so that a late receipt cannot match a later report.
var reportNumbers atomic.Int64

func newOutbox() *outbox {
	return &outbox{wake: make(chan struct{}, 1), freed: make(chan struct{}, 1)}
}

// open starts to send through link, beginning with all that it held when it was closed.
func (o *outbox) open(link sender) {
	ctx, stop := context.WithCancel(context.Background())
	o.link, o.opened, o.stop = link, time.Now(), stop
	o.handleBeacon(true)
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
}

// sendAll gives up at the first failure; the coordinator's next beacon brings another try.
func (o *outbox) sendAll(ctx context.Context) {
	for r := o.next(o.link.SmallReport()); r != nil; r = o.next(o.link.SmallReport()) {
		if r.encoded == nil {
			r.encoded = o.link.Encode(r.number, r.completions)
			r.completions = nil
		}
		err := o.link.Send(ctx, r.encoded)
		o.mu.Lock()
		if err == nil {
			r.due = time.Now().Add(receiptWait)
		}
		confirmed := !slices.Contains(o.reports, r)
		o.mu.Unlock()
		if confirmed { // the receipt may have come just before Send
			o.link.Release(r.number)
		}
		if err != nil {
			return
		}
		if len(r.tickets) > 1 && !o.full() {
			time.Sleep(gatherTime)
		}
	}
}

// next returns a report that is due to be sent again, or else a new one, or nil.
func (o *outbox) next(small int) *pendingReport {
	o.mu.Lock()
	defer o.mu.Unlock()
	uploading := false
	for _, r := range o.reports {
		if r.due.Before(o.alive) {
			return r
		}
		uploading = uploading || r.large
	}
	limit := reportSize
	if uploading {
		limit = small
	}
	r, size := &pendingReport{}, 0
	o.unsent = slices.DeleteFunc(o.unsent, func(u unsentCompletion) bool {
		if size+u.Size() > limit && (uploading || size > 0) {
			return false
		}
		if size == 0 {
			r.added = u.added
			r.completions = make([]bus.Completion, 0, len(o.unsent))
		}
		r.longest = max(r.longest, solveTime(u.Completion))
		r.completions = append(r.completions, u.Completion)
		r.tickets = append(r.tickets, u.Ticket)
		size += u.Size()
		return true
	})
	if size == 0 {
		return nil
	}
	r.number = reportNumbers.Add(1)
	r.large = size > small
	o.reports = append(o.reports, r)
	if o.unsentSize > reportSize {
		notify(o.freed)
	}
	o.unsentSize -= size
	return r
}

// change applies an edit under the lock, and wakes the sender.
func (o *outbox) change(edit func()) {
	o.mu.Lock()
	edit()
	o.mu.Unlock()
	notify(o.wake)
}

func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (o *outbox) add(completions ...bus.Completion) {
	if len(completions) == 0 {
		return
	}
	o.change(func() {
		for _, completion := range completions {
			o.unsent = append(o.unsent, unsentCompletion{completion, time.Now()})
			o.unsentSize += completion.Size()
		}
	})
}

// handleBeacon notes that the coordinator is alive. After a restart, of the coordinator or of its streams, what was sent may be lost.
func (o *outbox) handleBeacon(restarted bool) {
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
	o.change(func() {
		o.reports = slices.DeleteFunc(o.reports, func(r *pendingReport) bool { return r.number == number })
	})
	o.link.Release(number)
}

func (o *outbox) holdings() (holds []bus.Holding) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.reports {
		for _, ticket := range r.tickets {
			holds = append(holds, bus.Holding{Ticket: ticket, Ended: true})
		}
	}
	for i := range o.unsent {
		holds = append(holds, bus.Holding{Ticket: o.unsent[i].Ticket, Ended: true})
	}
	return holds
}

func (o *outbox) empty() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.unsent)+len(o.reports) == 0
}

// longestSolve is how long the slowest of the results that it holds took. It is zero if there is none.
func (o *outbox) longestSolve() (longest time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.reports {
		longest = max(longest, r.longest)
	}
	for i := range o.unsent {
		longest = max(longest, solveTime(o.unsent[i].Completion))
	}
	return longest
}

// solveTime is the work that would be lost with a completion.
func solveTime(c bus.Completion) time.Duration {
	if c.Ending != bus.Solved {
		return 0
	}
	return c.Result.Finished.Sub(c.Result.Started)
}

// full reports whether a whole report is waiting for the one under way. More results would then
// only take memory, and be out of the reach of a worker with a better link.
func (o *outbox) full() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.unsentSize > reportSize
}

// backlogged reports whether completions are made faster than they are delivered.
func (o *outbox) backlogged() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.unsent) > 0 && time.Since(o.unsent[0].added) > backlogAfter ||
		slices.ContainsFunc(o.reports, func(r *pendingReport) bool { return time.Since(r.added) > backlogAfter })
}

// delivering reports whether it holds completions for a coordinator that is there to take them.
func (o *outbox) delivering() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.unsent)+len(o.reports) > 0 && time.Since(o.alive) < receiptWait
}

func (o *outbox) close() {
	o.stop()
	o.wg.Wait()
}
