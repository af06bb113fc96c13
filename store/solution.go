package store

import (
	"context"
	"fmt"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// Solution returns a job's saved solution, and false if it has none.
func (db *DB) Solution(ctx context.Context, job string) (solver.Field, bool, error) {
	return result.ReadSolution(ctx, db.reader, job)
}

// Saved returns, in order, the IDs of a sweep's jobs that are done and have a saved solution.
func (db *DB) Saved(ctx context.Context, sweep int64) (jobs []string, err error) {
	return sqltx.Column[string](ctx, db.reader, `SELECT j.hash FROM solution s
		CROSS JOIN member m ON m.sweep = ? AND m.job = s.job CROSS JOIN job j ON j.id = s.job
		WHERE s.part = 0 AND m.state = 'done' ORDER BY 1`, sweep)
}

// Config returns what a job computes.
func (db *DB) Config(ctx context.Context, job string) (sweep.Config, error) {
	var text string
	if err := db.reader.QueryRowContext(ctx, "SELECT config FROM job WHERE hash = ?", job).Scan(&text); err != nil {
		return sweep.Config{}, fmt.Errorf("find job %q: %w", job, err)
	}
	return sweep.ParseConfig(text)
}
