package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Filter picks jobs of a sweep. A job must be of one of the kinds that are set, and meet Where.
type Filter struct {
	Unfinished  bool // queued or running
	Failed      bool // failed or cancelled
	Unconverged bool // done, with a status other than converged
	Converged   bool

	Where string // an SQL condition on the columns of results; empty matches every job
}

// Selection holds the jobs that a [Filter] picked.
type Selection struct {
	sweep int64
	jobs  []int64
}

// Len returns the number of jobs.
func (s Selection) Len() int { return len(s.jobs) }

// Select applies a filter to a sweep. Its condition can only read, like any [DB.Query].
func (db *DB) Select(ctx context.Context, sweep Summary, f Filter) (Selection, error) {
	where := strings.TrimRight(f.Where, "; \t\r\n")
	if where == "" {
		where = "1"
	}
	s := Selection{sweep: sweep.ID}
	rows, err := db.Query(ctx, `SELECT id FROM job WHERE hash IN (SELECT job FROM (
		SELECT * FROM results WHERE sweep = ? AND CASE WHEN state IN ('queued', 'running') THEN ?
			WHEN state <> 'done' THEN ? WHEN status <> 'converged' THEN ? ELSE ? END
		) AS results WHERE (`+where+"\n)) ORDER BY id", sweep.Name, f.Unfinished, f.Failed, f.Unconverged, f.Converged)
	if err != nil {
		return s, err
	}
	defer rows.Close()
	for rows.Next() {
		s.jobs = append(s.jobs, 0)
		if err := rows.Scan(&s.jobs[len(s.jobs)-1]); err != nil {
			return s, err
		}
	}
	if err = rows.Err(); err != nil && ctx.Err() == nil {
		err = dbfile.InputErrorf("SQL: %w", err)
	}
	return s, err
}

// Cancel stops those of the jobs that are queued or running, and counts them. A job that another
// sweep awaits is still computed for that one.
func (w *Writer) Cancel(ctx context.Context, s Selection) (cancelled int, err error) {
	err = w.transact(ctx, func(t *txn) error {
		t.setChosen(s.jobs)
		cancelled = t.ExecInterruptible(`UPDATE member SET state = 'cancelled', reasons = 'cancelled', message = 'stopped by the cancel command'
			WHERE sweep = ? AND job IN chosen AND state IN ('queued', 'running')`, s.sweep)
		t.reconcileAttempts()
		return nil
	})
	return cancelled, err
}

// Rerun says how to run jobs again.
type Rerun struct {
	// Set holds changes as for [sweep.ParseChanges]. With any, the selected jobs stay as they
	// are, and their changed configurations join the sweep.
	Set []string

	// Timeout replaces the jobs' own if it is not nil; zero means none.
	Timeout *time.Duration
}

// RerunPlan counts what a rerun did.
type RerunPlan struct {
	Selected int
	Queued   int // to be computed
	Added    int // changed configurations that are new to the sweep
	Done     int // changed configurations that have a result already
}

// Rerun queues those of the jobs that have finished, or their changed configurations. Their
// earlier attempts are kept. A job of another [solver.Revision] stays as it is, and its
// configuration joins the sweep under the current revision's ID.
func (w *Writer) Rerun(ctx context.Context, s Selection, r Rerun) (plan RerunPlan, err error) {
	changes, err := sweep.ParseChanges(r.Set)
	if err != nil {
		return plan, err
	}
	plan.Selected = s.Len()
	images := sweep.NewImages(func(hash string) ([]byte, error) { return w.File(ctx, hash) })
	err = w.transact(ctx, func(t *txn) error {
		t.setChosen(s.jobs)
		if len(r.Set) == 0 {
			var err error
			if plan.Queued, err = t.chooseSuccessors(s.sweep, r.Timeout, true); err != nil {
				return err
			}
			plan.Queued += t.ExecInterruptible(requeue+" AND state NOT IN ('queued', 'running')", s.sweep, r.Timeout, true)
		} else if err := t.derive(s.sweep, changes, images, r.Timeout, &plan); err != nil {
			return err
		}
		t.reconcileAttempts()
		return nil
	})
	return plan, err
}

