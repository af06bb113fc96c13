// Package coordinator holds a database, assigns its queued jobs to workers and records what they report.
//
// One goroutine, the scheduler, owns the database's writer and all state in memory. That state is
// only a window on the database: a restarted coordinator rebuilds it from there and from heartbeats.
package coordinator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/launch"
	"github.com/masweep/masweep/internal/cluster/worker"
	"github.com/masweep/masweep/store"
)

// DefaultLease is how long a silent worker keeps its jobs unless Options says otherwise.
const DefaultLease = 15 * time.Second

// Options configures a coordinator.
type Options struct {
	Database string
	Serve    bool          // schedule every unfinished sweep, not only those submitted from now on
	Local    bus.Resources // the budget of the local worker; no cores, no worker
	Lease    time.Duration // how long a silent worker keeps its jobs
	Pool     string
	Log      *log.Logger
	Tune     func(bus.Resources) // if set, it prepares the process for a worker that is lent to it

	// NATS names an external server. Without a URL the server is embedded, and with Listen open to
	// workers; its token is then NATS.Token, or one kept in a file beside the database.
	NATS                    bus.Access
	Listen, TLSCert, TLSKey string

	Launchers []launch.Launcher // they start workers on other machines
}

// closed reports whether the only workers are those that end with this process.
func (o Options) closed() bool { return o.NATS.URL == "" && o.Listen == "" }

// private reports whether no worker but the local one can join.
func (o Options) private() bool { return o.closed() && len(o.Launchers) == 0 }

// Workerless reports whether there is no local worker and no way for another to join.
func (o Options) Workerless() bool { return o.private() && o.Local.Cores == 0 }

// Coordinator is a running coordinator. Its methods are safe for concurrent use.
type Coordinator struct {
	scheduler *scheduler
	access    bus.Access // for local workers
	stopped   chan struct{}
	err       error // why the scheduler stopped
	closers   []func() error
	notice    atomic.Pointer[notice]
	pending   pendingWorkers
}

// notice is what the database's writer has said that it waits for.
type notice struct {
	text string
	at   time.Time
}

// blockedOn returns the writer's notice if the scheduler has not moved since.
func (c *Coordinator) blockedOn() string {
	if n := c.notice.Load(); n != nil && n.at.After(c.scheduler.live.Load().at) {
		return n.text
	}
	return ""
}

// Start takes the database and begins to schedule. It returns store.ErrLocked if another
// coordinator holds it. The context bounds only the start.
func Start(ctx context.Context, o Options) (*Coordinator, error) {
	c := &Coordinator{stopped: make(chan struct{})}
	if err := c.start(ctx, o); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Coordinator) start(ctx context.Context, o Options) error {
	db, err := store.OpenWriterContext(ctx, o.Database, func(text string) {
		o.Log.Print(text)
		if cause, waiting := strings.CutPrefix(text, "waiting: "); waiting {
			c.notice.Store(&notice{cause, time.Now()})
		} else {
			c.notice.Store(nil)
		}
	})
	if err != nil {
		return err
	}
	c.onClose(db.Close)
	dir, err := control.MakeDir(db)
	if err != nil {
		return err
	}
	c.onClose(func() error { return os.RemoveAll(dir) })

	access, remote := o.NATS, o.NATS
	if access.URL == "" {
		var server *bus.Server
		server, remote, err = startServer(o, db.Path(), dir)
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
	hub, err := conn.OpenHub(db.ID(), db.FileRange)
	if err != nil {
		return errors.Join(conn.Err(), err)
	}
	s := newScheduler(o, db, hub, time.Now)
	c.scheduler, c.access = s, access
	c.onClose(func() error {
		finished := c.err == nil && len(s.queue.window) == 0
		hub.Close(finished)
		return nil
	})
	scheduling, halt := context.WithCancel(context.Background())
	c.spawn(func(ctx context.Context) error {
		defer close(c.stopped)
		defer context.AfterFunc(ctx, halt)()
		c.err = c.schedule(scheduling, conn, hub)
		return c.err
	})
	if o.Local.Cores > 0 {
		c.spawn(func(ctx context.Context) error {
			err := c.runLocalWorker(ctx, o.Local)
			if err != nil && o.private() { // nothing else could solve the jobs
				halt()
				return err
			} else if err != nil {
				o.Log.Print(err)
			}
			return nil
		})
	}
	c.startLaunchers(o, remote, halt)
	commands, err := control.Listen(dir, o.Log)
	if err != nil {
		return err
	}
	c.spawn(func(ctx context.Context) error { return c.serveControl(ctx, commands, hub) })
	return nil
}

// schedule runs the scheduler until ctx ends. Its last writes may take as long as they need, but
// do not wait for another program's lock.
func (c *Coordinator) schedule(ctx context.Context, conn *bus.Conn, hub *bus.Hub) error {
	work, abandon := context.WithCancel(context.Background())
	defer abandon()
	defer context.AfterFunc(ctx, func() {
		const lookEvery = tick / 10
		for work.Err() == nil {
			if c.blockedOn() != "" {
				abandon()
			}
			time.Sleep(lookEvery)
		}
	})()
	err := c.scheduler.run(ctx, work, conn, hub)
	if err != nil && work.Err() != nil {
		c.scheduler.log.Print("stopping while the database is locked; jobs whose results are not stored yet stay unfinished")
		return nil
	}
	return err
}

// runLocalWorker solves jobs in this process until ctx ends.
func (c *Coordinator) runLocalWorker(ctx context.Context, budget bus.Resources) error {
	s := c.scheduler
	err := worker.Run(ctx, worker.Options{
		Access: c.access, Budget: budget, Pool: s.Pool, Database: s.db.ID(), ReadFile: s.db.File, Log: log.New(io.Discard, "", 0),
	})
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("the local worker has stopped: %w", err)
	}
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
