package store

import (
	"context"
	"database/sql"
	"strings"
)

// Query runs one SQL statement that only reads. Beside SQLite's core functions it has ln, log,
// log10, log2, exp, sqrt, pow, power, floor, ceil, pi and the aggregate median.
func (db *DB) Query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	statement, err := soleStatement(query)
	if err != nil {
		return nil, err
	}
	rows, err := db.reader.QueryContext(ctx, statement, args...)
	switch {
	case err == nil || ctx.Err() != nil:
		return rows, err
	case strings.Contains(err.Error(), "not authorized") || strings.Contains(err.Error(), "because it is a view"):
		return nil, inputErrorf("queries are read-only: only SELECT is allowed (%w)", err)
	case strings.Contains(err.Error(), "no such table"):
		return nil, inputErrorf("%w; the views are results, history, attempts, convergence and sweeps", err)
	}
	return nil, inputErrorf("SQL: %w", err)
}
