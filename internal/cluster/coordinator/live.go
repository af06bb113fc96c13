package coordinator

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/launch"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// Live is what a running coordinator knows and its database does not.
type Live struct {
	Silent    bool   // it did not answer, so nothing else is known but Process
	Elsewhere string // the machine of a Silent coordinator, if it is not this one
	Process   int    // its process id, if it is silent and that is known
	Connected bool   // to NATS, with its streams in place
	Trouble   string // if it is not connected, why
	Storing   string // the sweep that it is busy storing, if any
	Blocked   string // what it waits for, if it cannot go on
	Workers   []WorkerState
	Pending   []launch.Pending // workers that a launcher waits for, or cannot start
	Sweeps    []SweepState     // those being scheduled
	Solves    []Solve          // the long ones that are running

	// OtherRelease is why a coordinator is Silent, if it refuses commands of this release.
	OtherRelease control.ReleaseError `json:"-"`

	// BlockLogged means that this process has already logged Blocked.
	BlockLogged bool `json:"-"`

	WorkerTroubles []string // a sentence for each worker that holds up jobs, or cannot take any
	Private        bool     // no worker can join from outside
	LocalCores     int      // of its own local worker

	at      time.Time
	waiting bool
}

// WorkerState describes a connected worker.
type WorkerState struct {
	bus.Identity
	Budget          bus.Resources
	BusyCores       int // those that solves really use
	Running, Solved int
	Heard           time.Time
	Idle            time.Duration // for how long it has held nothing; zero if it cannot be sent orders
	Life            time.Duration // the time that it had left when it joined; zero without a limit
	SlurmJob        string
}

// SweepState describes a sweep that is being scheduled.
type SweepState struct {
	ID       int64
	Priority int
	ETA      time.Duration // zero while there is no estimate
	Queued   time.Duration // for how long it has had queued jobs
	CutShort string        // a sentence about its jobs that workers keep leaving unfinished, if any
	TooLong  []LongJobs    // its queued jobs for which no connected worker has the time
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
		t.Add(table.Text(w.Name), table.Text(w.Host), table.Int(w.Budget.Cores), table.Int(w.BusyCores), table.Int(w.Budget.Memory),
			table.Int(w.Running), table.Int(w.Solved), table.Rounded(time.Since(w.Heard).Seconds(), "%.0f"), table.Text(w.CPU), table.Text(w.Version))
	}
	return t
}

// PendingNotes has a sentence for each pending or failing worker, the failing ones first.
func (l *Live) PendingNotes() (notes []string) {
	for _, failing := range []bool{true, false} {
		for _, p := range l.Pending {
			if p.Failing == failing {
				notes = append(notes, strings.TrimSuffix(p.String(), ".")+".")
			}
		}
	}
	return notes
}

// refreshLive rebuilds the live view, and stops scheduling sweeps that have finished.
func (s *scheduler) refreshLive(ctx context.Context) error {
	now := s.now()
	live := &Live{Connected: s.hub.Ready(), Trouble: s.hub.Trouble(), Private: s.private(), LocalCores: s.Local.Cores, at: now}
	cores := s.describeWorkers(live)
	if len(s.queue.sweeps) > 0 {
		summaries, err := s.db.Sweeps(ctx)
		if err != nil {
			return err
		}
		for _, summary := range summaries {
			switch a := s.queue.find(summary.ID); {
			case a != nil && summary.Left() > 0:
				if summary.Queued == 0 || !live.Connected {
					a.queuedSince = now
				}
				live.waiting = live.waiting || summary.Queued > 0
				live.Sweeps = append(live.Sweeps, SweepState{a.id, a.priority, a.etaEstimator.eta(summary, cores, now), now.Sub(a.queuedSince), a.deferredJobs.describe(), s.tooLong(a.id)})
			case a != nil && s.Serve:
				s.log.Printf("sweep %q %s: %d done, %d failed, %d cancelled", summary.Name, Ending(summary), summary.Done, summary.Failed, summary.Cancelled)
			}
		}
	}
	s.queue.sweeps = slices.DeleteFunc(s.queue.sweeps, func(a *activeSweep) bool {
		_, unfinished := live.Sweep(a.id)
		return !unfinished
	})
	s.live.Store(live)
	return nil
}

// Ending says how a sweep came to have no job left, in words that follow its name.
func Ending(s store.Summary) string {
	switch {
	case s.Cancelled > 0:
		return "was cancelled"
	case s.Failed > 0:
		return "ended with failures"
	}
	return "finished"
}

// describeWorkers adds the workers to a view, and counts their cores.
func (s *scheduler) describeWorkers(live *Live) (cores int) {
	const named = 3
	troubled := 0
	for _, w := range s.workers {
		if w.gone {
			continue
		}
		live.Solves = w.appendSolves(live.Solves)
		state := WorkerState{Identity: w.Identity, Budget: w.budget, BusyCores: w.busyCores(), Running: len(w.running), Solved: w.solved, Heard: w.heardAt, Life: w.life, SlurmJob: w.slurmJob}
		if trouble := s.troubleOf(w); trouble != "" {
			if troubled++; troubled <= named {
				live.WorkerTroubles = append(live.WorkerTroubles, fmt.Sprintf("Worker %s %s.", w.Name, trouble))
			}
		} else if w.holds() == 0 && w.available() {
			state.Idle = live.at.Sub(w.idleSince)
		}
		if w.joined() {
			cores += w.budget.Cores
			live.Workers = append(live.Workers, state)
		}
	}
	if troubled > named {
		live.WorkerTroubles = append(live.WorkerTroubles, english.Plural(troubled-named, "more worker is", "more workers are")+" held up too.")
	}
	return cores
}

// jobOverhead is about what a job costs, in seconds, beside its solve.
const jobOverhead = 1e-4

// etaEstimator calibrates a sweep's estimated costs against the cores and time that they have really taken.
type etaEstimator struct {
	lastTick time.Time
	done     float64 // estimated seconds of the jobs solved
	spent    float64 // core-seconds that passed up to the last of them
	since    float64 // and after it
}

func (p *etaEstimator) finished(estimate float64) {
	p.done += estimate + jobOverhead
	p.spent, p.since = p.spent+p.since, 0
}

func (p *etaEstimator) eta(s store.Summary, cores int, now time.Time) time.Duration {
	p.since += now.Sub(p.lastTick).Seconds() * float64(cores)
	p.lastTick = now
	if p.spent == 0 || cores == 0 {
		return 0
	}
	needed := (max(s.WorkLeft, 0) + jobOverhead*float64(s.Left())) * p.spent / p.done
	seconds := max(needed-p.since, needed/4) / float64(cores)
	return max(time.Duration(min(seconds, 1e9)*float64(time.Second)), time.Millisecond)
}
