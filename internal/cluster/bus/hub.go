package bus

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"
)

// Hub is a coordinator's end of the bus.
type Hub struct {
	Heartbeats chan Heartbeat
	Reports    chan Delivery
	Beacons    chan Beacon // every coordinator's; its own prove that the bus works
	Hellos     signal      // a worker asks for a beacon
	Opened     signal      // the streams have been made or checked, so something may have been lost

	conn            *Conn
	namespace       namespace
	downloads       downloads
	ready           atomic.Bool
	refusal         atomic.Pointer[error] // why the streams last failed to open
	underReplicated atomic.Bool           // a stream in a cluster may have only one replica
	generation      atomic.Int64          // counts the streams made
	failingSince    time.Time             // since when opening has failed
	ctx             context.Context       // ends at Close
	stop            context.CancelFunc
	wg              sync.WaitGroup
}

// Delivery is a report that its worker keeps until it is confirmed.
type Delivery struct {
	Report
	msg jetstream.Msg // nil if the report was downloaded
}

// OpenHub creates a database's streams, repairs them when they fail, listens to its workers and
// serves them data files.
func (c *Conn) OpenHub(database string, files FileReader) (*Hub, error) {
	ctx, stop := context.WithCancel(c.alive)
	const buffered = 256 // messages that may wait while the scheduler commits
	h := &Hub{
		Heartbeats: make(chan Heartbeat, buffered), Reports: make(chan Delivery, buffered), Beacons: make(chan Beacon, 1),
		Hellos: newSignal(), Opened: newSignal(), conn: c, namespace: namespace(database), ctx: ctx, stop: stop,
		downloads: downloads{memory: semaphore.NewWeighted(downloadMemory), senders: map[string]*sender{}},
	}
	hellos := newSignal()
	err := h.listenToHeartbeats()
	if err == nil {
		err = listen(ctx, c, beaconSubject, h.Beacons)
	}
	if err == nil {
		err = c.subscribe(ctx, helloSubject, func(*nats.Msg) { hellos.fire() })
	}
	if err == nil {
		err = h.serveFiles(files)
	}
	if err != nil {
		stop()
		return nil, err
	}
	h.wg.Go(func() { c.keepConsuming(ctx, h.open, h.receive, h.opened) })
	h.wg.Go(func() { h.relayHellos(hellos) })
	h.wg.Go(func() { h.keepReplicating(ctx) })
	return h, nil
}

const helloSpacing = 100 * time.Millisecond

// relayHellos spaces the requests for a beacon. Each beacon goes to every worker, so answering each
// of many workers that start together would take the square of their number in messages.
func (h *Hub) relayHellos(hellos signal) {
	for {
		select {
		case <-h.ctx.Done():
			return
		case <-hellos:
			h.Hellos.fire()
			sleep(h.ctx, helloSpacing)
		}
	}
}

func (h *Hub) opened(err error) {
	if err != nil {
		err = explainRefusal(err)
		h.refusal.Store(&err)
	}
	h.ready.Store(err == nil)
	switch {
	case err == nil:
		h.failingSince = time.Time{}
		h.Opened.fire()
	case h.ctx.Err() != nil || !h.conn.nc.IsConnected():
		h.failingSince = time.Time{}
	case h.failingSince.IsZero():
		h.failingSince = time.Now()
	case time.Since(h.failingSince) > rebuildAfter && !h.onlyBusy(err):
		h.rebuild(h.ctx, err)
		h.failingSince = time.Now()
	case time.Since(h.failingSince) > complainAfter:
		h.conn.throttledLog.printf("JetStream is not ready (%v); trying again", err)
	}
}

// Ready reports whether orders can be sent.
func (h *Hub) Ready() bool { return h.ready.Load() && h.conn.nc.IsConnected() }

// Trouble says why the hub is not ready. It is empty if the hub is ready.
func (h *Hub) Trouble() string {
	switch refusal := h.refusal.Load(); {
	case !h.conn.nc.IsConnected():
		return fmt.Sprintf("the coordinator has no connection to NATS at %s", h.conn.access)
	case h.ready.Load():
		return ""
	case refusal != nil:
		return fmt.Sprintf("JetStream is not ready (%v)", *refusal)
	}
	return "JetStream is not ready"
}

