package store

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// Outcome says whether an attempt is running, or how it ended.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Outcome string

// The outcomes. The attempts view also shows "cancelled", which only [Writer.Cancel] and
// [Writer.Submit] cause.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
const (
	OutcomeRunning     Outcome = "running"
	OutcomeDone        Outcome = "done"        // it gave a result
	OutcomeFailed      Outcome = "failed"      // a timeout, a panic or bad data; the job is not retried
	OutcomeLost        Outcome = "lost"        // its worker fell silent; this uses up a retry
	OutcomeInterrupted Outcome = "interrupted" // handed back, or cut short by an outage; this uses up none
)

// Worker identifies one run of a worker program.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
type Worker struct{ Name, Host, CPU, Version string }

// Attempt reports the start or the end of one try at a job.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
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
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Record(ctx context.Context, attempts []Attempt) error {
	return w.transact(ctx, func(t *txn) error {
		workers := map[string]int64{}
		for i := range attempts {
			a := &attempts[i]
			if workers[a.Worker.Name] == 0 {
				workers[a.Worker.Name] = t.addWorker(a.Worker)
			}
			t.record(a, workers[a.Worker.Name])
		}
		return nil
	})
}

func (t *txn) addWorker(w Worker) (id int64) {
	if !t.query("SELECT id FROM worker WHERE name = ?", w.Name).scan(&id) {
		_, id = t.exec("INSERT INTO worker (name, host, cpu, version) VALUES (?, ?, ?, ?)", w.Name, w.Host, w.CPU, w.Version)
	}
	return id
}

func (t *txn) record(a *Attempt, worker int64) {
	var job, id int64
	var before Outcome
	t.query(`SELECT j.id, coalesce(a.id, 0), coalesce(a.outcome, '') FROM job j LEFT JOIN attempt a ON a.job = j.id AND a.ticket = CAST(? AS INTEGER)
		WHERE j.hash = CAST(? AS TEXT) AND EXISTS (SELECT 1 FROM member WHERE job = j.id AND (state = 'queued' OR state = 'running'))`,
		a.Ticket, a.Job).scan(&job, &id, &before)
	resumed := before == OutcomeInterrupted && (a.Outcome == OutcomeDone || a.Outcome == OutcomeRunning)
	if job == 0 || before != "" && before != OutcomeRunning && !resumed {
		return
	}
	id = t.putAttempt(a, id, job, worker)

	switch a.Outcome {
	case OutcomeRunning:
		t.exec("UPDATE member SET state = 'running' WHERE job = ? AND state = 'queued'", job)
		return
	case OutcomeDone:
		t.acceptResult(&a.Result, id, job)
		return
	case OutcomeFailed:
		t.exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ? AND state IN ('queued', 'running')",
			a.Message, a.reasons(), a.Sweep, job)
	case OutcomeLost:
		var lost, retries int
		t.query(`UPDATE member SET lost = lost + 1 WHERE sweep = ? AND job = ? AND state IN ('queued', 'running')
			RETURNING lost, (SELECT retries FROM sweep WHERE id = member.sweep)`, a.Sweep, job).scan(&lost, &retries)
		if a.Alone && lost > retries {
			t.exec("UPDATE member SET state = 'failed', message = ?, reasons = ? WHERE sweep = ? AND job = ?",
				fmt.Sprintf("too many lost attempts (%d, with retries: %d): its worker died or fell silent each time, the last time running nothing else, so the job may be what kills it; check the memory it needs", lost, retries),
				sweep.ReasonLost, a.Sweep, job)
		}
	}
	t.exec(`UPDATE member SET state = 'queued' WHERE job = ?1 AND state = 'running'
		AND NOT EXISTS (SELECT 1 FROM attempt WHERE job = ?1 AND outcome = 'running')`, job)
}

// reasons returns the attempt's codes as they are stored.
func (a *Attempt) reasons() sql.NullString {
	byOutcome := a.Reason == "" || cause.Is(a.Reason)
	switch {
	case a.Outcome == OutcomeDone:
		return reasonList(a.Result.Reasons)
	case byOutcome && a.Outcome == OutcomeLost:
		return nullIfEmpty(string(sweep.ReasonLost))
	case byOutcome && a.Outcome == OutcomeInterrupted:
		return nullIfEmpty(string(sweep.ReasonInterrupted))
	}
	return nullIfEmpty(string(a.Reason))
}

// cause returns the code that only a later coordinator reads.
func (a *Attempt) cause() sql.NullString {
	return sql.NullString{String: string(a.Reason), Valid: cause.Is(a.Reason)}
}

// attemptColumns are written both when an attempt's row is inserted and when it is updated.
var attemptColumns = append([]string{"outcome", "message", "finished_at", "reasons", "cause"}, resultColumns...)

var (
	insertAttempt = "INSERT INTO attempt (" + strings.Join(attemptColumns, ", ") + ", started_at, ticket, sweep, worker, job, number) VALUES (" +
		placeholders(len(attemptColumns)+5) + ", (SELECT count(*) + 1 FROM attempt WHERE job = ?))"
	updateAttempt = "UPDATE attempt SET (" + strings.Join(attemptColumns, ", ") + ", started_at) = (" +
		placeholders(len(attemptColumns)) + ", iif(?, started_at, ?)) WHERE id = ?"
)

