package coordinator

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// step is the simulation's unit of time. The scheduler ticks once in each.
const step = time.Second / 4

// simulation drives a real scheduler and database on a clock of its own, and stands in for the bus.
type simulation struct {
	t      testing.TB
	ctx    context.Context
	random *rand.Rand
	now    time.Time
	steps  int
	trace  strings.Builder

	db            *store.Writer
	scheduler     *scheduler // nil while the coordinator is down
	workers       []*simulatedWorker
	workersMade   int
	messages      []message
	outageUntil   time.Time
	reconnections uint64
}

type message struct {
	due     time.Time
	deliver func()
}

func simulate(t testing.TB, seed uint64) *simulation {
	t.Helper()
	db, err := store.OpenWriter(filepath.Join(t.TempDir(), "x.db"))
	must(t, err)
	sim := &simulation{t: t, ctx: context.WithoutCancel(t.Context()), random: rand.New(rand.NewPCG(seed, 9)), now: time.Unix(1e9, 0), db: db}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(sim.trace.String())
		}
		must(t, db.Close())
	})
	sim.startCoordinator()
	return sim
}

func (sim *simulation) note(format string, args ...any) {
	fmt.Fprintf(&sim.trace, "%v: %s\n", time.Duration(sim.steps)*step, fmt.Sprintf(format, args...))
}

func (sim *simulation) startCoordinator() {
	o := Options{Serve: true, Listen: "simulated", Lease: 8 * time.Second, Log: log.New(&sim.trace, "  ", 0)}
	sim.scheduler = newScheduler(o, sim.db, sim, func() time.Time { return sim.now })
	sim.handle(func(s *scheduler) error { return s.restore(sim.ctx) })
}

// handle gives the scheduler an event, as its own loop does.
func (sim *simulation) handle(event func(*scheduler) error) {
	if s := sim.scheduler; s != nil {
		must(sim.t, event(s))
		must(sim.t, s.commitAndDispatch(sim.ctx))
	}
}

func (sim *simulation) addWorker(cores int, memory int64) *simulatedWorker {
	return sim.addWorkerFor(0, cores, memory)
}

// addWorkerFor adds a worker with a time limit, unless that is zero.
func (sim *simulation) addWorkerFor(limit time.Duration, cores int, memory int64) *simulatedWorker {
	sim.workersMade++
	w := &simulatedWorker{sim: sim, name: fmt.Sprint("w", sim.workersMade), budget: bus.Resources{Cores: cores, Memory: memory}}
	if limit > 0 {
		w.endsAt = sim.now.Add(limit)
	}
	sim.workers = append(sim.workers, w)
	w.beat(false)
	return w
}

// post delivers a message in the next step. On a lossy link it may come later, or never.
func (sim *simulation) post(w *simulatedWorker, deliver func()) {
	m := message{sim.now, deliver}
	if sim.random.Float64() < w.loss {
		m.due = m.due.Add(time.Duration(sim.random.IntN(24)) * step)
	}
	if sim.Ready() && sim.random.Float64() >= w.loss {
		sim.messages = append(sim.messages, m)
	}
}

func (sim *simulation) toCoordinator(w *simulatedWorker, event func(*scheduler) error) {
	sim.post(w, func() { sim.handle(event) })
}

func (sim *simulation) toWorker(name string, receive func(*simulatedWorker)) {
	i := slices.IndexFunc(sim.workers, func(w *simulatedWorker) bool { return w.name == name })
	if i < 0 {
		return
	}
	w := sim.workers[i]
	var deliver func()
	deliver = func() {
		if w.stalled() {
			sim.messages = append(sim.messages, message{w.stalledUntil, deliver})
		} else if slices.Contains(sim.workers, w) {
			receive(w)
		}
	}
	sim.post(w, deliver)
}

func (sim *simulation) Ready() bool           { return !sim.now.Before(sim.outageUntil) }
func (sim *simulation) Reconnections() uint64 { return sim.reconnections }
func (*simulation) Trouble() string           { return "" }
func (*simulation) Repair()                   {}
func (*simulation) Announce(bus.Beacon)       {}
func (*simulation) Forget(string)             {}
func (sim *simulation) Confirm(d bus.Delivery) {
	sim.SendControl(d.Name, bus.Control{Receipt: d.Number})
}

