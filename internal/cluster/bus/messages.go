// Package bus carries messages between a coordinator and its workers, and is the only importer of NATS.
//
// A coordinator's [Hub] announces itself by beacons; a worker picks one and opens a [Link] to it.
// Orders and reports travel through JetStream streams, one pair per database. The rest uses core
// NATS, and so do the transfers of large reports to the hub and of data files to workers.
// Nothing here is trusted to be durable or to arrive once: the coordinator replaces
// orders that heartbeats show to be missing, and a worker repeats a report until it has a receipt.
package bus

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// protocol changes whenever a message does. It is a variable so that tests can build an incompatible worker.
var protocol = "8"

// ProtocolVersion names the message format and the solver's numerical revision. A coordinator
// and its workers must agree on both.
func ProtocolVersion() string {
	return fmt.Sprintf("protocol %s, numerical revision %d", protocol, solver.Revision)
}

// Beacon announces a coordinator. Its subject and JSON form must never change, so that a worker of
// any release can read it and say that the versions differ.
type Beacon struct {
	Namespace       string `json:"Space"` // names the database, and so the streams and subjects
	Epoch           string // names this run of the coordinator
	Streams         int64  // changes when this run makes its streams anew
	Pool            string
	ProtocolVersion string `json:"Dialect"`
	Version         string
	Beat            time.Duration // how often workers must send a heartbeat
	Waiting         bool          // it has queued jobs
}

// Resources is an amount of cores and memory.
type Resources struct {
	Cores  int
	Memory int64
}

// Plus returns the sum of r and o.
func (r Resources) Plus(o Resources) Resources {
	return Resources{r.Cores + o.Cores, r.Memory + o.Memory}
}

// Minus returns what is left of r after taking o.
func (r Resources) Minus(o Resources) Resources {
	return Resources{r.Cores - o.Cores, r.Memory - o.Memory}
}

// Covers reports whether o fits in r.
func (r Resources) Covers(o Resources) bool { return o.Cores <= r.Cores && o.Memory <= r.Memory }

// Identity describes one run of a worker.
type Identity struct{ Name, Host, CPU, Version string }

// Ticket names one attempt at a job.
type Ticket struct {
	ID    int64
	Job   string
	Sweep int64
}

// Order tells a worker to make an attempt. A worker starts its orders in sequence, each as soon as
// its resources are free, so the coordinator knows what is running without being told.
type Order struct {
	Ticket
	Resources    Resources // what the job occupies
	Threads      int       // what it uses; fewer than its cores if it must run alone
	Config       string
	Timeout      time.Duration
	SaveSolution bool
	Outputs      string `json:",omitzero"` // the definitions of the outputs to take, one a line
	Refusal      string `json:",omitzero"` // if set, why Config could not be sent; the attempt fails with it
}

// Holding is an order that a worker has, from its arrival until the receipt for its result.
type Holding struct {
	Ticket
	Resources Resources     `json:",omitzero"`
	Threads   int           `json:",omitzero"`
	Timeout   time.Duration `json:",omitzero"` // the limit in force; zero is none
	Ran       time.Duration `json:",omitzero"` // how long it has run, without pauses; zero unless it is running
	Ended     bool          `json:",omitzero"` // only its report remains
	Solve     SolveProgress `json:",omitzero"` // zero until it has run for LongSolve
}

// LongSolve is how long a job runs before heartbeats carry its progress.
const LongSolve = time.Second

// SolveProgress is the last step of a running solve.
type SolveProgress struct {
	N          int
	Iteration  int // zero before the first step
	UpdateNorm Float
	Misplaced  bool `json:",omitzero"` // UpdateNorm is the misplaced mass
}

// Float travels as a JSON string, since a JSON number cannot be NaN or infinite.
type Float float64

// MarshalText writes the shortest text that reads back as f.
func (f Float) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(f), 'g', -1, 64), nil
}

// UnmarshalText reads what MarshalText writes.
func (f *Float) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*f = Float(value)
	return err
}

// Heartbeat renews a worker's lease on all that it holds.
type Heartbeat struct {
	Identity
	ProtocolVersion string
	Budget          Resources
	Holdings        []Holding
	JetStreamFailed bool             // JetStream refuses its requests
	Trouble         string           // if JetStreamFailed, why it cannot receive orders or deliver results
	Backlogged      bool             // its results are waiting to be delivered, so it wants no orders for now
	Upload          TransferProgress // of the large report that it is sending, if any
	Fetching        bool             `json:",omitzero"` // it is downloading data files
	Download        TransferProgress `json:",omitzero"` // of those, once they have begun to arrive
	Leaving         bool             // it has stopped, and will send nothing more
	TimeLeft        time.Duration    `json:",omitzero"` // until it stops solving; zero if it has no limit
	SlurmJob        string           `json:",omitzero"` // the id of the Slurm job that it runs in, if any
}