// Forget frees what the bus keeps for a worker that has left or was lost. It
// does not wait. A worker that comes back makes its queue anew.
func (h *Hub) Forget(worker string) {
	h.downloads.forget(worker)
	h.wg.Go(func() { // what an error leaves behind expires
		if stream, err := h.conn.js.Stream(h.ctx, h.namespace.orderStream()); err == nil {
			_ = stream.Purge(h.ctx, jetstream.WithPurgeSubject(h.namespace.orders(worker)))
			_ = stream.DeleteConsumer(h.ctx, worker)
		}
	})
}

// Reconnections counts the times that the connection has been restored.
func (h *Hub) Reconnections() uint64 { return h.conn.nc.Stats().Reconnects }

// Repair has the streams checked, and made anew if need be.
func (h *Hub) Repair() { h.conn.publishFailed.fire() }

func (h *Hub) receive(msg jetstream.Msg) {
	if len(msg.Data()) == 0 { // a probe
		_ = msg.Ack()
		return
	}
	var report Report
	var size int64
	err := errTooLarge
	if len(msg.Data()) <= largestMessage {
		report, size, err = decodeReport(bytes.NewReader(msg.Data()))
	}
	switch {
	case err != nil:
		h.conn.dropped(msg.Subject(), len(msg.Data()), err)
		_ = msg.Ack()
	case size > 0: // its worker repeats the header until it has a receipt
		h.fetchReport(report, size)
		_ = msg.Ack()
	default:
		send(h.ctx, h.Reports, Delivery{report, msg})
	}
}

// Confirm tells the stream and the worker that a report is on disk. If either message is lost,
// the report comes again and is recognised.
func (h *Hub) Confirm(d Delivery) {
	if d.msg != nil {
		_ = d.msg.Ack()
	} else {
		h.downloads.end(d.Name, d.Number, true)
	}
	h.SendControl(d.Name, Control{Receipt: d.Number})
}

// Announce publishes a beacon.
func (h *Hub) Announce(b Beacon) {
	b.Namespace, b.ProtocolVersion, b.Streams = string(h.namespace), ProtocolVersion(), h.generation.Load()
	h.conn.publish(beaconSubject, encodeJSON(b))
}

// SendControl sends a worker a command, which may be lost.
func (h *Hub) SendControl(worker string, c Control) {
	data := encodeJSON(c)
	revoke, timeouts := len(c.Revoke), len(c.Timeouts)
	divisible := max(revoke, timeouts) > 1
	if len(data) > h.conn.maxMessage() && divisible {
		h.SendControl(worker, Control{Revoke: c.Revoke[:revoke/2], Timeouts: c.Timeouts[:timeouts/2], Receipt: c.Receipt})
		h.SendControl(worker, Control{Revoke: c.Revoke[revoke/2:], Timeouts: c.Timeouts[timeouts/2:]})
		return
	}
	h.conn.publish(h.namespace.controls(worker), data)
}

// Assign queues orders for a worker without waiting. Orders that do not arrive are missing from
// its heartbeats. One that is too large for the server fails on the worker, with that reason.
func (h *Hub) Assign(worker string, batch []Order) error {
	limit := h.conn.maxMessage()
	var list []byte // JSON, with a comma before each order
	flush := func() {
		list[0] = '['
		if _, err := h.conn.js.PublishAsync(h.namespace.orders(worker), append(list, ']'), jetstream.WithRetryAttempts(0)); err != nil {
			h.Repair()
		}
		list = nil
	}
	for _, o := range batch {
		if err := o.check(); err != nil {
			return fmt.Errorf("assign job %s: %w", o.Job, err)
		}
		data := encodeJSON(o)
		if len(data) > limit {
			o.Config, o.Outputs = "", ""
			o.Refusal = fmt.Sprintf("its configuration takes %d bytes, and a message holds %d; "+
				"shorten its formulas, or raise max_payload on the NATS server (up to 1MB)", len(data), limit)
			data = encodeJSON(o)
		}
		if len(list) > 0 && len(list)+len(data) > min(limit, batchSize) {
			flush()
		}
		list = append(append(list, ','), data...)
	}
	if len(list) > 0 {
		flush()
	}
	return nil
}

// Close stops listening. With removeStreams, it also removes the streams from an external server.
func (h *Hub) Close(removeStreams bool) {
	h.downloads.mu.Lock() // so that no download starts after this
	h.stop()
	h.downloads.mu.Unlock()
	h.wg.Wait()
	if removeStreams && h.conn.access.embedded == nil && h.Ready() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		h.deleteStreams(ctx)
	}
}
