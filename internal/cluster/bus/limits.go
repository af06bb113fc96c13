package bus

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// largestMessage bounds what is sent and what is decoded, whatever the server allows.
	largestMessage = 1 << 20

	// batchSize bounds a message that holds several orders, completions or holdings.
	batchSize = 16 << 10

	// maxWorkers replaces the server's default of 1000 consumers to a stream.
	maxWorkers = 1 << 20

	// A server may want a stream to have a size, which it then reserves. The streams hold only
	// messages on their way, so a small one will do.
	largestStream, smallestStream = 16 << 20, 64 << 10
)

var errTooLarge = errors.New("it is too large")

// maxMessage leaves room for headers below the server's limit.
func (c *Conn) maxMessage() int {
	const eighthsUsed = 7
	return int(min(c.nc.MaxPayload(), largestMessage)) * eighthsUsed / 8
}

// The server's codes for what it refuses.
const (
	errAccountFull      jetstream.ErrorCode = 10002
	errNoPeers          jetstream.ErrorCode = 10005 // too few nodes are up, or have the room
	errTooManyConsumers jetstream.ErrorCode = 10026
	errTooManyStreams   jetstream.ErrorCode = 10027
	errNoMemory         jetstream.ErrorCode = 10028
	errNoStorage        jetstream.ErrorCode = 10047
	errNotClustered     jetstream.ErrorCode = 10074
	errStoreFailed      jetstream.ErrorCode = 10077 // it could not write a message
	errSizeRequired     jetstream.ErrorCode = 10113
	errStreamOffline    jetstream.ErrorCode = 10118 // no node that has the stream is up
	errStreamTooLarge   jetstream.ErrorCode = 10122
)

func refusedWith(err error, codes ...jetstream.ErrorCode) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) && slices.Contains(codes, refusal.ErrorCode)
}

// fitLimits changes a stream that the server refused, and reports whether another try is worthwhile.
func fitLimits(config *jetstream.StreamConfig, refusal error) bool {
	noRoom := refusedWith(refusal, errNoStorage, errNoMemory, errStreamTooLarge)
	switch {
	case refusedWith(refusal, errTooManyConsumers) && config.MaxConsumers > 0:
		config.MaxConsumers = 0 // the account's limit applies
	case refusedWith(refusal, errSizeRequired) && config.MaxBytes == 0:
		config.MaxBytes = largestStream
	case noRoom && config.MaxBytes > smallestStream:
		const shrinkBy = 4
		config.MaxBytes /= shrinkBy
	case noRoom && config.Storage == jetstream.FileStorage:
		config.Storage, config.MaxBytes = jetstream.MemoryStorage, 0
	default:
		return false
	}
	return true
}

// explainRefusal adds to an error of JetStream what the server's administrator must change.
func explainRefusal(err error) error {
	var advice string
	switch {
	case refusedWith(err, errTooManyConsumers):
		advice = "each worker needs a consumer, so raise max_consumers on the NATS server"
	case refusedWith(err, errTooManyStreams):
		advice = "each coordinator needs two streams, so raise max_streams on the NATS server"
	case refusedWith(err, errAccountFull, errNoMemory, errNoStorage, errStreamTooLarge):
		advice = "the NATS server must allow JetStream more storage"
	case errors.Is(err, nats.ErrNoResponders),
		errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		advice = "the server must run with JetStream enabled (-js)"
	default:
		return err
	}
	return fmt.Errorf("%w; %s", err, advice)
}
