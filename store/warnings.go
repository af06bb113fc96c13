package store

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// Warning counts the jobs of a sweep whose results carry one reason.
type Warning struct {
	Reason    solver.Reason
	Jobs      int
	Converged int // of Jobs

	// Job is the ID of one of them, converged if any is, and Message is its whole message.
	Job, Message string
}

// Warnings groups a sweep's done jobs by reason, the commonest first. A job counts under each of
// its reasons. The cost does not depend on the number of jobs.
func (db *DB) Warnings(ctx context.Context, sweep int64) ([]Warning, error) {
	return db.WarningsOf(ctx, Summary{ID: sweep})
}

// WarningsOf is [DB.Warnings] for the jobs that s counts, so it leaves out the older ones after [Summary.InFile].
func (db *DB) WarningsOf(ctx context.Context, s Summary) (warnings []Warning, err error) {
	// The first row with a reason gives its example, so converged jobs with few reasons come first.
	err = sqltx.ForEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		var reasons string
		var group Warning
		if err := rows.Scan(&reasons, &group.Jobs, &group.Converged, &group.Job, &group.Message); err != nil {
			return err
		}
		for code := range strings.FieldsSeq(reasons) {
			group.Reason = solver.Reason(code)
			if i := slices.IndexFunc(warnings, func(w Warning) bool { return w.Reason == group.Reason }); i >= 0 {
				warnings[i].Jobs += group.Jobs
				warnings[i].Converged += group.Converged
			} else {
				warnings = append(warnings, group)
			}
		}
		return nil
	}, `SELECT t.reasons, t.jobs, iif(t.status = 'converged', t.jobs, 0), j.hash, coalesce(a.message, '')
		FROM tally t CROSS JOIN job j ON j.id = (SELECT job FROM member INDEXED BY member_by_reasons
			WHERE sweep = t.sweep AND reasons = t.reasons AND status = t.status AND in_file = t.in_file AND state = 'done'
			AND reasons IS NOT NULL LIMIT 1)
		LEFT JOIN attempt a ON a.id = j.result
		WHERE t.sweep = ? AND t.state = 'done' AND t.reasons <> '' AND t.jobs > 0 AND (t.in_file OR NOT ?)
		ORDER BY t.status <> 'converged', length(t.reasons) - length(replace(t.reasons, ' ', '')), t.reasons, t.status, NOT t.in_file`,
		s.ID, s.FileOnly)
	slices.SortFunc(warnings, func(a, b Warning) int { return cmp.Or(b.Jobs-a.Jobs, cmp.Compare(a.Reason, b.Reason)) })
	return warnings, err
}
