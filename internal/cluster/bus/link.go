package bus

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Beacons asks every coordinator to announce itself, and relays their beacons until ctx ends.
func (c *Conn) Beacons(ctx context.Context) (<-chan Beacon, error) {
	const buffered = 16
	beacons := make(chan Beacon, buffered)
	err := listen(ctx, c, beaconSubject, beacons)
	_ = c.nc.Publish(helloSubject, nil) // a beacon comes soon in any case
	return beacons, err
}

// Link is a worker's end of the bus, joined to one coordinator. A Conn has one at a time.
type Link struct {
	Orders   chan []Order
	Controls chan Control

	conn      *Conn
	namespace namespace
	worker    Identity
	ctx       context.Context // ends at Close
	stop      context.CancelFunc
	wg        sync.WaitGroup

	mu                     sync.Mutex
	consumeErr, publishErr error // why JetStream delivers no orders, or takes no reports
	stopping               bool
	uploads                map[int64]*EncodedReport // large reports that await their receipts
	uploaded               time.Time                // when the coordinator last asked for part of one
	downloads              map[*download]bool       // data files on their way
}

// Join opens the worker's queue at the coordinator that sent the beacon.
func (c *Conn) Join(b Beacon, worker Identity) (*Link, error) {
	ctx, stop := context.WithCancel(c.alive)
	l := &Link{
		Orders: make(chan []Order), Controls: make(chan Control),
		conn: c, namespace: namespace(b.Namespace), worker: worker, ctx: ctx, stop: stop,
		uploads: map[int64]*EncodedReport{}, downloads: map[*download]bool{},
	}
	err := listen(ctx, c, l.namespace.controls(worker.Name), l.Controls)
	if err == nil {
		err = c.serveRanges(ctx, l.namespace.uploads(worker.Name), l.readUpload)
	}
	if err != nil {
		stop()
		return nil, err
	}
	// An order is acknowledged on arrival: from then on the worker's lease protects it.
	handle := func(msg jetstream.Msg) {
		_ = msg.Ack()
		if batch, ok := decode[orders](c, msg.Subject(), msg.Data()); ok {
			send(ctx, l.Orders, []Order(batch))
		}
	}
	l.wg.Go(func() {
		c.keepConsuming(ctx, l.openQueue, handle, func(err error) { l.recordResult(ctx, &l.consumeErr, "receive orders", err) })
	})
	return l, nil
}

// openQueue makes the worker's queue only if it is missing. A server that stalls has all its workers open theirs
// at once, and to make or update one it compares it with every other while the stream waits.
func (l *Link) openQueue(ctx context.Context) (jetstream.Consumer, error) {
	stream, name := l.namespace.orderStream(), l.worker.Name
	if queue, err := l.conn.js.Consumer(ctx, stream, name); err == nil || unanswered(err) {
		return queue, err
	}
	return l.conn.js.CreateOrUpdateConsumer(ctx, stream, jetstream.ConsumerConfig{
		Durable: name, FilterSubject: l.namespace.orders(name), InactiveThreshold: staleQueue,
		AckPolicy: jetstream.AckExplicitPolicy, AckWait: redeliverOrdersAfter, MaxDeliver: -1,
	})
}

// recordResult keeps the error of a JetStream request, or nil, for the next heartbeat, and logs a failure.
func (l *Link) recordResult(ctx context.Context, last *error, action string, err error) {
	if err != nil {
		err = fmt.Errorf("cannot %s: %w", action, explainRefusal(err))
		if ctx.Err() == nil && l.conn.nc.IsConnected() {
			l.conn.throttledLog.printf("%v; trying again", err)
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	*last = err
}

// SendHeartbeat sends a heartbeat.
func (l *Link) SendHeartbeat(h Heartbeat) {
	l.mu.Lock()
	trouble := l.consumeErr
	// A report that seemed to fail may have arrived, and then no later one is due to clear the error.
	if trouble == nil && slices.ContainsFunc(h.Holdings, func(held Holding) bool { return held.Ended }) {
		trouble = l.publishErr
	}
	for _, r := range l.uploads {
		h.Upload.Sent += r.sent.Load()
		h.Upload.Size += int64(len(r.data))
	}
	for d := range l.downloads {
		h.Fetching = true
		if p := d.progress.Load(); p != nil {
			h.Download.Sent += p.Sent
			h.Download.Size += p.Size
		}
	}
	l.mu.Unlock()
	h.Identity, h.ProtocolVersion = l.worker, ProtocolVersion()
	if trouble != nil {
		h.JetStreamFailed, h.Trouble = true, fmt.Sprintf("it %.300v", trouble)
	}
	l.conn.postHeartbeat(l.namespace.heartbeats(), h)
}

// Flush waits briefly until the server has what was sent, so that it outlives this process.
func (l *Link) Flush() { _ = l.conn.nc.FlushTimeout(time.Second) }

// SmallReport is the most bytes that are sent as one message. It is little enough that no heartbeat
// waits long behind it on a slow link.
func (l *Link) SmallReport() int {
	if l.conn.access.embedded != nil {
		return l.conn.maxMessage()
	}
	return min(l.conn.maxMessage(), batchSize)
}

// Encode makes a report. Its number must be one that the worker has not used.
func (l *Link) Encode(number int64, completions []Completion) *EncodedReport {
	l.mu.Lock()
	h := header{Identity: l.worker, ProtocolVersion: ProtocolVersion(), Number: number, Stopping: l.stopping}
	l.mu.Unlock()
	return encodeReport(h, completions)
}

// Send returns when JetStream has the report or, if it is large, its header. The coordinator then
// downloads a large one, which the link keeps until Release. Sending again restarts no download.
func (l *Link) Send(ctx context.Context, r *EncodedReport) error {
	data := r.data
	if len(data) > l.SmallReport() {
		l.mu.Lock()
		l.uploads[r.header.Number] = r
		l.mu.Unlock()
		var announcement bytes.Buffer
		h := r.header
		h.Size = int64(len(data))
		if err := gob.NewEncoder(&announcement).Encode(h); err != nil {
			return err
		}
		data = announcement.Bytes()
	}
	_, err := l.conn.js.Publish(ctx, l.namespace.reports(), data)
	l.recordResult(ctx, &l.publishErr, "send results", err)
	return err
}

// Release forgets a report whose receipt has come.
func (l *Link) Release(number int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.uploads, number)
}

func (l *Link) readUpload(request rangeRequest) (data []byte, size int64, _ error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := l.uploads[request.Report]
	if r == nil {
		return nil, 0, nil
	}
	r.sent.Store(request.Offset)
	l.uploaded = time.Now()
	size = int64(len(r.data))
	data = r.data[min(request.Offset, size):]
	return data[:min(request.Length, int64(len(data)))], size, nil
}

// LastUpload returns when the coordinator last asked for part of a large report.
func (l *Link) LastUpload() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.uploaded
}

// Drain makes every later report ask for no more orders.
func (l *Link) Drain() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stopping = true
}

// Close stops listening. A last heartbeat can still be sent.
func (l *Link) Close() {
	l.stop()
	l.wg.Wait()
}

// Reopen makes the worker's queue anew, as a restarted coordinator may have replaced its stream.
func (l *Link) Reopen() { l.conn.publishFailed.fire() }
