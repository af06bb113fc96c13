package bus

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

// A transfer moves bytes that are too many for one message. It uses core NATS, so the server stores
// nothing and its limits do not matter. The receiver asks for one window of bytes at a time, which
// the sender publishes as several chunks. Each request acknowledges all that came before it, so a
// transfer resumes after a cut from the last chunk that arrived.

const (
	// roundTime is how long a window should take beyond the link's latency. It is therefore the
	// longest that a heartbeat or a ping queues behind chunks.
	roundTime = 200 * time.Millisecond

	// The bounds of a window. The upper one limits the queue when a fast link suddenly slows.
	minWindow, maxWindow = 4 << 10, 1 << 20

	// The wait for a chunk, before the request is repeated, doubles between these.
	minChunkWait, maxChunkWait = time.Second, 8 * time.Second

	// abandonAfter is how long a transfer may make no progress at all.
	abandonAfter = 2 * time.Minute

	// A window is sent in about so many chunks, so that a cut loses little of it.
	chunksPerWindow, minChunk = 8, 1 << 10

	// maxGrowth bounds the growth of a window in one round, since a short burst may pass faster than the link can sustain.
	maxGrowth = 4
)

var errWithdrawn = errors.New("the sender does not have it")

// rangeRequest asks for Length bytes from Offset of a report or a data file.
type rangeRequest struct {
	Report         int64  `json:",omitzero"` // its number
	File           string `json:",omitzero"` // its hash
	Offset, Length int64
}

func (r rangeRequest) check() error {
	if r.Offset < 0 || r.Length < 1 || r.Length > maxWindow {
		return errors.New("it asks for no range of bytes")
	}
	return nil
}

// A chunk is its offset, the size of the whole and its bytes. One without bytes says that the data is not there.
const chunkSizeAt, chunkHeader = 8, 16

// rangeReader returns the bytes that a request asks for, as far as there are any, and the size of the whole.
// After an error the request gets no answer, and so is repeated.
type rangeReader func(rangeRequest) (data []byte, size int64, err error)

// serveRanges answers requests until ctx ends.
func (c *Conn) serveRanges(ctx context.Context, subject string, read rangeReader) error {
	return c.subscribe(ctx, subject, func(msg *nats.Msg) {
		r, ok := decode[rangeRequest](c, subject, msg.Data)
		if !ok {
			return
		}
		data, size, err := read(r)
		if err != nil {
			if ctx.Err() == nil {
				c.throttledLog.printf("cannot answer a request on %s: %v", subject, err)
			}
			return
		}
		if len(data) == 0 {
			_ = msg.Respond(make([]byte, chunkHeader)) // the request is repeated if this is lost
			return
		}
		var chunk []byte
		chunkSize := min(max(int(r.Length)/chunksPerWindow, minChunk), c.maxMessage()-chunkHeader)
		for part := range slices.Chunk(data, chunkSize) {
			chunk = binary.BigEndian.AppendUint64(chunk[:0], uint64(r.Offset))
			chunk = binary.BigEndian.AppendUint64(chunk, uint64(size))
			chunk = append(chunk, part...)
			if msg.Respond(chunk) != nil {
				return
			}
			r.Offset += int64(len(part))
		}
	})
}

// window is how many bytes to ask for at once. It follows the speed of the link. Its zero value is the smallest.
type window struct {
	size    int64
	latency time.Duration // of the quickest round so far
}

func (w *window) bytes() int64 { return max(w.size, minWindow) }

// adapt sets the size from how long a round took.
func (w *window) adapt(received int64, took time.Duration) {
	took = max(took, time.Microsecond)
	if w.latency == 0 || took < w.latency {
		w.latency = took
	}
	target := min(roundTime+w.latency, time.Second)
	fitting := int64(float64(received) * float64(target) / float64(took))
	if took > target || fitting > w.bytes() {
		w.size = min(fitting, max(maxGrowth*received, w.bytes()), maxWindow)
	}
}

// download is the receiving end of a transfer.
type download struct {
	conn    *Conn
	subject string
	wanted  rangeRequest // without the range
	size    int64        // or an upper bound, until the first chunk arrives
	window  window
	admit   func(size int64) error // if set, it may refuse the whole once its size is known

	progress atomic.Pointer[TransferProgress] // for other goroutines; nil before the first chunk

	chunks   net.Buffers
	received int64
}

// run returns when all the bytes are in d.chunks.
func (d *download) run(ctx context.Context) error {
	inbox, err := d.conn.nc.SubscribeSync(d.conn.nc.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = inbox.Unsubscribe() }()
	wait, progressed := minChunkWait, time.Now()
	for d.received < d.size {
		before, began := d.received, time.Now()
		err := d.round(ctx, inbox, wait)
		if before == 0 && d.received > 0 && d.admit != nil {
			if err := d.admit(d.size); err != nil {
				return err
			}
		}
		if d.received > before {
			wait, progressed = minChunkWait, time.Now()
		}
		switch {
		case err == nil:
			d.window.adapt(d.received-before, time.Since(began))
			continue
		case ctx.Err() != nil || errors.Is(err, errWithdrawn):
			return err
		case time.Since(progressed) > abandonAfter:
			return fmt.Errorf("nothing arrived for %v: %w", abandonAfter, err)
		case !errors.Is(err, context.DeadlineExceeded): // one end is not connected
			sleep(ctx, retryPause)
		case d.received == before:
			wait = min(2*wait, maxChunkWait)
		}
		d.window.size = minWindow
	}
	return nil
}

// round asks for one window, and fails if it has to wait too long for any one chunk.
func (d *download) round(ctx context.Context, inbox *nats.Subscription, wait time.Duration) error {
	r := d.wanted
	r.Offset = d.received
	r.Length = min(d.window.bytes(), d.size-d.received)
	if err := d.conn.nc.PublishRequest(d.subject, inbox.Subject, encodeJSON(r)); err != nil {
		return err
	}
	for d.received < min(r.Offset+r.Length, d.size) {
		waiting, cancel := context.WithTimeout(ctx, wait)
		msg, err := inbox.NextMsgWithContext(waiting)
		cancel()
		if err != nil {
			return err
		}
		if len(msg.Data) <= chunkHeader {
			return errWithdrawn
		}
		// Chunks that answer an earlier request may overlap what has arrived, or lie beyond a gap.
		offset := binary.BigEndian.Uint64(msg.Data)
		whole := binary.BigEndian.Uint64(msg.Data[chunkSizeAt:])
		data := msg.Data[chunkHeader:]
		known := uint64(d.received) - offset
		if offset <= uint64(d.received) && known < uint64(len(data)) {
			d.chunks = append(d.chunks, data[known:])
			d.received += int64(len(data[known:]))
			d.size = int64(min(uint64(d.size), whole))
			d.progress.Store(&TransferProgress{d.received, d.size})
		}
	}
	return nil
}
