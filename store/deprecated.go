package store

import (
	"context"
	"slices"
	"time"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/queue"
	"github.com/masweep/masweep/sweep"
)

// Outcome says whether an attempt is running, or how it ended.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Outcome queue.Outcome

// The outcomes. The attempts view also shows "cancelled", which only [Writer.Cancel] and [Writer.Submit] cause.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
const (
	OutcomeRunning     = Outcome(queue.OutcomeRunning)
	OutcomeDone        = Outcome(queue.OutcomeDone)
	OutcomeFailed      = Outcome(queue.OutcomeFailed)
	OutcomeLost        = Outcome(queue.OutcomeLost)
	OutcomeInterrupted = Outcome(queue.OutcomeInterrupted)
)

// Worker identifies one run of a worker program.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Worker queue.Worker

// Attempt reports the start or the end of one try at a job.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Attempt struct {
	Job     string
	Ticket  int64
	Sweep   int64
	Worker  Worker
	Outcome Outcome
	Message string
	Reason  solver.Reason
	Alone   bool
	Result  sweep.Result
}

func (a Attempt) internal() queue.Attempt {
	return queue.Attempt{
		Job: a.Job, Ticket: a.Ticket, Sweep: a.Sweep, Worker: queue.Worker(a.Worker),
		Outcome: queue.Outcome(a.Outcome), Message: a.Message, Reason: a.Reason, Alone: a.Alone, Result: a.Result,
	}
}

func exportedAttempt(a queue.Attempt) Attempt {
	return Attempt{
		Job: a.Job, Ticket: a.Ticket, Sweep: a.Sweep, Worker: Worker(a.Worker),
		Outcome: Outcome(a.Outcome), Message: a.Message, Reason: a.Reason, Alone: a.Alone, Result: a.Result,
	}
}

// converted applies convert to each value.
func converted[From, To any](values []From, convert func(From) To) (all []To) {
	all = slices.Grow(all, len(values))
	for _, value := range values {
		all = append(all, convert(value))
	}
	return all
}

// Pending is a queued job with all that is needed to place and run it.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Pending queue.Pending

// Limit is how long one sweep lets a job run.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Limit queue.Limit

// Need is what a group of queued jobs asks of a worker.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Need queue.Need

func (n Need) String() string { return queue.Need(n).String() }

// Record stores the attempts in order.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Record(ctx context.Context, attempts []Attempt) error {
	return w.queue.Record(ctx, converted(attempts, Attempt.internal))
}

// Endings counts the job's attempts since its last result that ended with this message, or code of its cause.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Endings(ctx context.Context, job, ending string) (count int, err error) {
	return w.queue.Endings(ctx, job, ending)
}

// Unfinished returns the attempts that are recorded as running.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Unfinished(ctx context.Context) ([]Attempt, error) {
	attempts, err := w.queue.Unfinished(ctx)
	return converted(attempts, exportedAttempt), err
}

// Queue returns up to limit of a sweep's queued jobs that fit the given cores and memory, the costliest first.
// To read on, pass the last one returned as after.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Queue(ctx context.Context, sweep int64, cores int, memory int64, after *Pending, limit int) ([]Pending, error) {
	jobs, err := w.queue.Next(ctx, sweep, cores, memory, (*queue.Pending)(after), limit)
	return converted(jobs, func(p queue.Pending) Pending { return Pending(p) }), err
}

// Wanted reports whether the result of an attempt would be accepted, and if so for which sweep.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Wanted(ctx context.Context, job string, ticket int64) (sweep int64, wanted bool, err error) {
	return w.queue.Wanted(ctx, job, ticket)
}

// AnyQueued reports whether any of the jobs is queued in any sweep.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) AnyQueued(ctx context.Context, jobs []string) (bool, error) {
	return w.queue.AnyQueued(ctx, jobs)
}

// Limits returns the limits of the sweeps in which a job is queued or running, the longest last.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Limits(ctx context.Context, job string) ([]Limit, error) {
	limits, err := w.queue.Limits(ctx, job)
	return converted(limits, func(l queue.Limit) Limit { return Limit(l) }), err
}

// TimeOut fails a job, of which an attempt has run for so long, in every sweep that allows it no longer.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) TimeOut(ctx context.Context, job string, ran time.Duration) error {
	return w.queue.TimeOut(ctx, job, ran)
}

// Interruptions visits the attempts at unfinished jobs that were interrupted with this message, or code of its cause.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Interruptions(ctx context.Context, ending string, visit func(job Pending, worker string, ran time.Duration)) error {
	return w.queue.Interruptions(ctx, ending, func(job queue.Pending, worker string, ran time.Duration) {
		visit(Pending(job), worker, ran)
	})
}

// Needs groups the costliest of a sweep's queued jobs, up to limit, by what they ask of a worker.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (db *DB) Needs(ctx context.Context, sweep int64, limit int) ([]Need, error) {
	needs, err := queue.Needs(ctx, db.reader, sweep, limit)
	return converted(needs, func(n queue.Need) Need { return Need(n) }), err
}

// Refuse fails the queued jobs of a sweep that need more than the given cores or memory, with the message that why gives.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Refuse(ctx context.Context, sweepID int64, cores int, memory int64, why func(Need) string) error {
	return w.queue.Refuse(ctx, sweepID, cores, memory, func(n queue.Need) string { return why(Need(n)) })
}

// KeepFiles repairs what was done to the database's files from outside. [DB.Path] then says where the database is.
// Each transaction and Close do this too; call it about once a second between transactions.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) KeepFiles(ctx context.Context) error {
	return w.file.KeepFiles(ctx)
}

// ID names this database among others. A copy has another.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) ID() string {
	return w.file.ID()
}

// Advertise notes in the lock file where this writer can be reached.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Advertise(address string) error {
	return w.file.Advertise(address)
}

// Advertised returns the address last given to [Writer.Advertise], or "".
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func Advertised(path string) string { return dbfile.Advertised(path) }