func (sim *simulation) SendControl(worker string, c bus.Control) {
	sim.toWorker(worker, func(w *simulatedWorker) { w.handleControl(c) })
}

func (sim *simulation) Assign(worker string, orders []bus.Order) error {
	s := sim.scheduler
	for _, o := range orders {
		if c, left := s.queue.cutShort[o.Job], s.byName[worker].timeLeft(); left <= c.longest {
			sim.t.Fatalf("%s with %v left was sent a job that has lasted %v", worker, left, c.longest)
		}
	}
	sim.toWorker(worker, func(w *simulatedWorker) {
		if !w.dropsOrders {
			w.take(orders)
		}
	})
	return nil
}

// pass lets time go by.
func (sim *simulation) pass(d time.Duration) {
	for range d / step {
		sim.now, sim.steps = sim.now.Add(step), sim.steps+1
		messages := sim.messages
		sim.messages = nil
		for _, m := range messages {
			if m.due.After(sim.now) {
				sim.messages = append(sim.messages, m)
			} else {
				m.deliver()
			}
		}
		beat := sim.steps%int(time.Second/step) == 0
		for _, w := range slices.Clone(sim.workers) {
			if w.stalled() {
				continue
			}
			w.work()
			if beat && slices.Contains(sim.workers, w) {
				w.beat(false)
			}
		}
		if beat && sim.Ready() {
			sim.handle(func(s *scheduler) error { return s.handleOwnBeacon(sim.ctx) })
		}
		sim.handle(func(s *scheduler) error { return s.handleTick(sim.ctx) })
	}
}

// command runs a user's command, if a coordinator is there to take it.
func (sim *simulation) command(command func(*scheduler) error) {
	sim.handle(func(s *scheduler) error { return s.handleCommand(sim.ctx, func() { must(sim.t, command(s)) }) })
}

func (sim *simulation) submit(name, text string) { sim.submitWith(name, text, false) }

func (sim *simulation) submitWith(name, text string, force bool, set ...string) {
	parsed, err := sweep.Parse(name+".yaml", []byte(text), sweep.Options{Set: set})
	must(sim.t, err)
	sim.command(func(s *scheduler) error {
		_, err := s.submit(sim.ctx, parsed, force)
		return err
	})
}

func (sim *simulation) cancel(name, where string) {
	selection, err := Jobs{name, store.Filter{Unfinished: true, Where: where}}.Select(sim.ctx, sim.db.DB)
	must(sim.t, err)
	sim.command(func(s *scheduler) error {
		_, err := s.db.Cancel(sim.ctx, selection)
		return err
	})
}

func (sim *simulation) rerun(r Rerun) {
	selection, err := r.Select(sim.ctx, sim.db.DB)
	must(sim.t, err)
	sim.command(func(s *scheduler) error {
		_, err := s.rerun(sim.ctx, selection, r)
		return err
	})
}

func (sim *simulation) sweeps() []store.Summary {
	sweeps, err := sim.db.Sweeps(sim.ctx)
	must(sim.t, err)
	return sweeps
}

// status returns the reasons that the status command would print.
func (sim *simulation) status(name string) string {
	summary, err := sim.db.Sweep(sim.ctx, name)
	must(sim.t, err)
	reasons, err := sim.scheduler.live.Load().WhyWaiting(sim.ctx, sim.db.DB, summary)
	must(sim.t, err)
	return strings.Join(reasons, "\n")
}

func (sim *simulation) expectStatus(name, part string) {
	sim.t.Helper()
	if got := sim.status(name); !strings.Contains(got, part) {
		sim.t.Fatalf("the status of %s is %q, without %q", name, got, part)
	}
}

// column returns the values of a query's first column.
func (sim *simulation) column(query string) (values []string) {
	sim.t.Helper()
	result, err := table.Read(sim.db.Query(sim.ctx, query))
	must(sim.t, err)
	for _, row := range result.Rows {
		values = append(values, row[0].Exact())
	}
	return values
}

func (sim *simulation) expect(query, want string) {
	sim.t.Helper()
	if got := strings.Join(sim.column(query), ", "); got != want {
		sim.t.Fatalf("%s gives %q, want %q", query, got, want)
	}
}
