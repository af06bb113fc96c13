package coordinator

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/worker"
	"github.com/masweep/masweep/store"
)

// DefaultLease is how long a silent worker keeps its jobs unless Options says otherwise.
const DefaultLease = 15 * time.Second

// Options configures a coordinator.
type Options struct {
	Database string
	Serve    bool          // schedule every unfinished sweep, not only those submitted from now on
	Local    bus.Room      // the budget of the local worker; no cores, no worker
	Lease    time.Duration // how long a silent worker keeps its jobs
	Pool     string
	Log      *log.Logger

	// NATS names an external server. Without a URL the server is embedded, and with Listen open to
	// workers; its token is then NATS.Token, or one kept in a file beside the database.
	NATS                    bus.Access
	Listen, TLSCert, TLSKey string
}

// private reports whether no worker but the local one can join.
func (o Options) private() bool { return o.NATS.URL == "" && o.Listen == "" }

// Workerless reports whether there is no local worker and no way for another to join.
func (o Options) Workerless() bool { return o.private() && o.Local.Cores == 0 }

// Coordinator is a running coordinator. Its methods are safe for concurrent use.
type Coordinator struct {
	scheduler *scheduler
	stopped   chan struct{}
	err       error // why the scheduler stopped
	closers   []func() error
}

// Start takes the database and begins to schedule. It returns store.ErrLocked if another
// coordinator holds it.
func Start(o Options) (*Coordinator, error) {
	c := &Coordinator{stopped: make(chan struct{})}
	if err := c.start(o); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Coordinator) start(o Options) error {
	db, err := store.OpenWriter(o.Database)
	if err != nil {
		return err
	}
	c.onClose(db.Close)
	dir, err := makeRuntimeDir(db)
	if err != nil {
		return err
	}
	c.onClose(func() error { return os.RemoveAll(dir) })

	access := o.NATS
	if access.URL == "" {
		server, err := startServer(o, db.Path(), dir)
		if err != nil {
			return err
		}
		c.onClose(func() error { server.Close(); return nil })
		access = server.Access()
	}
	conn, err := bus.Connect(access, "coordinator", o.Log)
	if err != nil {
		return err
	}
	c.onClose(func() error { conn.Close(); return nil })
	hub, err := conn.OpenHub(db.ID())
	if err != nil {
		return errors.Join(conn.Err(), err)
	}
	s := newScheduler(o, db, hub)
	c.scheduler = s
	c.onClose(func() error { hub.Close(c.err == nil && len(s.queue.window) == 0); return nil })
	if o.Serve {
		sweeps, err := db.Sweeps(context.Background())
		if err != nil {
			return err
		}
		for _, summary := range sweeps {
			if summary.Left() > 0 {
				s.queue.activate(summary)
			}
		}
	}
	c.spawn(func(ctx context.Context) error {
		defer close(c.stopped)
		c.err = s.run(ctx, conn)
		return c.err
	})
	if o.Local.Cores > 0 {
		c.spawn(func(ctx context.Context) error {
			return worker.Run(ctx, worker.Options{Access: access, Budget: o.Local, Pool: o.Pool, Database: db.ID(), Log: log.New(io.Discard, "", 0)})
		})
	}
	listener, err := listenControl(dir)
	if err != nil {
		return err
	}
	control := &http.Server{Handler: c.controlHandler(), ReadHeaderTimeout: time.Minute}
	var serving sync.WaitGroup
	serving.Go(func() { _ = control.Serve(listener) }) // it ends with ErrServerClosed
	c.onClose(func() error {
		defer serving.Wait()
		ctx, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond) // for answers under way
		defer cancel()
		_ = control.Shutdown(ctx)
		return control.Close()
	})
	return nil
}

func (c *Coordinator) onClose(f func() error) { c.closers = append(c.closers, f) }

// spawn runs f until Close.
func (c *Coordinator) spawn(f func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() { result <- f(ctx) }()
	c.onClose(func() error {
		cancel()
		return <-result
	})
}

// DB reads the coordinator's database, until Close.
func (c *Coordinator) DB() *store.DB { return c.scheduler.db.DB }

// Drained receives when a sweep may have finished, so that its follower need not poll often.
func (c *Coordinator) Drained() <-chan struct{} { return c.scheduler.drained }

// Stopped is closed when a fault has stopped the coordinator; Close returns the fault.
func (c *Coordinator) Stopped() <-chan struct{} { return c.stopped }

// Close stops everything in the reverse order of starting, so that the local worker hands in its
// results while the scheduler can still record them. It returns the first error.
func (c *Coordinator) Close() (err error) {
	for _, f := range slices.Backward(c.closers) {
		if closeErr := f(); err == nil {
			err = closeErr
		}
	}
	c.closers = nil
	return err
}
