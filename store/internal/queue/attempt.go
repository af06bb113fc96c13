package queue

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Outcome says whether an attempt is running, or how it ended.
type Outcome string

// The outcomes. The attempts view also shows "cancelled", which only the user's commands cause.
const (
	OutcomeRunning     Outcome = "running"
	OutcomeDone        Outcome = "done"        // it gave a result
	OutcomeFailed      Outcome = "failed"      // a timeout, a panic or bad data; the job is not retried
	OutcomeLost        Outcome = "lost"        // its worker fell silent; this uses up a retry
	OutcomeInterrupted Outcome = "interrupted" // handed back, or cut short by an outage; this uses up none
)

// Worker identifies one run of a worker program.
type Worker struct{ Name, Host, CPU, Version string }

// Attempt reports the start or the end of one try at a job.
type Attempt struct {
	Job    string // its ID
	Ticket int64  // tells this try from the job's others
	Sweep  int64  // whose limits apply
	Worker Worker

	Outcome Outcome
	Message string
	Reason  solver.Reason // the code for Message; a lost or interrupted attempt has one by default
	Alone   bool          // with OutcomeLost: the worker held no other job, so this one may be blamed

	// Result holds the times, and with OutcomeDone the figures. A zero time means now.
	Result sweep.Result
}

// Record stores the attempts in order. It ignores one that has already ended, or whose job no sweep
// is waiting for. The exception is an interrupted attempt, which may still resume or give a result.
func (q Queue) Record(ctx context.Context, attempts []Attempt) error {
	return q.File.Transact(ctx, func(t *sqltx.Tx) error {
		workers := map[string]int64{}
		for rest := attempts; len(rest) > 0; {
			batch := onDistinctJobs(rest)
			rest = rest[len(batch):]
			found := findAttempts(t, batch)
			results := newResults(t)
			for i := range batch {
				a := &batch[i]
				if workers[a.Worker.Name] == 0 {
					workers[a.Worker.Name] = addWorker(t, a.Worker)
				}
				record(t, a, found[i], workers[a.Worker.Name], results)
			}
			results.accept()
		}
		return nil
	})
}

// onDistinctJobs returns the first attempts, up to one whose job has occurred before. None of them affects another.
func onDistinctJobs(attempts []Attempt) []Attempt {
	seen := map[string]bool{}
	for i := range attempts {
		if seen[attempts[i].Job] {
			return attempts[:i]
		}
		seen[attempts[i].Job] = true
	}
	return attempts
}

// stored is what the database has of an attempt.
type stored struct {
	job     int64   // the row of its job, or 0 if no sweep is waiting for that
	id      int64   // its own row, or 0 if it has none
	outcome Outcome // in that row
}

func findAttempts(t *sqltx.Tx, attempts []Attempt) []stored {
	keys := make([]string, len(attempts)) // a ticket, a space and a job's ID
	for i := range attempts {
		keys[i] = strconv.FormatInt(attempts[i].Ticket, 10) + " " + attempts[i].Job
	}
	found := make([]stored, len(attempts))
	var i int
	var s stored
	t.ForEachRow(func(rows *sql.Rows) error {
		err := rows.Scan(&i, &s.job, &s.id, &s.outcome)
		found[i] = s
		return err
	}, `SELECT k.key, j.id, coalesce(a.id, 0), coalesce(a.outcome, '')
		FROM json_each(?) k CROSS JOIN job j ON j.hash = substr(k.value, instr(k.value, ' ') + 1)
		LEFT JOIN attempt a ON a.job = j.id AND a.ticket = CAST(k.value AS INTEGER)
		WHERE EXISTS (SELECT 1 FROM member WHERE job = j.id AND (state = 'queued' OR state = 'running'))`, sqltx.JSONList(keys))
	return found
}

func addWorker(t *sqltx.Tx, w Worker) (id int64) {
	if !t.Query("SELECT id FROM worker WHERE name = ?", w.Name).Scan(&id) {
		id = t.Insert("INSERT INTO worker (name, host, cpu, version) VALUES (?, ?, ?, ?)", w.Name, w.Host, w.CPU, w.Version)
	}
	return id
}

const tooManyLost = "too many lost attempts (%d, with retries: %d): its worker died or fell silent each time, " +
	"the last time running nothing else, so the job may be what kills it; check the memory it needs"

