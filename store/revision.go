package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// A job's ID includes the numerical revision, and a worker computes only the current one. So a job
// of another revision is never queued: its successor, the same configuration under the current ID, is.

// chooseSuccessors adds to the sweep the successor of each chosen job of another revision, and
// chooses that instead. It counts those that are new to the sweep and have no result.
func (t *txn) chooseSuccessors(sweepID int64, timeout *time.Duration, asRerun bool) (queued int, err error) {
	originals, err := t.originals(sweepID, timeout, solver.Revision)
	if err != nil {
		return 0, err
	}
	for _, o := range originals {
		config, err := sweep.ParseConfig(o.config)
		if err != nil {
			return 0, err
		}
		if asRerun {
			o.rerunOf = &o.id
		}
		id, added := t.addDerived(sweepID, o, config, o.rerunOf)
		const isQueued = "SELECT 1 FROM member WHERE sweep = ? AND job = ? AND state = 'queued'"
		if added > 0 && t.Query(isQueued, sweepID, id).Scan(new(int)) {
			queued++
		}
		t.Exec("DELETE FROM chosen WHERE job = ?", o.id)
		t.Exec("INSERT OR IGNORE INTO chosen VALUES (?)", id)
	}
	return queued, nil
}

// replaceOldJobs withdraws the queued and running jobs of other revisions, and queues their successors.
func (w *Writer) replaceOldJobs(ctx context.Context) error {
	old := map[int64][]int64{} // by sweep
	err := sqltx.ForEachRow(ctx, w.file.Conn(), func(rows *sql.Rows) error {
		var sweepID, job int64
		err := rows.Scan(&sweepID, &job)
		old[sweepID] = append(old[sweepID], job)
		return err
	}, `SELECT m.sweep, m.job FROM member m INDEXED BY member_unfinished CROSS JOIN job j ON j.id = m.job
		WHERE m.state <> 'done' AND m.state IN ('queued', 'running') AND j.revision <> ?`, solver.Revision)
	if err != nil || len(old) == 0 {
		return err
	}
	err = w.transact(ctx, func(t *txn) error {
		for sweepID, jobs := range old {
			t.setChosen(jobs)
			if _, err := t.chooseSuccessors(sweepID, nil, false); err != nil {
				return err
			}
			t.setChosen(jobs)
			t.withdraw("sweep = ? AND job IN chosen", sweepID)
		}
		t.Exec(`UPDATE attempt SET outcome = 'cancelled', reasons = ?, message = 'the numerical revision changed', finished_at = ?
			WHERE outcome = 'running' AND (SELECT revision FROM job WHERE id = attempt.job) <> ?`,
			sweep.ReasonOldRevision, sqltx.Timestamp(time.Now()), solver.Revision)
		t.reconcileAttempts()
		return nil
	})
	if err == nil {
		w.notify("the solver's numerical revision has changed, so the unfinished jobs are queued under new ids; earlier results keep theirs")
	}
	return err
}
