// Package launch starts workers on other machines for a running coordinator, through ssh or Slurm.
package launch

import (
	"context"
	"log"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// Launcher keeps workers running beside a coordinator.
type Launcher interface {
	// Run returns when ctx ends. The coordinator records results until it has returned.
	// An error stops the coordinator if the launcher is Alone, and is otherwise shown to the user.
	Run(ctx context.Context, c Coordinator) error
}

// Coordinator is what a launcher gets from its coordinator.
type Coordinator struct {
	Local  bus.Access // reaches NATS from this process
	Remote bus.Access // reaches it from another machine; it has no URL if no port is open
	Pool   string
	DB     *store.DB
	Log    *log.Logger

	// Database is the id of DB, which a restart or a takeover keeps.
	Database string

	// Excuse says whether a worker's silence is to be put down to its link, so that it costs its jobs no retry.
	Excuse func(worker string, excused bool)

	// Alone means that this launcher is the only source of workers for a run that should come to an end.
	Alone bool

	// State looks at the queue, which takes a query for each sweep.
	State func(context.Context) (State, error)

	// Report replaces this launcher's list of workers that are not connected.
	Report func([]Pending)
}

// State is a view of the work and of those who do it.
type State struct {
	Queued, Running int          // jobs of the sweeps being scheduled
	Needs           []store.Need // of a sample of the queued jobs, sweep by sweep
	Long            []LongJobs   // those of them for which no connected worker has the time
	Workers         []Worker
}

// LongJobs are queued jobs that are sent only to a worker with more than Time left.
type LongJobs struct {
	store.Need
	Time time.Duration
}

// Worker is a connected worker.
type Worker struct {
	Budget   bus.Resources
	Running  int
	Life     time.Duration // the time that it had left when it joined; zero without a limit
	SlurmJob string
}

// Pending is a worker, or several alike, that a launcher has asked for and that is not connected.
type Pending struct {
	Name    string // such as "ssh lab1" or "Slurm job 12"
	Failing bool   // it was refused or has died, so waiting may not help
	Cause   string // what it waits for, or why it fails
}

// State is "pending" or "failing".
func (p Pending) State() string {
	if p.Failing {
		return "failing"
	}
	return "pending"
}

func (p Pending) String() string { return p.Name + " is " + p.State() + ": " + p.Cause }