func record(t *sqltx.Tx, a *Attempt, s stored, worker int64, results *results) {
	job, before := s.job, s.outcome
	resumed := before == OutcomeInterrupted && (a.Outcome == OutcomeDone || a.Outcome == OutcomeRunning)
	ended := before != "" && before != OutcomeRunning
	if job == 0 || ended && !resumed {
		return
	}
	id := putAttempt(t, a, s.id, job, worker)

	switch a.Outcome {
	case OutcomeRunning:
		t.Exec("UPDATE member SET state = 'running' WHERE job = ? AND state = 'queued'", job)
		return
	case OutcomeDone:
		results.add(a, id, job)
		return
	case OutcomeFailed:
		t.Exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ? AND state IN ('queued', 'running')",
			a.Message, a.reasons(), a.Sweep, job)
	case OutcomeLost:
		var lost, retries int
		t.Query(`UPDATE member SET lost = lost + 1 WHERE sweep = ? AND job = ? AND state IN ('queued', 'running')
			RETURNING lost, (SELECT retries FROM sweep WHERE id = member.sweep)`, a.Sweep, job).Scan(&lost, &retries)
		if a.Alone && lost > retries {
			t.Exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ?",
				fmt.Sprintf(tooManyLost, lost, retries), sweep.ReasonLost, a.Sweep, job)
		}
	}
	t.Exec(`UPDATE member SET state = 'queued' WHERE job = ?1 AND state = 'running'
		AND NOT EXISTS (SELECT 1 FROM attempt WHERE job = ?1 AND outcome = 'running')`, job)
}

// reasons returns the attempt's codes as they are stored.
func (a *Attempt) reasons() sql.NullString {
	byOutcome := a.Reason == "" || cause.Is(a.Reason)
	switch {
	case a.Outcome == OutcomeDone:
		return result.ReasonList(a.Result.Reasons)
	case byOutcome && a.Outcome == OutcomeLost:
		return sqltx.NullIfEmpty(string(sweep.ReasonLost))
	case byOutcome && a.Outcome == OutcomeInterrupted:
		return sqltx.NullIfEmpty(string(sweep.ReasonInterrupted))
	}
	return sqltx.NullIfEmpty(string(a.Reason))
}

// cause returns the code that only a later coordinator reads.
func (a *Attempt) cause() sql.NullString {
	return sql.NullString{String: string(a.Reason), Valid: cause.Is(a.Reason)}
}

// AttemptColumns are written both when an attempt's row is inserted and when it is updated.
var AttemptColumns = append([]string{"outcome", "message", "finished_at", "reasons", "cause"}, result.Columns...)

var (
	insertedColumns = slices.Concat(AttemptColumns, []string{"started_at", "ticket", "sweep", "worker", "job"})

	insertAttempt = "INSERT INTO attempt (" + strings.Join(insertedColumns, ", ") + ", number) VALUES (" +
		sqltx.Placeholders(len(insertedColumns)) + ", (SELECT count(*) + 1 FROM attempt WHERE job = ?))"
	updateAttempt = "UPDATE attempt SET (" + strings.Join(AttemptColumns, ", ") + ", started_at) = (" +
		sqltx.Placeholders(len(AttemptColumns)) + ", iif(?, started_at, ?)) WHERE id = ?"
)

// putAttempt writes the attempt's row, which is new if id is 0, and returns its id.
func putAttempt(t *sqltx.Tx, a *Attempt, id, job, worker int64) int64 {
	r := &a.Result
	var finished sql.NullString
	if a.Outcome != OutcomeRunning {
		finished = sqltx.NullIfEmpty(timeOrNow(r.Finished))
	}
	message := a.Message
	if a.Outcome == OutcomeDone {
		message = r.Message
	}
	args := make([]any, 0, len(insertedColumns)+1) // the job is given twice
	args = append(args, string(a.Outcome), sqltx.NullIfEmpty(message), finished, a.reasons(), a.cause())
	if a.Outcome == OutcomeDone {
		args = result.AppendValues(args, &r.Result)
	} else {
		args = result.AppendUnfinished(args, &r.Result)
	}
	if id == 0 {
		return t.Insert(insertAttempt, append(args, timeOrNow(r.Started), a.Ticket, a.Sweep, worker, job, job)...)
	}
	t.Exec(updateAttempt, append(args, r.Started.IsZero(), sqltx.Timestamp(r.Started), id)...)
	return id
}

func timeOrNow(t time.Time) string {
	if t.IsZero() {
		t = time.Now()
	}
	return sqltx.Timestamp(t)
}
