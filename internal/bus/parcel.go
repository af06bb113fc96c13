package bus

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"fmt"
	"time"
)

// A report too large for a message, with a solution or a long history, travels through the
// object store as a parcel.

// maxMessage leaves room for headers below the server's limit.
func (c *Conn) maxMessage() int { return int(min(c.nc.MaxPayload(), 1<<20)) * 7 / 8 }

// transferTime is a generous time in which to move so many bytes.
func transferTime(size int) time.Duration {
	return 2*requestTimeout + time.Duration(size)*time.Second/(4<<20)
}

func encode(r Report) ([]byte, error) {
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(r)
	return data.Bytes(), err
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
	ctx, cancel := context.WithTimeout(ctx, transferTime(int(info.Size)))
	defer cancel()
	object, err := bucket.Get(ctx, name)
	if err != nil {
		return r, fmt.Errorf("fetch its parcel: %w", err)
	}
	defer object.Close()
	data := bytes.NewBuffer(make([]byte, 0, min(info.Size, 1<<30)+bytes.MinRead))
	if _, err := data.ReadFrom(object); err != nil { // reading to the end verifies the digest
		return r, fmt.Errorf("fetch its parcel: %w", err)
	}
	err = gob.NewDecoder(data).Decode(&r)
	r.Parcel = name
	return r, err
}

// discard removes a parcel. One that it misses expires.
func (h *Hub) discard(name string) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if bucket, err := h.conn.js.ObjectStore(ctx, h.space.parcelBucket()); err == nil {
		_ = bucket.Delete(ctx, name)
	}
}
