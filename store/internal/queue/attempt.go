package queue

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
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
		for i := range attempts {
			a := &attempts[i]
			if workers[a.Worker.Name] == 0 {
				workers[a.Worker.Name] = addWorker(t, a.Worker)
			}
			record(t, a, workers[a.Worker.Name])
		}
		return nil
	})
}

func addWorker(t *sqltx.Tx, w Worker) (id int64) {
	if !t.Query("SELECT id FROM worker WHERE name = ?", w.Name).Scan(&id) {
		_, id = t.Exec("INSERT INTO worker (name, host, cpu, version) VALUES (?, ?, ?, ?)", w.Name, w.Host, w.CPU, w.Version)
	}
	return id
}

const tooManyLost = "too many lost attempts (%d, with retries: %d): its worker died or fell silent each time, " +
	"the last time running nothing else, so the job may be what kills it; check the memory it needs"

func record(t *sqltx.Tx, a *Attempt, worker int64) {
	var job, id int64
	var before Outcome
	t.Query(`SELECT j.id, coalesce(a.id, 0), coalesce(a.outcome, '')
		FROM job j LEFT JOIN attempt a ON a.job = j.id AND a.ticket = CAST(? AS INTEGER)
		WHERE j.hash = CAST(? AS TEXT) AND EXISTS (SELECT 1 FROM member WHERE job = j.id AND (state = 'queued' OR state = 'running'))`,
		a.Ticket, a.Job).Scan(&job, &id, &before)
	resumed := before == OutcomeInterrupted && (a.Outcome == OutcomeDone || a.Outcome == OutcomeRunning)
	ended := before != "" && before != OutcomeRunning
	if job == 0 || ended && !resumed {
		return
	}
	id = putAttempt(t, a, id, job, worker)

	switch a.Outcome {
	case OutcomeRunning:
		t.Exec("UPDATE member SET state = 'running' WHERE job = ? AND state = 'queued'", job)
		return
	case OutcomeDone:
		acceptResult(t, &a.Result, id, job)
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
	args = append(args, a.Outcome, sqltx.NullIfEmpty(message), finished, a.reasons(), a.cause())
	if a.Outcome == OutcomeDone {
		args = result.AppendValues(args, &r.Result)
	} else {
		args = append(args, make([]any, len(result.Columns))...)
	}
	if id == 0 {
		_, id = t.Exec(insertAttempt, append(args, timeOrNow(r.Started), a.Ticket, a.Sweep, worker, job, job)...)
		return id
	}
	t.Exec(updateAttempt, append(args, r.Started.IsZero(), sqltx.Timestamp(r.Started), id)...)
	return id
}

// finishMembers gives the members of job ?3 the status ?1 and the reasons ?2. One whose sweep wants
// a solution or an output that the job still lacks is queued again if it was running.
var finishMembers = func() string {
	hasOutputs := result.HasOutputs("member.job", result.OutputsOf("member.sweep"))
	satisfies := `(state = 'done' OR (NOT (SELECT save_solution FROM sweep WHERE id = member.sweep)
		OR EXISTS (SELECT 1 FROM solution WHERE solution.job = member.job)) AND ` + hasOutputs + ")"
	return `UPDATE member SET state = iif(` + satisfies + `, 'done', 'queued'), status = iif(` + satisfies + `, ?1, NULL), message = NULL,
		reasons = CASE WHEN ?2 IS NOT NULL AND ` + satisfies + ` THEN ?2 END
		WHERE job = ?3 AND (state = 'running' OR ` + satisfies + `)`
}()

// acceptResult makes an attempt's result the job's current one.
func acceptResult(t *sqltx.Tx, r *sweep.Result, attempt, job int64) {
	t.Exec("UPDATE job SET result = ? WHERE id = ?", attempt, job)
	result.AddHistory(t, attempt, r.History)
	if r.U.Data != nil {
		result.AddSolution(t, job, r.U)
	}
	result.AddOutputValues(t, job, r.OutputValues)
	t.Exec(finishMembers, string(r.Status), result.ReasonList(r.Reasons), job)
	t.Exec(`UPDATE attempt SET outcome = 'interrupted', reasons = 'interrupted',
		message = 'an earlier attempt gave the result', finished_at = ?
		WHERE job = ? AND outcome = 'running'`, sqltx.Timestamp(time.Now()), job)
}

func timeOrNow(t time.Time) string {
	if t.IsZero() {
		t = time.Now()
	}
	return sqltx.Timestamp(t)
}
