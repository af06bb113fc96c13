package store

import (
	"context"
	"database/sql"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Summary counts a sweep's jobs.
type Summary struct {
	ID       int64
	Name     string
	Priority int
	File     string // the absolute path from which it was last run, if that is known

	Queued, Running, Done, Failed, Cancelled int

	Statuses map[solver.Status]int // of the jobs that are done

	// Estimated seconds on one core, of all jobs and of those queued or running.
	Work, WorkLeft float64

	// Older counts the jobs that neither the sweep's file as last run, nor a rerun of one of its
	// jobs, names. The other counts include them, unless FileOnly is set.
	Older    int
	FileOnly bool

	inFile *Summary
}

// InFile returns the summary of the sweep's file as it stands, with its reruns and without the older jobs.
func (s Summary) InFile() Summary {
	if s.inFile != nil {
		older := s.Older
		s = *s.inFile
		s.Older = older
	}
	s.FileOnly = true
	return s
}

// Jobs returns the number of jobs in the sweep.
func (s Summary) Jobs() int { return s.Left() + s.Done + s.Failed + s.Cancelled }

// Left returns the number of jobs that are queued or running.
func (s Summary) Left() int { return s.Queued + s.Running }

// Sweeps summarises every sweep, the latest last. Its cost does not depend on the number of jobs.
func (db *DB) Sweeps(ctx context.Context) (sweeps []Summary, err error) {
	err = sqltx.ForEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		next := Summary{Statuses: map[solver.Status]int{}}
		var state State
		var status solver.Status
		var jobs int
		var cost float64
		var inFile bool
		if err := rows.Scan(&next.ID, &next.Name, &next.Priority, &next.File, &state, &status, &jobs, &cost, &inFile); err != nil {
			return err
		}
		if len(sweeps) == 0 || sweeps[len(sweeps)-1].ID != next.ID {
			next.inFile = &Summary{ID: next.ID, Name: next.Name, Priority: next.Priority, File: next.File, Statuses: map[solver.Status]int{}}
			sweeps = append(sweeps, next)
		}
		s := &sweeps[len(sweeps)-1]
		s.add(state, status, jobs, cost)
		if inFile {
			s.inFile.add(state, status, jobs, cost)
		} else {
			s.Older += jobs
		}
		return nil
	}, `SELECT s.id, s.name, s.priority, coalesce(s.file, ''), t.state, t.status, t.jobs, t.cost, t.in_file
		FROM sweep s JOIN tally t ON t.sweep = s.id WHERE t.jobs > 0 ORDER BY s.sequence`)
	return sweeps, err
}

func (s *Summary) add(state State, status solver.Status, jobs int, cost float64) {
	s.Work += cost
	switch state {
	case Queued:
		s.Queued += jobs
		s.WorkLeft += cost
	case Running:
		s.Running += jobs
		s.WorkLeft += cost
	case Done:
		s.Done += jobs
		s.Statuses[status] += jobs
	case Failed:
		s.Failed += jobs
	case Cancelled:
		s.Cancelled += jobs
	}
}

// suggestedSweeps is how many names the error for an unknown sweep lists.
const suggestedSweeps = 10

// Sweep summarises the named sweep, or the latest if name is empty.
func (db *DB) Sweep(ctx context.Context, name string) (Summary, error) {
	sweeps, err := db.Sweeps(ctx)
	if err != nil {
		return Summary{}, err
	}
	if len(sweeps) == 0 {
		return Summary{}, dbfile.InputErrorf("%s holds no sweep yet", db.Path())
	}
	var latest []string
	for i := len(sweeps) - 1; i >= 0; i-- {
		if name == "" || sweeps[i].Name == name {
			return sweeps[i], nil
		}
		if len(latest) < suggestedSweeps {
			latest = append(latest, strconv.Quote(sweeps[i].Name))
		}
	}
	return Summary{}, dbfile.InputErrorf("there is no sweep named %q; the latest are %s", name, strings.Join(latest, ", "))
}

// Failure is one reason for which jobs of a sweep failed or were cancelled.
type Failure struct {
	State    State
	Message  string
	Jobs     int
	Replaced int           // those of Jobs for which a rerun with changed parameters is done
	Reason   solver.Reason // the code for Message
}

// Failures groups a sweep's failed and cancelled jobs by reason, the commonest first.
func (db *DB) Failures(ctx context.Context, sweep int64) ([]Failure, error) {
	return db.FailuresOf(ctx, Summary{ID: sweep})
}

// FailuresOf is [DB.Failures] for the jobs that s counts, so it leaves out the older ones after [Summary.InFile].
func (db *DB) FailuresOf(ctx context.Context, s Summary) (failures []Failure, err error) {
	err = sqltx.ForEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		var f Failure
		err := rows.Scan(&f.State, &f.Message, &f.Jobs, &f.Replaced, &f.Reason)
		failures = append(failures, f)
		return err
	}, `WITH RECURSIVE replaced(job) AS (
			SELECT original FROM replacement CROSS JOIN member USING (sweep, job) WHERE sweep = ?1 AND state = 'done'
			UNION SELECT original FROM replaced CROSS JOIN replacement r ON r.sweep = ?1 AND r.job = replaced.job)
		SELECT state, message, count(*), sum(job IN replaced), coalesce(max(reasons), '') FROM member INDEXED BY member_unfinished
		WHERE sweep = ?1 AND state <> 'done' AND state IN ('failed', 'cancelled') AND (in_file OR NOT ?2) GROUP BY 1, 2 ORDER BY 3 DESC, 2`,
		s.ID, s.FileOnly)
	return failures, err
}