// TransferProgress counts the bytes of a transfer.
type TransferProgress struct{ Sent, Size int64 }

// Control is a command from a coordinator to one worker, such as to cancel a job.
type Control struct {
	Revoke   []int64   // tickets to drop
	Timeouts []Timeout // new limits for orders that are waiting or running
	Receipt  int64     // a report that is now on disk
}

// Timeout replaces the time limit of an order. It counts from the start of the attempt.
type Timeout struct {
	Ticket int64
	Limit  time.Duration // zero is none
}

// Ending is how an attempt ended on its worker.
type Ending string

// The endings.
const (
	Solved     Ending = "solved"
	Failed     Ending = "failed"
	HandedBack Ending = "handed back"
)

// Completion is the end of one attempt. One that was handed back unstarted has no start time.
type Completion struct {
	Ticket
	Ending  Ending
	Reason  solver.Reason // why it failed or was handed back
	Timeout time.Duration // the limit that it ran into, if that is why
	Message string
	Result  sweep.Result
}

// Report is a batch of completions. It travels as gob, since JSON has no NaN or infinity.
type Report struct {
	Identity
	ProtocolVersion string
	Number          int64 // counts the worker's reports from 1
	Completions     []Completion
	Stopping        bool // the worker wants no more orders
}

// validName matches what can stand in a subject, and in the name of a stream or consumer.
var validName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)

func (b Beacon) check() error {
	if b.ProtocolVersion == "" || !validName.MatchString(b.Namespace) || b.ProtocolVersion == ProtocolVersion() && b.Beat <= 0 {
		return errors.New("it names no coordinator")
	}
	return nil
}

// maxCores is more than any machine has. It bounds what a worker is sent.
const maxCores = 1 << 16

func (h Heartbeat) check() error {
	switch {
	case !validName.MatchString(h.Name) || h.Budget.Cores < 1 || h.Budget.Cores > maxCores || h.Budget.Memory < 1:
		return errors.New("it describes no worker")
	case h.ProtocolVersion != ProtocolVersion():
		return fmt.Errorf("worker %s speaks %q, not %q", h.Name, h.ProtocolVersion, ProtocolVersion())
	}
	for _, held := range h.Holdings {
		if held.Job == "" || !held.Resources.Covers(Resources{}) || !h.Budget.Covers(held.Resources) {
			return errors.New("it holds no job, or one that cannot fit")
		}
	}
	return nil
}

func (Control) check() error { return nil }

type orders []Order

func (batch orders) check() error {
	for _, o := range batch {
		if err := o.check(); err != nil {
			return err
		}
	}
	return nil
}

func (o Order) check() error {
	if o.Job == "" || o.Threads < 1 || o.Resources.Cores < o.Threads || o.Resources.Memory < 0 {
		return errors.New("an order names no job or no resources")
	}
	return nil
}

func (o Completion) check() error {
	switch u := o.Result.U; {
	case o.Job == "":
		return errors.New("it has no name")
	case o.Ending == HandedBack || o.Ending == Failed:
		return nil
	case o.Ending != Solved:
		return errors.New("unknown ending")
	case u.Data != nil && !holdsItsNodes(u):
		return errors.New("its solution has the wrong size")
	}
	switch o.Result.Status {
	case solver.Converged, solver.WrongBranch, solver.Stagnated, solver.MaxIterations, solver.Diverged, solver.LinearFailure:
		return nil
	}
	return errors.New("unknown status")
}

func holdsItsNodes(u solver.Field) bool {
	planar := (u.Dim == 0 || u.Dim == 2) && u.N <= solver.MaxN
	spatial := u.Dim == 3 && u.N <= solver.MaxN3
	if u.N < 1 || !planar && !spatial {
		return false
	}
	row := u.N + 2 // with the boundary nodes
	return u.Stride >= row && u.Stride <= len(u.Data) && len(u.Data) >= (u.Rows()-1)*u.Stride+row
}

const (
	beaconSubject = "masweep.beacon"
	helloSubject  = "masweep.hello" // asks every coordinator for a beacon
)

// namespace holds the names that belong to one database.
type namespace string

func (s namespace) subject(tail string) string    { return "masweep." + string(s) + "." + tail }
func (s namespace) heartbeats() string            { return s.subject("heartbeat") }
func (s namespace) controls(worker string) string { return s.subject("control." + worker) }
func (s namespace) orders(worker string) string   { return s.subject("jobs." + worker) }
func (s namespace) uploads(worker string) string  { return s.subject("upload." + worker) }
func (s namespace) files() string                 { return s.subject("files") }
func (s namespace) reports() string               { return s.subject("results") }
func (s namespace) orderStream() string           { return "masweep_" + string(s) + "_jobs" }
func (s namespace) reportStream() string          { return "masweep_" + string(s) + "_results" }
