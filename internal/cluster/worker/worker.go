// Package worker solves the jobs that a coordinator assigns, within a budget of cores and memory.
package worker

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

// Options configures a worker.
type Options struct {
	Access      bus.Access
	Budget      bus.Resources
	Pool        string        // it serves only coordinators of this pool
	IdleTimeout time.Duration // it stops after so long without a job; zero is never
	TimeLimit   time.Duration // it has ended after so long, not counting pauses; zero is never
	SlurmJob    string        // the id of the Slurm job that it runs in, if any
	Log         *log.Logger

	// OnBeacon, if set, is called at each beacon of the coordinator being served, which proves the whole
	// path through NATS. It must not block.
	OnBeacon func()

	// OnStart, if set, is given the worker's name before it connects.
	OnStart func(name string)

	// OnIdle, if set, is called at each tick at which it has nothing to solve. It must not block.
	OnIdle func(holdsResults bool)

	// Database makes this a coordinator's local worker, which serves that database alone.
	Database string

	// ReadFile, if set, gives the content of a data file, which is otherwise fetched from the coordinator.
	ReadFile func(ctx context.Context, hash string) ([]byte, error)
}

const (
	// incompatibleWait is how long a worker that has met only incompatible coordinators waits for
	// a compatible one.
	incompatibleWait = 2500 * time.Millisecond

	// shutdownGrace bounds the wait for solves to stop and results to be confirmed, when stopping.
	shutdownGrace = time.Second

	// uploadGrace replaces it while a large result is getting through. It is below the 30 s that
	// Slurm and Kubernetes allow between SIGTERM and SIGKILL.
	uploadGrace = 20 * time.Second

	// uploadStalledAfter is the silence after which it no longer counts as getting through.
	uploadStalledAfter = 2 * shutdownGrace

	// tick is how often a worker wakes unprompted, and so the error in the length of a pause.
	// Hundreds of workers on one machine spend much of its time on waking.
	tick = 100 * time.Millisecond
)

// worker is owned by the goroutine of Run.
type worker struct {
	Options
	identity bus.Identity
	conn     connection
	executor *executor
	files    *dataFiles

	// The coordinator being served; link is nil while there is none.
	link   *link
	outbox *outbox
	beacon bus.Beacon

	// outboxes has that one, and any that holds results for a coordinator that fell silent, by namespace.
	outboxes map[string]*outbox

	began              time.Time
	lastBeat, lastBusy time.Time
	errIncompatible    error // describes the last incompatible coordinator
	incompatibleSince  time.Time
	stopping           bool      // it is leaving this coordinator
	backlogged         bool      // as the last heartbeat said
	loggedOtherPool    bool      // the log says that another pool exists
	loggedStay         time.Time // lastBusy, when the log last said that it stays for its results' sake
}

