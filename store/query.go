package store

import (
	"context"
	"database/sql"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/store/internal/dbfile"
	"github.com/masweep/masweep/store/internal/sandbox"
)

// Query runs one SQL statement that only reads. Beside SQLite's core functions it has ln, log,
// log10, log2, exp, sqrt, pow, power, floor, ceil, pi and the aggregate median. In place of SQL,
// .tables lists the views, and .schema their columns.
func (db *DB) Query(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	statement, err := sandbox.SoleStatement(sqlhint.Expand(query))
	if err != nil {
		return nil, dbfile.InputErrorf("%w", err)
	}
	rows, err := db.reader.QueryContext(ctx, statement, args...)
	switch {
	case err == nil || ctx.Err() != nil:
		return rows, err
	case dbfile.ErrorContains(err, "not authorized", "because it is a view"):
		return nil, dbfile.InputErrorf("queries are read-only: only SELECT is allowed (%w)", err)
	}
	if hint := sqlhint.Explain(ctx, db.reader.QueryContext, statement, err); hint != "" {
		return nil, dbfile.InputErrorf("SQL: %w; %s", err, hint)
	}
	return nil, dbfile.InputErrorf("SQL: %w", err)
}
