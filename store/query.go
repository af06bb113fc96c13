package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/base/temptable"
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
	run, args, err := db.connectionFor(ctx, args)
	if err != nil {
		return nil, err
	}
	rows, err := run(ctx, statement, args...)
	switch {
	case err == nil || ctx.Err() != nil:
		return rows, err
	case dbfile.ErrorContains(err, "not authorized", "because it is a view"):
		return nil, dbfile.InputErrorf("queries are read-only: only SELECT is allowed (%w)", err)
	}
	if hint := sqlhint.Explain(ctx, run, statement, err); hint != "" {
		return nil, dbfile.InputErrorf("SQL: %w; %s", err, hint)
	}
	return nil, dbfile.InputErrorf("SQL: %w", err)
}

// connectionFor chooses where a query runs: on any connection, unless its first argument is a
// temporary table. It returns the arguments that are left for the SQL.
func (db *DB) connectionFor(ctx context.Context, args []any) (run sqlhint.Query, rest []any, err error) {
	var table *temptable.Table
	if len(args) > 0 {
		table, _ = args[0].(*temptable.Table)
	}
	if table == nil {
		return db.reader.QueryContext, args, nil
	}
	if table.Conn == nil {
		if table.Conn, err = db.reader.Conn(ctx); err != nil {
			return nil, nil, err
		}
		if err := sandbox.WriteTemporary(ctx, table); err != nil {
			table.Close()
			return nil, nil, fmt.Errorf("write %s to a temporary file (TMPDIR names its folder): %w", table.Name, err)
		}
	}
	return table.Conn.QueryContext, args[1:], nil
}