// Run serves coordinators until ctx ends or the idle timeout or time limit passes, and then hands back
// what it holds. It fails if NATS refuses it, or if it finds only incompatible coordinators.
func Run(ctx context.Context, o Options) error {
	identity := identify(o.Database != "")
	if o.OnStart != nil {
		o.OnStart(identity.Name)
	}
	conn, err := bus.Connect(o.Access, identity.Name, o.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	beacons, err := conn.Beacons(ctx)
	if err != nil {
		return errors.Join(conn.Err(), err)
	}
	w := &worker{Options: o, identity: identity, conn: busConnection{conn}, files: newDataFiles(o.ReadFile, o.Log)}
	defer w.files.close()
	return w.run(ctx, beacons, w.files.solve)
}

// run is the worker's event loop.
func (w *worker) run(ctx context.Context, beacons <-chan bus.Beacon, solve solveFunc) (err error) {
	watching, stopWatching := context.WithCancel(context.Background())
	defer stopWatching()
	clock := startPauseClock(watching)
	w.executor = newExecutor(w.Budget, clock, solve)
	defer w.executor.close()
	w.began = time.Now()
	w.lastBusy = time.Now()
	w.outboxes = map[string]*outbox{}
	defer w.leave()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for err == nil {
		var orders <-chan []bus.Order
		var controls <-chan bus.Control
		var freed <-chan struct{}
		if w.link != nil {
			orders, controls, freed = w.link.orders, w.link.controls, w.outbox.freed
		}
		select {
		case <-ctx.Done():
			return nil
		case <-w.conn.Done():
			return w.conn.Err()
		case b := <-beacons:
			err = w.handleBeacon(b)
		case batch := <-orders:
			w.handleOrders(batch)
		case c := <-controls:
			w.handleControl(c)
		case t := <-w.executor.finished:
			w.finish(t)
		case <-freed:
		case <-ticker.C:
			if w.idledOut() {
				w.Log.Printf("idle for %v; stopping", w.IdleTimeout)
				return w.errIncompatible
			}
			if w.timeLeft() == noTimeLeft {
				w.Log.Printf("near the time limit of %v; stopping", w.TimeLimit)
				return w.errIncompatible
			}
			err = w.tick()
		}
		if w.link != nil && !w.outbox.full() {
			w.executor.start()
		}
	}
	return err
}

// noTimeLeft is the least that timeLeft returns under a limit, since zero stands for no limit.
const noTimeLeft = time.Nanosecond

// timeLeft returns for how long the worker may still solve. The end of its time is kept for
// handing back jobs and delivering results.
func (w *worker) timeLeft() time.Duration {
	if w.TimeLimit == 0 {
		return 0
	}
	const keptDivisor = 10
	kept := min(w.TimeLimit/keptDivisor, uploadGrace+shutdownGrace)
	return max(w.TimeLimit-kept-w.executor.clock.since(w.began), noTimeLeft)
}

func (w *worker) tick() error {
	if w.OnIdle != nil && w.executor.idle() {
		w.OnIdle(w.link != nil && !w.outbox.empty())
	}
	if w.errIncompatible != nil && time.Since(w.incompatibleSince) > incompatibleWait {
		return w.errIncompatible
	}
	if w.link != nil {
		w.outbox.add(w.executor.handBackOverdue()...)
		if w.outbox.delivering() { // it must neither idle out nor switch with results half sent
			w.lastBusy = time.Now()
		}
		if time.Since(w.lastBeat) >= w.beacon.Beat || w.backlogged != w.outbox.backlogged() {
			w.sendHeartbeat(false)
		}
	}
	return nil
}

// handleBeacon decides what a beacon means for this worker.
func (w *worker) handleBeacon(b bus.Beacon) error {
	ours := w.link != nil && b.Namespace == w.beacon.Namespace
	switch {
	case w.Database != "" && b.Namespace != w.Database:
		return nil
	case b.Pool != w.Pool:
		if !w.loggedOtherPool {
			w.Log.Printf("ignoring a coordinator with --pool %.80q, as this worker's pool is %q", b.Pool, w.Pool)
		}
		w.loggedOtherPool = true
		return nil
	case b.ProtocolVersion != bus.ProtocolVersion():
		if w.errIncompatible == nil && (ours || w.link == nil) {
			w.leave()
			w.incompatibleSince = time.Now()
			w.errIncompatible = fmt.Errorf("incompatible version: this worker (%s) speaks %s, but the coordinator (%.80q) speaks %.80q; "+
				"build both from the same release",
				w.identity.Version, bus.ProtocolVersion(), b.Version, b.ProtocolVersion)
		}
		return nil
	case ours:
		restarted := b.Epoch != w.beacon.Epoch || b.Streams != w.beacon.Streams
		w.beacon = b
		w.outbox.handleBeacon(restarted)
		if w.OnBeacon != nil {
			w.OnBeacon()
		}
		if restarted {
			w.link.Reopen()
			w.sendHeartbeat(false)
		}
		return nil
	case w.link != nil && !w.maySwitchTo(b):
		return nil
	}
	w.leave()
	link, err := w.conn.join(b, w.identity)
	if err != nil {
		return err
	}
	if w.outboxes[b.Namespace] == nil {
		w.outboxes[b.Namespace] = newOutbox()
	}
	w.link = link
	w.outbox = w.outboxes[b.Namespace]
	w.beacon = b
	w.errIncompatible = nil
	w.outbox.open(link)
	w.files.fetchFrom(link.FetchFile)
	w.Log.Printf("worker %s serves coordinator %s", w.identity.Name, b.Namespace)
	w.sendHeartbeat(false)
	return nil
}

// handleOrders accepts orders. One that will run by itself is first shown in a heartbeat, so that the
// coordinator can tell a job that killed this worker from one that was sent to it too late.
func (w *worker) handleOrders(batch []bus.Order) {
	alone := len(batch) == 1 && !w.executor.hasOrders()
	w.executor.add(batch)
	if alone {
		w.sendHeartbeat(false)
		w.link.Flush()
	}
}

func (w *worker) handleControl(c bus.Control) {
	w.executor.revoke(c.Revoke)
	w.executor.setTimeouts(c.Timeouts)
	w.outbox.confirm(c.Receipt)
}

func (w *worker) finish(t *task) {
	w.lastBusy = time.Now()
	if w.executor.release(t) {
		w.outbox.add(t.completion)
	}
}

func (w *worker) sendHeartbeat(leaving bool) {
	w.lastBeat = time.Now()
	w.backlogged = w.stopping || w.outbox.backlogged()
	w.link.SendHeartbeat(bus.Heartbeat{
		Budget: w.Budget, Holdings: append(w.executor.holdings(), w.outbox.holdings()...),
		Backlogged: w.backlogged, Leaving: leaving, TimeLeft: w.timeLeft(), SlurmJob: w.SlurmJob,
	})
}

// leave stops every solve, gives the results so far a moment to be confirmed, and sends a last heartbeat.
func (w *worker) leave() {
	if w.link == nil {
		return
	}
	w.link.Drain()
	w.stopping = true
	w.outbox.add(w.executor.cancelAll()...)
	w.awaitReceipts()
	w.executor.discardRunning()
	w.outbox.close()
	if w.outbox.longestSolve() == 0 {
		delete(w.outboxes, w.beacon.Namespace)
	}
	w.link.Close() // first, or it would make its queue anew when the coordinator removes it
	w.sendHeartbeat(true)
	w.link, w.stopping = nil, false
}

func (w *worker) awaitReceipts() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	began := time.Now()
	for !w.executor.idle() || !w.outbox.empty() {
		select {
		case t := <-w.executor.finished:
			w.finish(t)
		case c := <-w.link.controls:
			w.handleControl(c)
		case <-ticker.C:
			uploading := time.Since(w.link.LastUpload()) < uploadStalledAfter
			if waited := time.Since(began); waited > uploadGrace || waited > shutdownGrace && !uploading {
				return
			}
			if time.Since(w.lastBeat) >= w.beacon.Beat {
				w.sendHeartbeat(false)
			}
		}
	}
}
