package lookup

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// The queries of this file ask what no view tells, so they must change with the store's own tables.

// Match is a job whose id starts as the user typed.
type Match struct{ ID, Description string }

// JobsStarting returns the first few jobs whose id has the prefix. They may be in no sweep, and so not in results.
func JobsStarting(ctx context.Context, db *store.DB, prefix string, limit int) (matches []Match, err error) {
	t, err := table.Read(db.Query(ctx, `SELECT hash, problem || ', n = ' || n || ', ' || method FROM job
		WHERE hash >= ?1 AND hash < ?1 || '~' ORDER BY hash LIMIT ?2`, strings.ToLower(prefix), limit))
	for _, row := range t.Rows {
		matches = append(matches, Match{ID: row[0].Exact(), Description: row[1].Exact()})
	}
	return matches, err
}

// configuration returns what a job computes, whether or not it is in a sweep.
func configuration(ctx context.Context, db *store.DB, id string) (Record, error) {
	t, err := table.Read(db.Query(ctx, "SELECT * FROM job WHERE hash = ?", id))
	if err != nil {
		return Record{}, err
	}
	if len(t.Rows) == 0 {
		return Record{}, fmt.Errorf("job %s has been removed", id)
	}
	return Records(t)[0], nil
}

// IsReplaced returns SQL on results for whether a rerun in the sweep has derived other jobs from a job.
func IsReplaced(s store.Summary) string {
	return fmt.Sprintf("job IN (SELECT hash FROM replacement r JOIN job j ON j.id = r.original WHERE r.sweep = %d)", s.ID)
}

func countDerived(ctx context.Context, db *store.DB, s store.Summary) (int, error) {
	t, err := table.Read(db.Query(ctx, "SELECT count(DISTINCT job) FROM replacement WHERE sweep = ?", s.ID))
	if err != nil {
		return 0, err
	}
	return t.Rows[0][0].Int(), nil
}

func hasSolution(ctx context.Context, db *store.DB, id string) (bool, error) {
	t, err := table.Read(db.Query(ctx, "SELECT 1 FROM solution WHERE job = (SELECT id FROM job WHERE hash = ?) LIMIT 1", id))
	return len(t.Rows) > 0, err
}

// sizesQuery estimates what each sweep takes on disk. Solutions and data files are measured.
// The rest is divided among the jobs by the length of their rows: one in job, and one for each iteration.
const sizesQuery = `WITH sized AS MATERIALIZED (
	SELECT j.id, :job_bytes + 2 * length(j.config) + :step_bytes * (SELECT total(iterations) FROM attempt WHERE job = j.id) AS weight,
		(SELECT total(length(data)) FROM solution WHERE job = j.id) AS solution FROM job j
), used AS (
	SELECT m.sweep, sum(NOT m.in_file) AS older, sum(z.solution > 0) AS solutions, total(z.weight) AS weight, total(z.solution) AS solution
	FROM sized z CROSS JOIN member m ON m.job = z.id GROUP BY m.sweep
), files AS MATERIALIZED (
	SELECT hash, total(length(data)) AS bytes FROM file_part GROUP BY hash
)
SELECT v.name, v.jobs, v.queued, v.running, v.done, v.failed, v.cancelled, u.older, u.solutions,
	CAST(u.solution
		+ (SELECT total(bytes) FROM files
			WHERE hash IN (SELECT f.hash FROM job_file f CROSS JOIN member m ON m.sweep = s.id AND m.job = f.job))
		+ u.weight * (SELECT max(:size - total(solution) - (SELECT total(bytes) FROM files), 0) / total(weight) FROM sized)
	AS INTEGER) AS bytes,
	v.submitted_at
FROM used u JOIN sweep s ON s.id = u.sweep JOIN sweeps v ON v.name = s.name ORDER BY s.sequence`

// Sweeps lists the sweeps with their counts and their size on disk, the latest last.
func Sweeps(ctx context.Context, db *store.DB) (table.Table, error) {
	const jobBytes, stepBytes = 500, 40
	var size int64
	for _, file := range []string{db.Path(), db.Path() + "-wal"} {
		if info, err := os.Stat(file); err == nil {
			size += info.Size()
		}
	}
	return table.Read(db.Query(ctx, sizesQuery, sql.Named("job_bytes", jobBytes), sql.Named("step_bytes", stepBytes), sql.Named("size", size)))
}
