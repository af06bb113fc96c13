package bus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	reportConsumer = "coordinator"

	// staleOrders is how long orders outlive a worker that has gone, and staleQueue how long its
	// consumer does, if no coordinator is there to remove them.
	staleOrders, staleQueue = 10 * time.Minute, time.Minute

	// replicas is the number of copies of each stream in a cluster.
	replicas = 3

	// rebuildAfter is how long the streams may fail to open, for whatever reason, before they are
	// made anew. It is well above an election in a cluster.
	rebuildAfter = 30 * time.Second

	// complainAfter is how long they may fail before the log says so.
	complainAfter = 2 * time.Second

	// replicateEvery is how often missing replicas are asked for.
	replicateEvery = 2 * time.Second

	// JetStream delivers a message again if it has not been acknowledged for so long.
	redeliverOrdersAfter  = 5 * time.Second
	redeliverReportsAfter = time.Minute
)

var errBroken = errors.New("a stream takes no messages")

// open makes whatever is missing of the streams, and returns a new consumer of reports.
func (h *Hub) open(ctx context.Context) (jetstream.Consumer, error) {
	js := h.conn.js
	err := h.openStream(ctx, h.namespace.orderStream(), h.namespace.orders("*"), h.namespace.orders("probe"), staleOrders)
	if err == nil {
		err = h.openStream(ctx, h.namespace.reportStream(), h.namespace.reports(), h.namespace.reports(), 0)
	}
	if errors.Is(err, errBroken) || refusedWith(err, errStreamOffline) {
		h.rebuild(ctx, err)
	}
	if err != nil {
		return nil, err
	}
	h.underReplicated.Store(h.clustered()) // until keepReplicating has looked

	// A new consumer redelivers at once what an earlier one left unacknowledged.
	err = js.DeleteConsumer(ctx, h.namespace.reportStream(), reportConsumer)
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	return js.CreateConsumer(ctx, h.namespace.reportStream(), jetstream.ConsumerConfig{
		Durable: reportConsumer, AckPolicy: jetstream.AckExplicitPolicy, AckWait: redeliverReportsAfter, MaxDeliver: -1,
	})
}

// openStream makes a work queue if it is missing, and proves with an empty message that it works.
func (h *Hub) openStream(ctx context.Context, name, subjects, probe string, maxAge time.Duration) error {
	js := h.conn.js
	config := jetstream.StreamConfig{
		Name: name, Subjects: []string{subjects}, MaxAge: maxAge, Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
		MaxConsumers: maxWorkers,
	}
	if h.conn.access.embedded != nil {
		config.Storage = jetstream.MemoryStorage // it lives no longer than the coordinator
	}
	_, err := js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = h.create(ctx, config)
	}
	if err == nil {
		_, err = js.Publish(ctx, probe, nil)
		err = h.diagnose(ctx, name, err)
	}
	return err
}

// diagnose tells a broken stream from an outage or a busy server, after a failed write. A server that
// cannot write to its files gives no answer at all, but still describes the stream.
func (h *Hub) diagnose(ctx context.Context, stream string, failure error) error {
	if h.onlyBusy(failure) || !unanswered(failure) && !refusedWith(failure, errStoreFailed) {
		return failure
	}
	mayPass := unanswered(failure) || h.clustered() // a stall or an election
	if mayPass && h.failingSince.IsZero() {
		return failure
	}
	if _, err := h.conn.js.Stream(ctx, stream); err != nil {
		return failure
	}
	return fmt.Errorf("%w: %w", errBroken, failure)
}

func unanswered(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrTimeout)
}

// onlyBusy reports whether the embedded server was late to answer. It has no files that could fail, so making its
// streams anew would only lose the orders in them, and have every worker add to its load by asking for a new queue.
func (h *Hub) onlyBusy(err error) bool { return h.conn.access.embedded != nil && unanswered(err) }

// rebuild deletes the streams, for open to make them anew. Workers send again what was in them.
func (h *Hub) rebuild(ctx context.Context, cause error) {
	h.conn.throttledLog.printf("JetStream does not work (%v); making its streams anew", cause)
	h.deleteStreams(ctx)
}

func (h *Hub) clustered() bool { return h.conn.nc.ConnectedClusterName() != "" }

// create makes a stream with all its replicas or, while a cluster lacks the nodes, with one.
func (h *Hub) create(ctx context.Context, config jetstream.StreamConfig) error {
	h.generation.Add(1)
	if h.clustered() {
		config.Replicas = replicas
	}
	for {
		_, err := h.conn.js.CreateStream(ctx, config)
		switch {
		case config.Replicas > 1 && refusedWith(err, errNoPeers, errNotClustered):
			h.conn.throttledLog.printf("the NATS cluster cannot provide %d replicas; using one until it can", replicas)
			config.Replicas = 1
		case !fitLimits(&config, err):
			return err
		}
	}
}

// keepReplicating gives streams their missing replicas as soon as the cluster has the nodes.
func (h *Hub) keepReplicating(ctx context.Context) {
	for {
		sleep(ctx, replicateEvery)
		if ctx.Err() != nil {
			return
		}
		if !h.underReplicated.Swap(false) {
			continue
		}
		for _, name := range []string{h.namespace.orderStream(), h.namespace.reportStream()} {
			if h.replicate(ctx, name) != nil {
				h.underReplicated.Store(true)
			}
		}
	}
}

func (h *Hub) replicate(ctx context.Context, name string) error {
	stream, err := h.conn.js.Stream(ctx, name)
	if err != nil {
		return err
	}
	if config := stream.CachedInfo().Config; config.Replicas < replicas {
		config.Replicas = replicas
		_, err = h.conn.js.UpdateStream(ctx, config)
	}
	return err
}

// deleteStreams does its best: what it leaves behind is reused or expires.
func (h *Hub) deleteStreams(ctx context.Context) {
	_ = h.conn.js.DeleteStream(ctx, h.namespace.orderStream())
	_ = h.conn.js.DeleteStream(ctx, h.namespace.reportStream())
}