// original is a job from which a rerun derives others.
type original struct {
	id        int64
	config    string
	repeat    int
	exclusive bool
	timeout   *time.Duration
	rerunOf   *int64
	inFile    bool
}

// originals returns the chosen jobs of a sweep, except those of the given revision.
func (t *txn) originals(sweepID int64, timeout *time.Duration, exceptRevision int) (originals []original, err error) {
	err = sqltx.ForEachRow(t.Ctx, t.Conn, func(rows *sql.Rows) error {
		var o original
		err := rows.Scan(&o.id, &o.config, &o.repeat, &o.exclusive, &o.timeout, &o.rerunOf, &o.inFile)
		originals = append(originals, o)
		return err
	}, `SELECT j.id, j.config, j.repeat, j.exclusive, coalesce(?2, m.timeout), m.rerun_of, m.in_file
		FROM chosen c CROSS JOIN job j ON j.id = c.job CROSS JOIN member m ON m.sweep = ?1 AND m.job = j.id
		WHERE j.revision <> ?3`, sweepID, timeout, exceptRevision)
	return originals, err
}

// addDerived adds a configuration to the sweep as a replacement for the original. It returns
// the job's row, and 1 if it is new to the sweep.
func (t *txn) addDerived(sweepID int64, o original, c sweep.Config, rerunOf *int64) (id int64, added int) {
	id = t.addJob(newJobRow(sweep.Job{Config: c, Repeat: o.repeat, Exclusive: o.exclusive}), true)
	const fromOneJob = "FROM sweep s CROSS JOIN job j WHERE s.id = ?1 AND j.id = ?5 ON CONFLICT DO NOTHING"
	added = t.ExecInterruptible(insertMembers+fromOneJob, sweepID, o.timeout, rerunOf, o.inFile, id)
	if added == 0 && o.inFile { // an older job returns to the file, with its own reruns
		t.Exec(`WITH RECURSIVE named(job) AS (SELECT job FROM member WHERE sweep = ?1 AND job = ?2 AND NOT in_file
				UNION SELECT r.job FROM named CROSS JOIN replacement r ON r.sweep = ?1 AND r.original = named.job)
			UPDATE member SET in_file = 1 WHERE sweep = ?1 AND job IN named`, sweepID, id)
	}
	t.Exec("INSERT INTO replacement SELECT ?1, ?2, ?3 WHERE ?2 <> ?3 ON CONFLICT DO NOTHING", sweepID, id, o.id)
	return id, added
}

// derive adds the changed configurations of the chosen jobs to their sweep.
func (t *txn) derive(sweepID int64, changes sweep.Changes, images *sweep.Images, timeout *time.Duration, plan *RerunPlan) error {
	const noRevision = -1
	originals, err := t.originals(sweepID, timeout, noRevision)
	if err != nil || len(originals) == 0 {
		return err
	}
	err = changes.Check(func(yield func(sweep.Config) bool) {
		for _, o := range originals {
			if config, err := sweep.ParseConfig(o.config); err == nil && !yield(config) {
				return
			}
		}
	})
	if err != nil {
		return err
	}

	var derived []int64
	for _, o := range originals {
		config, err := sweep.ParseConfig(o.config)
		if err != nil {
			return err
		}
		configs, err := changes.ApplyWith(config, images)
		if err != nil {
			return err
		}
		if len(derived)+len(configs) > sweep.DefaultMaxJobs {
			return dbfile.InputErrorf("the rerun would add more than %d jobs; select fewer with --where", sweep.DefaultMaxJobs)
		}
		for _, c := range configs {
			id, added := t.addDerived(sweepID, o, c, &o.id)
			derived = append(derived, id)
			plan.Added += added
		}
		if t.Err != nil || t.Ctx.Err() != nil {
			return nil // transact reports either
		}
	}
	t.ExecInterruptible(returnToFile(namedJobs), sweepID) // an older job's rerun may be one that the file names
	t.setChosen(derived)
	t.ExecInterruptible(requeue+" AND state IN ('failed', 'cancelled')", sweepID, timeout, true)
	t.Query("SELECT sum(state <> 'done'), sum(state = 'done') FROM member WHERE sweep = ? AND job IN chosen",
		sweepID).Scan(&plan.Queued, &plan.Done)
	return nil
}
