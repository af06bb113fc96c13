// Package bus carries messages between a coordinator and its workers, and is the only importer of NATS.
//
// A coordinator's [Hub] announces itself by beacons; a worker picks one and opens a [Link] to it.
// Orders and reports travel through JetStream streams, one pair per database. The rest uses core
// NATS, and so does the content of a large report, which the hub downloads from its worker.
// Nothing here is trusted to be durable or to arrive once: the coordinator replaces
// orders that heartbeats show to be missing, and a worker repeats a report until it has a receipt.
package bus

import (
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// protocol changes whenever a message does. It is a variable so that tests can link a stranger.
var protocol = "2"

// Dialect is what a coordinator and a worker must share: the messages and the mathematics.
func Dialect() string {
	return fmt.Sprintf("protocol %s, numerical revision %d", protocol, solver.Revision)
}

// Beacon announces a coordinator. Its subject and JSON form are the same in every dialect.
type Beacon struct {
	Space   string // names the database, and so the streams and subjects
	Epoch   string // names this run of the coordinator
	Streams int64  // changes when this run makes its streams anew
	Pool    string
	Dialect string
	Version string
	Beat    time.Duration // how often workers must send a heartbeat
	Waiting bool          // it has queued jobs
}

// Room is an amount of cores and memory.
type Room struct {
	Cores  int
	Memory int64
}

// Plus returns the sum of two rooms.
func (r Room) Plus(o Room) Room { return Room{r.Cores + o.Cores, r.Memory + o.Memory} }

// Minus returns what is left of r after taking o.
func (r Room) Minus(o Room) Room { return Room{r.Cores - o.Cores, r.Memory - o.Memory} }

// Holds reports whether o fits in r.
func (r Room) Holds(o Room) bool { return o.Cores <= r.Cores && o.Memory <= r.Memory }

// Identity describes one run of a worker.
type Identity struct{ Name, Host, CPU, Version string }

// Ticket names one attempt at a job.
type Ticket struct {
	ID    int64
	Job   string
	Sweep int64
}

// Order tells a worker to make an attempt. A worker starts its orders in sequence, each as soon as
// its room is free, so the coordinator knows what is running without being told.
type Order struct {
	Ticket
	Room         Room // what the job occupies
	Threads      int  // what it uses; less than its room if it must run alone
	Config       string
	Timeout      time.Duration
	SaveSolution bool
	Refusal      string `json:",omitzero"` // if set, why Config could not be sent; the attempt fails with it
}

// Holding is an order that a worker has yet to get a receipt for.
type Holding struct {
	Ticket
	Room    Room          `json:",omitzero"`
	Timeout time.Duration `json:",omitzero"` // the limit in force; zero is none
	Ran     time.Duration `json:",omitzero"` // how long it has run, without pauses; zero unless it is running
	Ended   bool          `json:",omitzero"` // only its report remains
}

// Heartbeat renews a worker's lease on all that it holds.
type Heartbeat struct {
	Identity
	Dialect    string
	Budget     Room
	Holds      []Holding
	Stuck      bool     // JetStream refuses its requests
	Trouble    string   // if Stuck, why it cannot receive orders or deliver results
	Backlogged bool     // its results are waiting to be delivered, so it wants no orders for now
	Upload     Progress // of the large report that it is sending, if any
	Leaving    bool     // it has stopped, and will send nothing more
}

// Progress counts the bytes of a transfer.
type Progress struct{ Sent, Size int64 }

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

// Outcome is the end of one attempt. One that was handed back unstarted has no start time.
type Outcome struct {
	Ticket
	Ending  Ending
	Reason  solver.Reason // why it failed
	Timeout time.Duration // the limit that it ran into, if that is why
	Message string
	Result  sweep.Result
}

// Report is a batch of outcomes. It travels as gob, since JSON has no NaN or infinity.
type Report struct {
	Identity
	Dialect  string
	Number   int64 // counts the worker's reports from 1
	Outcomes []Outcome
	Stopping bool // the worker wants no more orders
}

// validName matches what can stand in a subject, and in the name of a stream or consumer.
var validName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)

func (b Beacon) check() error {
	if b.Dialect == "" || !validName.MatchString(b.Space) || b.Dialect == Dialect() && b.Beat <= 0 {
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
	case h.Dialect != Dialect():
		return fmt.Errorf("worker %s speaks %q, not %q", h.Name, h.Dialect, Dialect())
	}
	for _, held := range h.Holds {
		if held.Job == "" || !held.Room.Holds(Room{}) || !h.Budget.Holds(held.Room) {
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
	if o.Job == "" || o.Threads < 1 || o.Room.Cores < o.Threads || o.Room.Memory < 0 {
		return errors.New("an order names no job or no room")
	}
	return nil
}

func (o Outcome) check() error {
	switch u := o.Result.U; {
	case o.Job == "":
		return errors.New("it has no name")
	case o.Ending == HandedBack || o.Ending == Failed:
		return nil
	case o.Ending != Solved:
		return errors.New("unknown ending")
	case u.Data != nil && (u.N < 1 || u.N > solver.MaxN || u.Stride < u.N+2 || u.Stride > len(u.Data) || len(u.Data) < (u.N+1)*u.Stride+u.N+2):
		return errors.New("its solution has the wrong size")
	}
	switch o.Result.Status {
	case solver.Converged, solver.WrongBranch, solver.Stagnated, solver.MaxIterations, solver.Diverged, solver.LinearFailure:
		return nil
	}
	return errors.New("unknown status")
}

const (
	beaconSubject = "masweep.beacon"
	helloSubject  = "masweep.hello" // asks every coordinator for a beacon
)

// space holds the names that belong to one database.
type space string

func (s space) subject(tail string) string    { return "masweep." + string(s) + "." + tail }
func (s space) heartbeats() string            { return s.subject("heartbeat") }
func (s space) controls(worker string) string { return s.subject("control." + worker) }
func (s space) orders(worker string) string   { return s.subject("jobs." + worker) }
func (s space) uploads(worker string) string  { return s.subject("upload." + worker) }
func (s space) reports() string               { return s.subject("results") }
func (s space) orderStream() string           { return "masweep_" + string(s) + "_jobs" }
func (s space) reportStream() string          { return "masweep_" + string(s) + "_results" }
