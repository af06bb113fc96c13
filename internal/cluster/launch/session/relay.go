package session

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// Relay is the coordinator's end of a session.
type Relay struct {
	server bus.Access
	from   io.Reader
	to     *frameWriter
}

// NewRelay takes the output and input of a worker that has said Ready.
func NewRelay(server bus.Access, from io.Reader, to io.Writer) *Relay {
	return &Relay{server, from, &frameWriter{to: to}}
}

// Stop asks the worker to hand back its jobs and exit.
func (r *Relay) Stop() error { return r.to.send(stop, nil) }

// Run connects the worker to NATS as often as it asks, until its output fails. It passes on why each of
// those connections ended, unless the worker ended it.
func (r *Relay) Run(onFault func(error)) error {
	for {
		if err := r.connection(onFault); err != nil {
			return err
		}
	}
}

// connection carries one NATS connection, until the worker hangs up.
func (r *Relay) connection(onFault func(error)) error {
	near, far := net.Pipe()
	ctx, cancel := context.WithCancel(context.Background())
	relayed := make(chan struct{})
	go func() {
		defer close(relayed)
		defer far.Close()
		err := r.server.Relay(ctx, far, far)
		endedByWorker := errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) || ctx.Err() != nil
		if err != nil && !endedByWorker {
			onFault(err)
		}
	}()
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		if r.to.send(connected, nil) == nil {
			_, _ = io.Copy(r.to, near) // a fault shows in the worker's output too
		}
	}()
	hangUp := func() {
		near.Close()
		defer cancel()
		select { // the worker's last message says that it has left
		case <-relayed:
		case <-time.After(flushWait):
		}
	}
	for {
		k, payload, err := readFrame(r.from)
		switch {
		case err != nil:
			hangUp()
			return err
		case k == hungUp:
			hangUp()
			<-sent // so that none of this connection's data follows the start of the next
			return nil
		}
		_, _ = near.Write(payload) // if NATS has gone, the worker's pings find out
	}
}
