package store

import (
	"context"
	"time"

	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// hasAll is the SQL condition that job j has a result, the solution if that is wanted, and the
// outputs that a query selects.
func hasAll(saveSolution, outputs string) string {
	return "(j.result IS NOT NULL AND (NOT " + saveSolution + " OR EXISTS (SELECT 1 FROM solution WHERE solution.job = j.id)) AND " +
		result.HasOutputs("j.id", outputs) + ")"
}

// Submit stores a sweep and queues its jobs that lack a result or an output; with force, all of
// them. Under a name that exists it keeps the finished jobs, withdraws the unfinished ones that
// the sweep no longer names, and queues failed ones again if the timeout or retries have changed.
// Overrides make no job older.
func (w *Writer) Submit(ctx context.Context, s *sweep.Sweep, force bool) (plan Plan, err error) {
	return w.submit(ctx, s, force, false)
}

// Resubmit is like [Writer.Submit], for a sweep that is being computed. Overrides add to that work, and withdraw none of it.
func (w *Writer) Resubmit(ctx context.Context, s *sweep.Sweep, force bool) (Plan, error) {
	return w.submit(ctx, s, force, true)
}

func (w *Writer) submit(ctx context.Context, s *sweep.Sweep, force, underWay bool) (plan Plan, err error) {
	var ownJobs []string
	if len(s.Set) > 0 {
		ownJobs = jobsWithoutOverrides(ctx, s)
	}
	kept := overriddenIn(s)
	err = w.transact(ctx, func(t *txn) (err error) {
		var newLimits bool
		t.Query("SELECT timeout <> ? OR retries <> ? FROM sweep WHERE name = ?", s.Timeout, s.Retries, s.Name).Scan(&newLimits)
		t.Query(otherFile, s.Name, s.Path, s.Text, sqltx.JSONList(dataHashes(s))).Scan(&plan.OtherFile)
		id := t.putSweep(s)
		kept.keep(id, func(statement string, args ...any) { t.Exec(statement, args...) })

		var named []int64
		var known bool
		t.Query("SELECT EXISTS (SELECT 1 FROM job)").Scan(&known)
		plan.Counts, err = expandToRows(ctx, s, func(r jobRow) error {
			plan.Memory = max(plan.Memory, memoryFor(r.job, r.cost, s))
			named = append(named, t.addJob(r, known))
			if len(s.Set) == 0 {
				ownJobs = append(ownJobs, r.hash)
			}
			return t.Err
		})
		if err != nil {
			return err
		}
		t.setChosen(named)
		t.addFiles(s.Files())

		const unnamed = "sweep = ? AND state <> 'done' AND rerun_of IS NULL AND job NOT IN chosen"
		if underWay && len(s.Set) > 0 {
			t.markInFile(id, s, ownJobs)
			plan.Withdrawn = t.withdraw(unnamed+" AND NOT in_file", id)
		} else {
			plan.Withdrawn = t.withdraw(unnamed, id)
			t.markInFile(id, s, ownJobs)
		}
		plan.Done, plan.Stopped = t.queueChosen(id, s, force, newLimits)
		t.reconcileAttempts()
		return nil
	})
	return plan, err
}

// putSweep stores the settings and outputs of a sweep, in place of those under its name, and returns its row.
func (t *txn) putSweep(s *sweep.Sweep) (id int64) {
	t.Query(`INSERT INTO sweep (name, text, priority, timeout, retries, save_solution, submitted_at, overrides, file, sequence)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT coalesce(max(sequence), 0) + 1 FROM sweep))
		ON CONFLICT (name) DO UPDATE SET text = excluded.text, priority = excluded.priority, timeout = excluded.timeout,
			retries = excluded.retries, save_solution = excluded.save_solution, submitted_at = excluded.submitted_at,
			overrides = excluded.overrides, file = excluded.file, sequence = excluded.sequence
		RETURNING id`, s.Name, s.Text, s.Priority, s.Timeout, s.Retries, s.SaveSolution, sqltx.Timestamp(time.Now()),
		sqltx.JSONList(s.Set), sqltx.NullIfEmpty(s.Path)).Scan(&id)
	t.setOutputs(id, s.Outputs)
	return id
}

// queueChosen makes the chosen jobs members of a sweep, queues those that need computing, and counts the others.
func (t *txn) queueChosen(id int64, s *sweep.Sweep, force, newLimits bool) (done, stopped int) {
	const fromChosen = "FROM sweep s CROSS JOIN chosen c CROSS JOIN job j ON j.id = c.job WHERE s.id = ?1 ON CONFLICT DO NOTHING"
	t.ExecInterruptible(insertMembers+fromChosen, id, nil, nil, true)
	t.ExecInterruptible(requeue+` AND (?4 AND state NOT IN ('queued', 'running') OR ?5 AND state = 'failed'
		OR state = 'done' AND ?6 AND NOT EXISTS (SELECT 1 FROM solution WHERE solution.job = member.job))`,
		id, nil, false, force, newLimits, s.SaveSolution)
	if len(s.Outputs) > 0 { // reruns are shown with the file's jobs, so they need the outputs too
		t.ExecInterruptible(withReruns(chosenJobs)+`UPDATE member SET state = 'queued', status = NULL, reasons = NULL, lost = 0
			WHERE sweep = ?1 AND job IN named AND state = 'done' AND NOT `+result.HasOutputs("member.job", result.OutputsOf("?1")), id)
	}
	t.Query("SELECT sum(state = 'done'), sum(state IN ('failed', 'cancelled')) FROM member WHERE sweep = ? AND job IN chosen",
		id).Scan(&done, &stopped)
	if newLimits { // the jobs that reruns added are not in the file, but are under its limits
		t.ExecInterruptible(withReruns(chosenJobs)+`UPDATE member SET state = 'queued', message = NULL, reasons = NULL, lost = 0
			WHERE sweep = ?1 AND state = 'failed' AND rerun_of IS NOT NULL AND timeout IS NULL AND job IN named`, id)
	}
	return done, stopped
}

// withdraw removes the unfinished members that meet the condition, and counts them. A job that was
// being computed again stays, with its earlier result.
func (t *txn) withdraw(condition string, args ...any) int {
	const earlier = "(SELECT a.status, a.reasons FROM job j JOIN attempt a ON a.id = j.result WHERE j.id = member.job)"
	t.ExecInterruptible("UPDATE member SET state = 'done', message = NULL, (status, reasons) = "+earlier+" WHERE "+condition+
		" AND EXISTS "+earlier, args...)
	return t.ExecInterruptible("DELETE FROM member WHERE "+condition, args...)
}

// requeue queues the chosen jobs of sweep ?1 afresh. Their timeout is ?2 or, if that is NULL,
// the sweep's; with ?3, they keep that of an earlier rerun.
const requeue = `UPDATE member SET state = 'queued', status = NULL, message = NULL, reasons = NULL, lost = 0,
	timeout = coalesce(?2, iif(?3, timeout, NULL))
	WHERE sweep = ?1 AND job IN chosen`

// setChosen puts the jobs in the temporary table chosen, so that one statement can change them all.
func (t *txn) setChosen(jobs []int64) {
	t.Exec("DELETE FROM chosen")
	if len(jobs) > 0 {
		t.ExecInterruptible("INSERT OR IGNORE INTO chosen SELECT value FROM json_each(?)", sqltx.JSONList(jobs))
	}
}

// satisfiesSweep is the SQL condition that job j has all that the stored sweep s wants of it.
var satisfiesSweep = hasAll("s.save_solution", result.OutputsOf("s.id"))

// insertMembers begins a statement that adds jobs j to sweep s, with timeout ?2, rerun_of ?3 and
// in_file ?4. Those that another sweep has computed are done.
var insertMembers = `INSERT INTO member (sweep, job, cost, timeout, rerun_of, in_file, state, status, reasons)
	SELECT s.id, j.id, j.cost, ?2, ?3, ?4, CASE WHEN ` + satisfiesSweep + ` THEN 'done' ELSE 'queued' END,
		CASE WHEN ` + satisfiesSweep + ` THEN (SELECT status FROM attempt WHERE id = j.result) END,
		CASE WHEN ` + satisfiesSweep + ` THEN (SELECT reasons FROM attempt WHERE id = j.result) END `

// reconcileAttempts cancels the running attempts that no sweep is waiting for, and marks a queued
// member as running if its job already has a running attempt.
func (t *txn) reconcileAttempts() {
	t.Exec(`UPDATE attempt SET outcome = 'cancelled', reasons = 'cancelled', finished_at = ? WHERE outcome = 'running'
		AND NOT EXISTS (SELECT 1 FROM member WHERE member.job = attempt.job AND state IN ('queued', 'running'))`, sqltx.Timestamp(time.Now()))
	t.Exec(`UPDATE member INDEXED BY member_by_job SET state = 'running'
		WHERE state = 'queued' AND job IN (SELECT job FROM attempt WHERE outcome = 'running')`)
}
