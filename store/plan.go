package store

import (
	"context"
	"database/sql"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Plan counts what running a sweep involves.
type Plan struct {
	sweep.Counts
	Done      int   // jobs that need no computing
	Stopped   int   // jobs that failed or were cancelled in this sweep, and stay so until a rerun
	Memory    int64 // the largest need of a job, in bytes
	Withdrawn int   // unfinished jobs of the same sweep that this run does not name; set by Submit

	// OtherFile is the file from which a sweep of this name was last run, if its path differs, and its text or data too.
	OtherFile string
}

// New returns the number of jobs to compute.
func (p Plan) New() int { return p.Jobs - p.Done - p.Stopped }

// Plan counts a sweep's jobs against the results so far. On a nil DB, every job is new.
func (db *DB) Plan(ctx context.Context, s *sweep.Sweep) (plan Plan, err error) {
	ended := map[string]bool{} // true if done, and false if stopped
	if db != nil {
		other := db.reader.QueryRowContext(ctx, otherFile, s.Name, s.Path, s.Text, sqltx.JSONList(dataHashes(s)))
		if err := other.Scan(&plan.OtherFile); err != nil {
			return plan, err
		}
		err := sqltx.ForEachRow(ctx, db.reader, func(rows *sql.Rows) error {
			var hash string
			var stopped bool
			err := rows.Scan(&hash, &stopped)
			ended[hash] = !stopped
			return err
		}, `SELECT j.hash, ifnull(m.state <> 'done', 0) FROM job j LEFT JOIN sweep s ON s.name = ?2
			LEFT JOIN member m ON m.sweep = s.id AND m.job = j.id
			WHERE ifnull(m.state, 'done') = 'done' AND `+hasAll("?1", "SELECT value AS definition FROM json_each(?5)")+`
				OR m.state = 'cancelled' OR m.state = 'failed' AND s.timeout = ?3 AND s.retries = ?4`,
			s.SaveSolution, s.Name, s.Timeout, s.Retries, definitionList(s.Outputs))
		if err != nil {
			return plan, err
		}
	}
	plan.Counts, err = s.Expand(ctx, func(job sweep.Job) error {
		plan.Memory = max(plan.Memory, memoryFor(job, job.Config.Cost(), s))
		if len(ended) == 0 {
			return nil
		}
		if done, found := ended[job.ID()]; done {
			plan.Done++
		} else if found {
			plan.Stopped++
		}
		return nil
	})
	return plan, err
}

// otherFile selects [Plan.OtherFile], given the name, path, text and data files of a sweep.
const otherFile = `SELECT coalesce((SELECT file FROM sweep s WHERE name = ?1 AND file <> nullif(?2, '') AND (text <> ?3 OR EXISTS (
	SELECT 1 FROM job_file f CROSS JOIN member m ON m.sweep = s.id AND m.job = f.job
	WHERE m.in_file AND f.hash NOT IN (SELECT value FROM json_each(?4))))), '')`
