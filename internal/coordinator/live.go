package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// Live is what a running coordinator knows and its database does not.
type Live struct {
	Silent    bool   // it did not answer, so nothing else is known
	Connected bool   // to NATS, with its streams in place
	Storing   string // the sweep that it is busy storing, if any
	Workers   []WorkerState
	Sweeps    []SweepState // those being scheduled

	waiting bool
}

// WorkerState describes a connected worker.
type WorkerState struct {
	bus.Identity
	Budget, Used    bus.Room
	Running, Solved int
	Heard           time.Time
}

// SweepState describes a sweep that is being scheduled.
type SweepState struct {
	ID       int64
	Priority int
	ETA      time.Duration // zero while there is no estimate
}

// Sweep returns a sweep's state, and false if it is not being scheduled.
func (l *Live) Sweep(id int64) (SweepState, bool) {
	if l != nil {
		for _, s := range l.Sweeps {
			if s.ID == id {
				return s, true
			}
		}
	}
	return SweepState{}, false
}

// WorkerTable lists the connected workers.
func (l *Live) WorkerTable() table.Table {
	t := table.Table{Columns: []string{"worker", "host", "cores", "busy_cores", "memory_bytes", "running", "solved", "silent_seconds", "cpu", "version"}}
	for _, w := range l.Workers {
		t.Add(table.Text(w.Name), table.Text(w.Host), table.Int(w.Budget.Cores), table.Int(w.Used.Cores), table.Int(w.Budget.Memory),
			table.Int(w.Running), table.Int(w.Solved), table.Rounded(time.Since(w.Heard).Seconds(), "%.0f"), table.Text(w.CPU), table.Text(w.Version))
	}
	return t
}

// publish refreshes the live view, and stops scheduling sweeps that have finished.
func (s *scheduler) publish(ctx context.Context) error {
	live := &Live{Connected: s.hub.Ready()}
	cores := 0
	for _, p := range s.peers {
		if p.joined() {
			cores += p.budget.Cores
			live.Workers = append(live.Workers, WorkerState{p.Identity, p.budget, p.used, len(p.running), p.solved, p.heardAt})
		}
	}
	if len(s.queue.sweeps) > 0 {
		summaries, err := s.db.Sweeps(ctx)
		if err != nil {
			return err
		}
		for _, summary := range summaries {
			if a := s.queue.find(summary.ID); a != nil && summary.Left() > 0 {
				live.waiting = live.waiting || summary.Queued > 0
				live.Sweeps = append(live.Sweeps, SweepState{a.id, a.priority, a.pace.eta(summary, cores)})
			} else if a != nil && s.Serve {
				s.log.Printf("sweep %q finished: %d done, %d failed, %d cancelled", summary.Name, summary.Done, summary.Failed, summary.Cancelled)
			}
		}
	}
	s.queue.sweeps = slices.DeleteFunc(s.queue.sweeps, func(a *active) bool {
		_, unfinished := live.Sweep(a.id)
		return !unfinished
	})
	s.live.Store(live)
	return nil
}

// jobOverhead is about what a job costs, in seconds, beside its solve.
const jobOverhead = 1e-4

// pace calibrates a sweep's estimated costs against the cores and time that they have really taken.
type pace struct {
	lastTick time.Time
	done     float64 // estimated seconds of the jobs solved
	spent    float64 // core-seconds that passed up to the last of them
	since    float64 // and after it
}

func (p *pace) finished(estimate float64) {
	p.done += estimate + jobOverhead
	p.spent, p.since = p.spent+p.since, 0
}

func (p *pace) eta(s store.Summary, cores int) time.Duration {
	now := time.Now()
	p.since += now.Sub(p.lastTick).Seconds() * float64(cores)
	p.lastTick = now
	if p.spent == 0 || cores == 0 {
		return 0
	}
	needed := (max(s.WorkLeft, 0) + jobOverhead*float64(s.Left())) * p.spent / p.done
	seconds := max(needed-p.since, needed/4) / float64(cores)
	return max(time.Duration(min(seconds, 1e9)*float64(time.Second)), time.Millisecond)
}
