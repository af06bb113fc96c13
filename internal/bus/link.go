package bus

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Beacons asks every coordinator to announce itself, and relays their beacons until ctx ends.
func (c *Conn) Beacons(ctx context.Context) (<-chan Beacon, error) {
	beacons := make(chan Beacon, 16)
	err := listen(ctx, c, beaconSubject, beacons)
	_ = c.nc.Publish(helloSubject, nil) // a beacon comes soon in any case
	return beacons, err
}

// Link is a worker's end of the bus, joined to one coordinator. A Conn has one at a time.
type Link struct {
	Orders   chan []Order
	Controls chan Control

	conn       *Conn
	space      space
	worker     Identity
	deaf, mute atomic.Bool // JetStream refuses to deliver orders, or to take reports
	stopping   atomic.Bool
	stop       context.CancelFunc
	wg         sync.WaitGroup
}

// Join opens the worker's queue at the coordinator that sent the beacon.
func (c *Conn) Join(b Beacon, worker Identity) (*Link, error) {
	ctx, stop := context.WithCancel(c.alive)
	l := &Link{Orders: make(chan []Order), Controls: make(chan Control), conn: c, space: space(b.Space), worker: worker, stop: stop}
	if err := listen(ctx, c, l.space.controls(worker.Name), l.Controls); err != nil {
		stop()
		return nil, err
	}
	open := func(ctx context.Context) (jetstream.Consumer, error) {
		return c.js.CreateOrUpdateConsumer(ctx, l.space.orderStream(), jetstream.ConsumerConfig{
			Durable: worker.Name, FilterSubject: l.space.orders(worker.Name), InactiveThreshold: staleOrders,
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: 5 * time.Second, MaxDeliver: -1,
		})
	}
	// An order is acknowledged on arrival: from then on the worker's lease protects it.
	handle := func(msg jetstream.Msg) {
		_ = msg.Ack()
		if batch, ok := decode[orders](c, msg.Subject(), msg.Data()); ok {
			send(ctx, l.Orders, []Order(batch))
		}
	}
	l.wg.Go(func() { c.keepConsuming(ctx, open, handle, func(err error) { l.deaf.Store(err != nil) }) })
	return l, nil
}

// Beat sends a heartbeat.
func (l *Link) Beat(h Heartbeat) {
	// A report that seemed to fail may have arrived, and then no later one is due to clear mute.
	reporting := slices.ContainsFunc(h.Holds, func(held Holding) bool { return held.Ended })
	h.Identity, h.Dialect, h.Stuck = l.worker, Dialect(), l.deaf.Load() || l.mute.Load() && reporting
	post(l.conn, l.space.heartbeats(), h)
}

// Flush waits briefly until the server has what was sent, so that it outlives this process.
func (l *Link) Flush() { _ = l.conn.nc.FlushTimeout(time.Second) }

// Send returns when JetStream has the report, with the time after which a missing receipt means
// that it was lost.
func (l *Link) Send(ctx context.Context, number int64, outcomes []Outcome) (time.Duration, error) {
	data, err := encode(Report{Identity: l.worker, Dialect: Dialect(), Number: number, Outcomes: outcomes, Stopping: l.stopping.Load()})
	patience := transferTime(len(data))
	if err == nil && len(data) > l.conn.maxMessage() {
		data, err = l.pack(ctx, data)
	}
	if err == nil {
		_, err = l.conn.js.Publish(ctx, l.space.reports(), data)
	}
	l.mute.Store(err != nil)
	if err != nil && ctx.Err() == nil && l.conn.nc.IsConnected() {
		l.conn.complaints.say("cannot send results (%v); keeping them and trying again", err)
	}
	return patience, err
}

// Drain makes every later report ask for no more orders.
func (l *Link) Drain() { l.stopping.Store(true) }

// Close stops listening.
func (l *Link) Close() {
	l.stop()
	l.wg.Wait()
}

// Reopen makes the worker's queue anew, as a restarted coordinator may have replaced its stream.
func (l *Link) Reopen() { l.conn.refused.fire() }
