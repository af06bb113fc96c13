package bus

import (
	"context"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// retryPause separates tries at something that JetStream refused.
const retryPause = 250 * time.Millisecond

// keepConsuming passes messages to handle until ctx ends. At any sign of trouble (a reconnection,
// a missed heartbeat, a deleted stream, a refused publish) it starts over from open, and it calls
// onOpen with the error of each try, or nil.
func (c *Conn) keepConsuming(
	ctx context.Context, open func(context.Context) (jetstream.Consumer, error), handle jetstream.MessageHandler, onOpen func(error),
) {
	const pullExpiry, pullHeartbeat = 10 * time.Second, time.Second
	for ctx.Err() == nil {
		c.reconnected.clear()
		c.publishFailed.clear()
		trouble := newSignal()
		var consuming jetstream.ConsumeContext
		consumer, err := open(ctx)
		if err == nil {
			consuming, err = consumer.Consume(handle, jetstream.PullMaxMessages(c.pullBatch(consumer)),
				jetstream.PullExpiry(pullExpiry), jetstream.PullHeartbeat(pullHeartbeat),
				jetstream.ConsumeErrHandler(func(jetstream.ConsumeContext, error) { trouble.fire() }))
		}
		onOpen(err)
		if err == nil {
			select {
			case <-ctx.Done():
			case <-trouble:
			case <-c.publishFailed:
			case <-c.reconnected:
				c.reconnected.fire() // so that there is no pause
			}
			consuming.Stop()
		}
		select {
		case <-ctx.Done():
		case <-c.reconnected:
		case <-time.After(retryPause):
		}
	}
}

// pullBatch is how many messages to ask for at once. Over a network they are few, so that no
// heartbeat or ping waits long behind them.
func (c *Conn) pullBatch(consumer jetstream.Consumer) int {
	const overNetwork, inProcess = 16, 64
	batch := overNetwork
	if c.access.embedded != nil {
		batch = inProcess
	}
	if limit := consumer.CachedInfo().Config.MaxRequestBatch; limit > 0 {
		return min(batch, limit)
	}
	return batch
}
