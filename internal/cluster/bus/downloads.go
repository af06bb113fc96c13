package bus

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"
)

// downloadMemory bounds the large reports that a hub holds at once; the others wait on their
// workers.
const downloadMemory = 1 << 30

// The bounds of what one report counts as.
const (
	leastShare = downloadMemory / 64 // this bounds their number
	mostShare  = downloadMemory / 2  // so that no one report keeps out the rest
)

// downloads tracks the large reports that a hub is taking in.
type downloads struct {
	memory *semaphore.Weighted

	mu      sync.Mutex
	senders map[string]*sender
}

// sender is a worker that has announced a large report.
type sender struct {
	window    window
	confirmed int64 // the last report that was stored
	forgotten bool

	// active holds the reports that are being downloaded or stored. Each function gives up the
	// report's share of memory, or its wait for one.
	active map[int64]context.CancelFunc
}

// fetchReport starts to download an announced report, unless the announcement is a repetition.
func (h *Hub) fetchReport(announced Report, size int64) {
	all, worker, number := &h.downloads, announced.Name, announced.Number
	all.mu.Lock()
	defer all.mu.Unlock()
	s := all.senders[worker]
	if s == nil {
		s = &sender{active: map[int64]context.CancelFunc{}}
		all.senders[worker] = s
	}
	s.forgotten = false
	switch {
	case h.ctx.Err() != nil: // Close may be waiting for the goroutines
	case s.confirmed == number: // the receipt was lost
		h.SendControl(worker, Control{Receipt: number})
	case s.active[number] == nil:
		share, release := context.WithCancel(h.ctx)
		s.active[number] = release
		d := &download{conn: h.conn, subject: h.namespace.uploads(worker), wanted: rangeRequest{Report: number}, size: size, window: s.window}
		h.wg.Go(func() {
			if err := h.deliver(share, s, d); err != nil {
				if share.Err() == nil && !errors.Is(err, errWithdrawn) {
					h.conn.throttledLog.printf("gave up receiving results from worker %s (%.200v); it will send them again", worker, err)
				}
				all.end(worker, number, false)
			}
		})
	}
}

// deliver downloads a report and passes it on. It holds a share of memory until share ends.
func (h *Hub) deliver(share context.Context, s *sender, d *download) error {
	weight := min(max(d.size, leastShare), mostShare)
	if err := h.downloads.memory.Acquire(share, weight); err != nil {
		return err
	}
	context.AfterFunc(share, func() { h.downloads.memory.Release(weight) })
	if err := d.run(h.ctx); err != nil {
		return err
	}
	h.downloads.mu.Lock()
	s.window = d.window
	h.downloads.mu.Unlock()
	report, _, err := decodeReport(&d.chunks)
	if err == nil {
		send(h.ctx, h.Reports, Delivery{Report: report})
	}
	return err
}

// end is called when a report has been stored, or its download has failed.
func (all *downloads) end(worker string, number int64, stored bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	s := all.senders[worker]
	if s == nil || s.active[number] == nil {
		return
	}
	s.active[number]()
	delete(s.active, number)
	if stored {
		s.confirmed = number
	}
	if s.forgotten && len(s.active) == 0 {
		delete(all.senders, worker)
	}
}

// forget lets other downloads take the place of this worker's. One that has begun goes on until it
// is abandoned for lack of progress, so that it resumes if the worker was only cut off.
func (all *downloads) forget(worker string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	s := all.senders[worker]
	if s == nil {
		return
	}
	s.forgotten = true
	for _, release := range s.active {
		release()
	}
	if len(s.active) == 0 {
		delete(all.senders, worker)
	}
}
