package bus

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	reportConsumer = "coordinator"

	// staleOrders is how long orders and queues outlive a worker that has gone.
	staleOrders = 10 * time.Minute

	// replicaPatience is how long a cluster may refuse three replicas before one will do.
	replicaPatience = 20 * time.Second

	// errStoreFailed is the server's code for a message that it could not write.
	errStoreFailed jetstream.ErrorCode = 10077
)

// open makes whatever is missing of the streams, and returns a new consumer of reports.
func (h *Hub) open(ctx context.Context) (jetstream.Consumer, error) {
	js := h.conn.js
	storage, replicas := jetstream.FileStorage, h.replicas()
	if h.conn.access.embedded != nil {
		storage = jetstream.MemoryStorage // it lives no longer than the coordinator
	}
	for _, s := range []struct {
		name, subjects, probe string
		maxAge                time.Duration
	}{
		{h.space.orderStream(), h.space.orders("*"), h.space.orders("probe"), staleOrders},
		{h.space.reportStream(), h.space.reports(), h.space.reports(), 0},
	} {
		_, err := js.Stream(ctx, s.name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			_, err = js.CreateStream(ctx, jetstream.StreamConfig{
				Name: s.name, Subjects: []string{s.subjects}, MaxAge: s.maxAge, Storage: storage, Replicas: replicas,
				Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew,
			})
		}
		if err == nil {
			_, err = js.Publish(ctx, s.probe, nil)
		}
		if refusal := new(jetstream.APIError); errors.As(err, &refusal) && refusal.ErrorCode == errStoreFailed {
			h.conn.log.Printf("JetStream cannot store messages (%v); making its streams anew", err)
			h.deleteStreams(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	_, err := js.ObjectStore(ctx, h.space.parcelBucket())
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		_, err = js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: h.space.parcelBucket(), TTL: 7 * 24 * time.Hour, Replicas: replicas})
	}
	if err != nil {
		return nil, err
	}

	// A new consumer redelivers at once what an earlier one left unacknowledged.
	if err := js.DeleteConsumer(ctx, h.space.reportStream(), reportConsumer); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	return js.CreateConsumer(ctx, h.space.reportStream(), jetstream.ConsumerConfig{
		Durable: reportConsumer, AckPolicy: jetstream.AckExplicitPolicy, AckWait: time.Minute, MaxDeliver: -1,
	})
}

// replicas is 3 in a cluster, unless it has long been unable to provide them.
func (h *Hub) replicas() int {
	if h.conn.nc.ConnectedClusterName() == "" {
		return 1
	}
	if !h.failed.IsZero() && time.Since(h.failed) > replicaPatience {
		h.conn.complaints.say("the NATS cluster does not provide three replicas; trying with one")
		return 1
	}
	return 3
}

// deleteStreams does its best: what it leaves behind is reused or expires.
func (h *Hub) deleteStreams(ctx context.Context) {
	_ = h.conn.js.DeleteStream(ctx, h.space.orderStream())
	_ = h.conn.js.DeleteStream(ctx, h.space.reportStream())
	_ = h.conn.js.DeleteObjectStore(ctx, h.space.parcelBucket())
}
