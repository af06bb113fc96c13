package session

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync"
)

// A kind is the first byte of a frame. A 16-bit length and so many bytes follow.
type kind uint8

const (
	data      kind = iota // bytes of the current NATS connection
	connected             // to the worker: a new NATS connection begins
	hungUp                // from the worker: it has closed its NATS connection, and wants another
	stop                  // to the worker: hand back your jobs and exit
)

const maxFrame = 32 << 10

type frameHeader struct {
	Kind kind
	Size uint16
}

func readFrame(from io.Reader) (kind, []byte, error) {
	var h frameHeader
	if err := binary.Read(from, binary.BigEndian, &h); err != nil {
		return 0, nil, err
	}
	if h.Kind > stop {
		return 0, nil, fmt.Errorf("something other than masweep wrote to the connection (byte %q)", byte(h.Kind))
	}
	payload := make([]byte, h.Size)
	_, err := io.ReadFull(from, payload)
	return h.Kind, payload, err
}

// frameWriter is safe for concurrent use. It sends nothing after a failure, which may have cut a frame short.
type frameWriter struct {
	mu  sync.Mutex
	to  io.Writer
	err error
}

func (w *frameWriter) send(k kind, payload []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		header := binary.BigEndian.AppendUint16([]byte{byte(k)}, uint16(len(payload)))
		_, w.err = w.to.Write(append(header, payload...))
	}
	return w.err
}

// Write sends data frames.
func (w *frameWriter) Write(p []byte) (written int, err error) {
	for piece := range slices.Chunk(p, maxFrame) {
		if err := w.send(data, piece); err != nil {
			return written, err
		}
		written += len(piece)
	}
	return written, nil
}
