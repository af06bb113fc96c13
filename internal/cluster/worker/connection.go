package worker

import (
	"context"
	"net"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// connection is what a worker needs of a [bus.Conn]. Tests replace it, so that they can run on a simulated clock.
type connection interface {
	Done() <-chan struct{}
	Err() error
	join(bus.Beacon, bus.Identity) (*link, error)
}

// link joins the worker to one coordinator.
type link struct {
	sender
	orders   <-chan []bus.Order
	controls <-chan bus.Control
}

// sender is the sending half of a [bus.Link].
type sender interface {
	SendHeartbeat(bus.Heartbeat)
	Flush()
	SmallReport() int
	Encode(number int64, completions []bus.Completion) *bus.EncodedReport
	Send(context.Context, *bus.EncodedReport) error
	Release(number int64)
	LastUpload() time.Time
	FetchFile(hash string) (net.Buffers, error)
	Drain()
	Reopen()
	Close()
}

type busConnection struct{ *bus.Conn }

func (c busConnection) join(b bus.Beacon, worker bus.Identity) (*link, error) {
	l, err := c.Join(b, worker)
	if err != nil {
		return nil, err
	}
	return &link{l, l.Orders, l.Controls}, nil
}
