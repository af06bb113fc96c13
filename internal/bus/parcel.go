package bus

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A report too large for a message, with a solution or a long history, travels through the
// object store as a parcel.

// maxMessage leaves room for headers below the server's limit.
func (c *Conn) maxMessage() int { return int(min(c.nc.MaxPayload(), largestMessage)) * 7 / 8 }

// transferTime is a generous time in which to move so many bytes.
func transferTime(size int) time.Duration {
	return 2*requestTimeout + time.Duration(size)*time.Second/(4<<20)
}

// encode writes a report without its outcomes, and then each of those.
func encode(r Report) ([]byte, error) {
	var data bytes.Buffer
	encoder := gob.NewEncoder(&data)
	err := encoder.Encode(cover{r.Identity, r.Dialect, r.Number, r.Stopping, r.Parcel})
	for i := 0; i < len(r.Outcomes) && err == nil; i++ {
		err = encoder.Encode(&r.Outcomes[i])
	}
	return data.Bytes(), err
}

// cover is a report without its outcomes.
type cover struct {
	Identity
	Dialect  string
	Number   int64
	Stopping bool
	Parcel   string
}

// decodeReport checks each outcome before it reads the next, as an empty one takes a byte on the
// wire and hundreds in memory.
func decodeReport(from io.Reader) (Report, error) {
	var c cover
	decoder := gob.NewDecoder(from)
	err := decoder.Decode(&c)
	r := Report{Identity: c.Identity, Dialect: c.Dialect, Number: c.Number, Stopping: c.Stopping, Parcel: c.Parcel}
	if err != nil || r.Parcel != "" {
		return r, err
	}
	if !validName.MatchString(r.Name) || r.Dialect != Dialect() {
		return r, errors.New("it is from no worker of this dialect")
	}
	for {
		var o Outcome
		err := decoder.Decode(&o)
		if errors.Is(err, io.EOF) && len(r.Outcomes) > 0 {
			return r, nil
		}
		if err == nil {
			err = o.check()
		}
		if err != nil {
			return r, fmt.Errorf("job %.40q: %w", o.Job, err)
		}
		r.Outcomes = append(r.Outcomes, o)
	}
}

// pack stores an encoded report, and returns the short one that points to it.
func (l *Link) pack(ctx context.Context, data []byte) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, transferTime(len(data)))
	defer cancel()
	bucket, err := l.conn.js.ObjectStore(ctx, l.space.parcelBucket())
	if err != nil {
		return nil, err
	}
	name := rand.Text()
	if _, err := bucket.PutBytes(ctx, name, data); err != nil {
		return nil, err
	}
	return encode(Report{Parcel: name})
}

func (h *Hub) unpack(ctx context.Context, name string) (r Report, err error) {
	bucket, err := h.conn.js.ObjectStore(ctx, h.space.parcelBucket())
	if err != nil {
		return r, err
	}
	info, err := bucket.GetInfo(ctx, name)
	if err != nil {
		return r, fmt.Errorf("find its parcel: %w", err)
	}
	stream, err := h.conn.js.Stream(ctx, h.space.parcelStream())
	if err != nil {
		return r, err
	}
	r, err = decodeReport(&chunks{ctx: ctx, stream: stream, subject: "$O." + info.Bucket + ".C." + info.NUID, left: info.Chunks})
	r.Parcel = name
	return r, err
}

// chunks reads an object from its stream, a message at a time. The object store's own reader
// makes a consumer, which a cluster may place on a node that has just died.
type chunks struct {
	ctx     context.Context
	stream  jetstream.Stream
	subject string
	left    uint32
	last    uint64 // the sequence number of data
	data    []byte
}

func (c *chunks) Read(into []byte) (int, error) {
	for len(c.data) == 0 {
		if c.left == 0 {
			return 0, io.EOF
		}
		msg, err := c.stream.GetMsg(c.ctx, c.last+1, jetstream.WithGetMsgSubject(c.subject))
		if err != nil {
			return 0, fmt.Errorf("fetch its parcel: %w", err)
		}
		c.data, c.last, c.left = msg.Data, msg.Sequence, c.left-1
	}
	n := copy(into, c.data)
	c.data = c.data[n:]
	return n, nil
}

// discard removes a parcel. One that it misses expires.
func (h *Hub) discard(name string) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if bucket, err := h.conn.js.ObjectStore(ctx, h.space.parcelBucket()); err == nil {
		_ = bucket.Delete(ctx, name)
	}
}
