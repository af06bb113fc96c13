package coordinator

import (
	"slices"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// A simulated job's n decides what it does. Any other takes a millisecond.
const (
	badN     = 19
	endlessN = 20
)

var solveTimes = map[int]time.Duration{
	endlessN: 1000 * time.Hour, 21: 2 * time.Second, 22: 7 * time.Second, 23: 20 * time.Second, 1500: 4 * time.Second,
}

func solveTime(n int) time.Duration { return max(solveTimes[n], time.Millisecond) }

type simulatedTask struct {
	bus.Order
	n                 int
	received, started time.Time
	worked            time.Duration
}

type simulatedReport struct {
	bus.Report
	made, due time.Time
}

// simulatedWorker follows the protocol as package worker does, but solves nothing.
type simulatedWorker struct {
	sim              *simulation
	name             string
	budget, used     bus.Resources
	waiting, running []*simulatedTask
	ended            []bus.Completion
	reports          []*simulatedReport
	reportNumber     int64
	orders           int // that it has received

	endsAt       time.Time // zero without a time limit
	stalledUntil time.Time
	loss         float64       // the share of its messages, in either direction, that are lost
	dropsOrders  bool          // no order reaches it
	uploadTime   time.Duration // of each report
}

func (w *simulatedWorker) stalled() bool { return w.sim.now.Before(w.stalledUntil) }

func (w *simulatedWorker) take(orders []bus.Order) {
	for _, o := range orders {
		config, err := sweep.ParseConfig(o.Config)
		must(w.sim.t, err)
		if !w.budget.Covers(o.Resources) {
			w.sim.t.Fatalf("worker %s with %v was sent a job that needs %v", w.name, w.budget, o.Resources)
		}
		w.orders++
		w.waiting = append(w.waiting, &simulatedTask{Order: o, n: config.Settings().N, received: w.sim.now})
	}
	if len(orders) == 1 && len(w.waiting)+len(w.running) == 1 {
		w.beat(false)
	}
}

func (w *simulatedWorker) handleControl(c bus.Control) {
	for _, t := range slices.Concat(w.running, w.waiting) {
		if slices.Contains(c.Revoke, t.ID) {
			w.remove(t)
		}
		for _, limit := range c.Timeouts {
			if limit.Ticket == t.ID {
				t.Timeout = limit.Limit
			}
		}
	}
	w.reports = slices.DeleteFunc(w.reports, func(r *simulatedReport) bool { return r.Number == c.Receipt })
}

func (w *simulatedWorker) remove(t *simulatedTask) {
	if !t.started.IsZero() {
		w.used = w.used.Minus(t.Resources)
	}
	is := func(other *simulatedTask) bool { return other == t }
	w.running, w.waiting = slices.DeleteFunc(w.running, is), slices.DeleteFunc(w.waiting, is)
}

func (w *simulatedWorker) end(t *simulatedTask, o bus.Completion) {
	w.remove(t)
	o.Ticket, o.Result.Started, o.Result.Finished = t.Ticket, t.started, w.sim.now
	w.ended = append(w.ended, o)
}

func (w *simulatedWorker) startNext() {
	t := w.waiting[0]
	t.started, t.worked = w.sim.now, time.Millisecond
	w.waiting, w.running, w.used = w.waiting[1:], append(w.running, t), w.used.Plus(t.Resources)
}

// work passes one step of time, in which any number of tiny jobs may finish.
func (w *simulatedWorker) work() {
	if !w.endsAt.IsZero() && !w.sim.now.Before(w.endsAt) {
		w.sim.note("%s reaches its time limit", w.name)
		w.stop()
		return
	}
	for _, t := range w.running {
		t.worked += step
	}
	for before := -1; before != len(w.ended); {
		before = len(w.ended)
		for len(w.waiting) > 0 && w.budget.Covers(w.used.Plus(w.waiting[0].Resources)) {
			w.startNext()
		}
		for _, t := range slices.Clone(w.running) {
			switch {
			case t.n == badN:
				w.end(t, bus.Completion{Ending: bus.Failed, Reason: sweep.ReasonPanic, Message: "panic"})
			case t.worked >= solveTime(t.n):
				o := bus.Completion{Ending: bus.Solved}
				o.Result.Status = solver.Converged
				if t.SaveSolution {
					o.Result.U.N, o.Result.U.Stride, o.Result.U.Data = 1, 3, make([]float64, 9)
				}
				for definition := range strings.FieldsSeq(t.Outputs) {
					o.Result.OutputValues = append(o.Result.OutputValues, sweep.OutputValue{Definition: definition})
				}
				w.end(t, o)
			case t.Timeout > 0 && t.worked >= t.Timeout:
				w.end(t, bus.Completion{Ending: bus.Failed, Reason: sweep.ReasonTimeout, Message: "timeout", Timeout: t.Timeout})
			}
		}
	}
	if len(w.waiting) > 0 && w.sim.now.Sub(w.waiting[0].received) > 2*time.Second {
		w.handBack(w.waiting)
	}
	w.report(false)
}

func (w *simulatedWorker) handBack(tasks []*simulatedTask) {
	for _, t := range slices.Clone(tasks) {
		o := bus.Completion{Ending: bus.HandedBack}
		if !t.started.IsZero() && w.sim.now.Sub(t.started) <= t.worked+step {
			o.Reason = cause.CutShort
		}
		w.end(t, o)
	}
}

// report sends new outcomes, and repeats those that have had no receipt.
func (w *simulatedWorker) report(stopping bool) {
	now := w.sim.now
	if len(w.ended) > 0 {
		w.reportNumber++
		r := bus.Report{Identity: bus.Identity{Name: w.name}, Number: w.reportNumber, Completions: w.ended, Stopping: stopping}
		w.ended, w.reports = nil, append(w.reports, &simulatedReport{r, now, now.Add(w.uploadTime)})
	}
	for _, r := range w.reports {
		if !now.Before(r.due) {
			r.due = now.Add(3 * time.Second)
			w.sim.toCoordinator(w, func(s *scheduler) error { return s.handleReport(w.sim.ctx, bus.Delivery{Report: r.Report}) })
		}
	}
}

func (w *simulatedWorker) beat(leaving bool) {
	h := bus.Heartbeat{Identity: bus.Identity{Name: w.name}, Budget: w.budget, Leaving: leaving}
	if !w.endsAt.IsZero() {
		h.TimeLeft = max(w.endsAt.Sub(w.sim.now), 1)
	}
	for _, t := range slices.Concat(w.running, w.waiting) {
		h.Holdings = append(h.Holdings, bus.Holding{
			Ticket: t.Ticket, Resources: t.Resources, Threads: t.Threads, Timeout: t.Timeout, Ran: t.worked,
		})
	}
	for _, r := range w.reports {
		h.Backlogged = h.Backlogged || w.sim.now.Sub(r.made) > 2*time.Second
		for _, o := range r.Completions {
			h.Holdings = append(h.Holdings, bus.Holding{Ticket: o.Ticket, Ended: true})
		}
	}
	w.sim.toCoordinator(w, func(s *scheduler) error { return s.handleHeartbeat(w.sim.ctx, h) })
}

func (w *simulatedWorker) stop() {
	w.handBack(w.waiting)
	w.handBack(w.running)
	w.report(true)
	w.beat(true)
	w.kill()
}

func (w *simulatedWorker) kill() {
	w.sim.workers = slices.DeleteFunc(w.sim.workers, func(other *simulatedWorker) bool { return other == w })
}
