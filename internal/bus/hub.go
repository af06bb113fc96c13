package bus

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Hub is a coordinator's end of the bus.
type Hub struct {
	Heartbeats chan Heartbeat
	Reports    chan Delivery
	Beacons    chan Beacon // every coordinator's; its own prove that the bus works
	Hellos     signal      // a worker asks for a beacon
	Opened     signal      // the streams have been made or checked, so something may have been lost

	conn       *Conn
	space      space
	ready      atomic.Bool
	single     atomic.Bool  // a stream in a cluster may have only one replica
	generation atomic.Int64 // counts the streams made
	failed     time.Time    // since when opening has failed
	stop       context.CancelFunc
	wg         sync.WaitGroup
}

// Delivery is a report that stays in its stream until it is acknowledged.
type Delivery struct {
	Report
	msg jetstream.Msg
}

// OpenHub keeps a database's streams in being, and listens to its workers.
func (c *Conn) OpenHub(database string) (*Hub, error) {
	ctx, stop := context.WithCancel(c.alive)
	h := &Hub{
		Heartbeats: make(chan Heartbeat, 256), Reports: make(chan Delivery, 256), Beacons: make(chan Beacon, 1),
		Hellos: newSignal(), Opened: newSignal(), conn: c, space: space(database), stop: stop,
	}
	err := listen(ctx, c, h.space.heartbeats(), h.Heartbeats)
	if err == nil {
		err = listen(ctx, c, beaconSubject, h.Beacons)
	}
	if err == nil {
		_, err = c.nc.Subscribe(helloSubject, func(*nats.Msg) { h.Hellos.fire() })
	}
	if err != nil {
		stop()
		return nil, err
	}
	h.wg.Go(func() {
		c.keepConsuming(ctx, h.open, func(m jetstream.Msg) { h.receive(ctx, m) }, func(err error) { h.opened(ctx, err) })
	})
	h.wg.Go(func() { h.keepReplicating(ctx) })
	return h, nil
}

func (h *Hub) opened(ctx context.Context, err error) {
	h.ready.Store(err == nil)
	switch {
	case err == nil:
		h.failed = time.Time{}
		h.Opened.fire()
	case ctx.Err() != nil || !h.conn.nc.IsConnected():
		h.failed = time.Time{}
	case h.failed.IsZero():
		h.failed = time.Now()
	case time.Since(h.failed) > rebuildAfter:
		h.rebuild(ctx, err)
		h.failed = time.Now()
	case time.Since(h.failed) > 2*time.Second:
		h.conn.complaints.say("JetStream is not ready (%v); trying again. The server must run with JetStream enabled (-js)", err)
	}
}

// Ready reports whether orders can be sent.
func (h *Hub) Ready() bool { return h.ready.Load() && h.conn.nc.IsConnected() }

// Trouble says why the hub is not ready. It is empty if the hub is ready.
func (h *Hub) Trouble() string {
	switch {
	case !h.conn.nc.IsConnected():
		return fmt.Sprintf("the coordinator has no connection to NATS at %s", h.conn.access)
	case !h.ready.Load():
		return "JetStream is not ready"
	}
	return ""
}

// Forget frees the queue of a worker that has left or was lost. It does not wait.
func (h *Hub) Forget(worker string) {
	h.wg.Go(func() { _ = h.conn.js.DeleteConsumer(h.conn.alive, h.space.orderStream(), worker) })
}

// Reconnections counts the times that the connection has been restored.
func (h *Hub) Reconnections() uint64 { return h.conn.nc.Stats().Reconnects }

// Repair has the streams checked, and made anew if need be.
func (h *Hub) Repair() { h.conn.refused.fire() }

func (h *Hub) receive(ctx context.Context, msg jetstream.Msg) {
	if len(msg.Data()) == 0 { // a probe
		_ = msg.Ack()
		return
	}
	d, err := Delivery{msg: msg}, errTooLarge
	if len(msg.Data()) <= largestMessage {
		d.Report, err = decodeReport(bytes.NewReader(msg.Data()))
	}
	if parcel := d.Parcel; err == nil && parcel != "" {
		if d.Report, err = h.unpack(ctx, parcel); err != nil && ctx.Err() == nil {
			h.discard(parcel) // its worker packs another
		}
	}
	switch {
	case err == nil:
		send(ctx, h.Reports, d)
	case ctx.Err() == nil: // if a worker really sent it, it will send it again
		h.conn.dropped(msg.Subject(), len(msg.Data()), err)
		_ = msg.Ack()
	}
}

// Confirm tells the stream and the worker that a report is on disk. If either misses the word,
// the report comes again and is recognised.
func (h *Hub) Confirm(d Delivery) {
	_ = d.msg.Ack()
	h.Tell(d.Name, Control{Receipt: d.Number})
	if d.Parcel != "" {
		h.wg.Go(func() { h.discard(d.Parcel) })
	}
}

// Announce publishes a beacon.
func (h *Hub) Announce(b Beacon) {
	b.Space, b.Dialect, b.Streams = string(h.space), Dialect(), h.generation.Load()
	post(h.conn, beaconSubject, b)
}

// Tell sends a worker a word that may be lost.
func (h *Hub) Tell(worker string, c Control) { post(h.conn, h.space.controls(worker), c) }

// Assign queues orders for a worker without waiting. Orders that do not arrive are missing from
// its heartbeats.
func (h *Hub) Assign(worker string, batch []Order) error {
	data, err := json.Marshal(batch)
	if err != nil {
		return fmt.Errorf("encode orders: %w", err)
	}
	if len(data) > h.conn.maxMessage() && len(batch) > 1 {
		if err := h.Assign(worker, batch[:len(batch)/2]); err != nil {
			return err
		}
		return h.Assign(worker, batch[len(batch)/2:])
	}
	if _, err := h.conn.js.PublishAsync(h.space.orders(worker), data, jetstream.WithRetryAttempts(0)); err != nil {
		h.Repair()
	}
	return nil
}

// Close stops listening. With tidy, it also removes the streams from an external server.
func (h *Hub) Close(tidy bool) {
	h.stop()
	h.wg.Wait()
	if tidy && h.conn.access.embedded == nil && h.Ready() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		h.deleteStreams(ctx)
	}
}