func placeholders(count int) string { return "?" + strings.Repeat(", ?", count-1) }

// putAttempt writes the attempt's row, which is new if id is 0, and returns its id.
func (t *txn) putAttempt(a *Attempt, id, job, worker int64) int64 {
	r := &a.Result
	var finished sql.NullString
	if a.Outcome != OutcomeRunning {
		finished = nullIfEmpty(timeOrNow(r.Finished))
	}
	args := append(make([]any, 0, len(attemptColumns)+6), a.Outcome, nullIfEmpty(a.Message), finished, a.reasons(), a.cause())
	if a.Outcome == OutcomeDone {
		args[1] = nullIfEmpty(r.Message)
		args = appendResult(args, &r.Result)
	} else {
		args = append(args, make([]any, len(resultColumns))...)
	}
	if id == 0 {
		_, id = t.exec(insertAttempt, append(args, timeOrNow(r.Started), a.Ticket, a.Sweep, worker, job, job)...)
		return id
	}
	t.exec(updateAttempt, append(args, r.Started.IsZero(), timestamp(r.Started), id)...)
	return id
}

// finishMembers gives the members of job ?3 the status ?1 and the reasons ?2. One whose sweep wants
// a solution or an output that the job still lacks is queued again if it was running.
var finishMembers = func() string {
	satisfies := `(state = 'done' OR (NOT (SELECT save_solution FROM sweep WHERE id = member.sweep)
		OR EXISTS (SELECT 1 FROM solution WHERE solution.job = member.job)) AND ` + hasOutputs("member.job", outputsOf("member.sweep")) + ")"
	return `UPDATE member SET state = iif(` + satisfies + `, 'done', 'queued'), status = iif(` + satisfies + `, ?1, NULL), message = NULL,
		reasons = CASE WHEN ?2 IS NOT NULL AND ` + satisfies + ` THEN ?2 END
		WHERE job = ?3 AND (state = 'running' OR ` + satisfies + `)`
}()

// acceptResult makes an attempt's result the job's current one.
func (t *txn) acceptResult(r *sweep.Result, attempt, job int64) {
	t.exec("UPDATE job SET result = ? WHERE id = ?", attempt, job)
	t.addHistory(attempt, r.History)
	if r.U.Data != nil {
		t.addSolution(job, r.U)
	}
	t.addOutputValues(job, r.OutputValues)
	t.exec(finishMembers, string(r.Status), reasonList(r.Reasons), job)
	t.exec(`UPDATE attempt SET outcome = 'interrupted', reasons = 'interrupted', message = 'an earlier attempt gave the result', finished_at = ?
		WHERE job = ? AND outcome = 'running'`, timestamp(time.Now()), job)
}

// insertSteps[k] inserts k+1 rows: most of a statement's cost is per call.
var insertSteps = func() (statements [32]string) {
	for k := range statements {
		rows := make([]string, k+1)
		for i := range rows {
			rows[i] = fmt.Sprintf("(?1, ?2 + %d, ?, ?, ?, ?)", i+1)
		}
		statements[k] = "INSERT INTO step VALUES " + strings.Join(rows, ", ")
	}
	return statements
}()

func (t *txn) addHistory(attempt int64, history []solver.Step) {
	for done := 0; done < len(history); done += len(insertSteps) {
		steps := history[done:min(done+len(insertSteps), len(history))]
		args := append(make([]any, 0, 2+4*len(steps)), attempt, int64(done))
		for _, s := range steps {
			args = append(args, finiteOrNaN(s.UpdateNorm), finiteOrNaN(s.ResidualMax), finiteOrNaN(s.Lambda), int64(s.InnerIterations))
		}
		t.exec(insertSteps[len(steps)-1], args...)
	}
}

// finiteOrNaN turns an infinity into NaN, which SQLite stores as NULL.
func finiteOrNaN(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

func timeOrNow(t time.Time) string {
	if t.IsZero() {
		t = time.Now()
	}
	return timestamp(t)
}

// Endings counts the job's attempts since its last result that ended with this message, or code of its cause.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Endings(ctx context.Context, job, ending string) (count int, err error) {
	t := &txn{w: w, ctx: ctx}
	t.query(`SELECT count(*) FROM job j JOIN attempt a ON a.job = j.id
		WHERE j.hash = ? AND ? IN (a.cause, a.message) AND a.id > coalesce(j.result, 0)`, job, ending).scan(&count)
	return count, t.err
}

// Unfinished returns the attempts that are recorded as running.
//
// Deprecated: This is internal to the coordinator. It keeps working, but other programs should not use it.
func (w *Writer) Unfinished(ctx context.Context) (attempts []Attempt, err error) {
	err = forEachRow(ctx, w.conn, func(rows *sql.Rows) error {
		a := Attempt{Outcome: OutcomeRunning}
		err := rows.Scan(&a.Job, &a.Ticket, &a.Sweep, &a.Worker.Name, &a.Worker.Host, &a.Worker.CPU, &a.Worker.Version)
		attempts = append(attempts, a)
		return err
	}, `SELECT j.hash, a.ticket, a.sweep, w.name, w.host, w.cpu, w.version
		FROM attempt a INDEXED BY attempt_running CROSS JOIN job j ON j.id = a.job CROSS JOIN worker w ON w.id = a.worker WHERE a.outcome = 'running'`)
	return attempts, err
}
