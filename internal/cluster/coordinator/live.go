package coordinator

import (
	"strings"
	"time"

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
	t := table.Table{Columns: []string{
		"worker", "host", "cores", "busy_cores", "memory_bytes", "running", "solved", "silent_seconds", "cpu", "version",
	}}
	for _, w := range l.Workers {
		t.Add(table.Text(w.Name), table.Text(w.Host), table.Int(w.Budget.Cores), table.Int(w.BusyCores), table.Int(w.Budget.Memory),
			table.Int(w.Running), table.Int(w.Solved),
			table.Rounded(time.Since(w.Heard).Seconds(), "%.0f"), table.Text(w.CPU), table.Text(w.Version))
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
