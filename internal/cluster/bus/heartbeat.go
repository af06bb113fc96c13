package bus

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"sync"

	"github.com/nats-io/nats.go"
)

// A worker with many cores may hold thousands of orders. So that its heartbeat fits any server's
// messages and takes little of a slow link, it is sent in parts, and long parts are compressed.

// heartbeatPart is a heartbeat with some of its holdings.
type heartbeatPart struct {
	Heartbeat
	Skipped int  `json:",omitzero"` // how many holdings the earlier parts had
	More    bool `json:",omitzero"`
}

const (
	compressAbove = 2 << 10

	// holdingSize is more than a compressed holding takes.
	holdingSize = 96

	// otherFieldsSize is the room that is kept for the rest of a heartbeat.
	otherFieldsSize = 8 * holdingSize

	// maxHoldings is more than any worker is sent.
	maxHoldings = 2 * maxCores
)

func (c *Conn) postHeartbeat(subject string, h Heartbeat) {
	room := min(c.maxMessage(), batchSize) - otherFieldsSize
	most := max(room/holdingSize, 1)
	part := heartbeatPart{Heartbeat: h, More: true}
	for part.More {
		end := min(part.Skipped+most, len(h.Holdings))
		part.Holdings = h.Holdings[part.Skipped:end]
		part.More = end < len(h.Holdings)
		data := encodeJSON(part)
		if len(data) > min(compressAbove, c.maxMessage()) {
			data = c.heartbeats.compress(data)
		}
		c.publish(subject, data)
		part.Skipped = end
	}
}

// listenToHeartbeats passes on each heartbeat whose parts have all arrived.
func (h *Hub) listenToHeartbeats() error {
	subject := h.namespace.heartbeats()
	incomplete := map[string][]Holding{}
	return h.conn.subscribe(h.ctx, subject, func(msg *nats.Msg) {
		data, err := decompress(msg.Data)
		if err != nil {
			h.conn.dropped(subject, len(msg.Data), err)
			return
		}
		part, ok := decode[heartbeatPart](h.conn, subject, data)
		if !ok {
			return
		}
		earlier := incomplete[part.Name]
		delete(incomplete, part.Name)
		if part.Skipped > 0 {
			if part.Skipped != len(earlier) || part.Skipped > maxHoldings {
				return
			}
			part.Holdings = append(earlier, part.Holdings...)
		}
		if part.More {
			incomplete[part.Name] = part.Holdings
		} else {
			send(h.ctx, h.Heartbeats, part.Heartbeat)
		}
	})
}

// A compressor keeps its writer, whose tables take a megabyte. The zero value is ready to use.
type compressor struct {
	mu     sync.Mutex
	writer *gzip.Writer
}

func (c *compressor) compress(data []byte) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.writer == nil {
		c.writer, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	}
	var out bytes.Buffer
	c.writer.Reset(&out)
	_, _ = c.writer.Write(data) // a buffer takes any write
	_ = c.writer.Close()
	return out.Bytes()
}

// decompress returns data that is not compressed as it is. It stops just past the largest message.
func decompress(data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte("{")) {
		return data, nil
	}
	r, err := gzip.NewReader(bytes.NewReader(data))
	if errors.Is(err, gzip.ErrHeader) {
		return data, nil
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(r, largestMessage+1))
}
