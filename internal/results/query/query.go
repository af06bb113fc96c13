// Package query runs a user's SQL on the database's views, and on the view study, which it makes if the SQL needs it.
package query

import (
	"context"
	"database/sql"
	"slices"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/base/temptable"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/store"
)

// Options say what the view study holds.
type Options struct {
	Sweep string // its name; empty for the latest
	All   bool   // include the older jobs
}

// A Result holds a statement's rows. It must be closed before the database.
type Result struct {
	Rows     *sql.Rows
	Warnings []string

	db    *store.DB
	study *temptable.Table
}

// Run starts one statement. It makes study only if SQLite misses a table of that name, so that the
// user's own table, view or common table expression comes first.
func Run(ctx context.Context, db *store.DB, statement string, o Options) (*Result, error) {
	r := &Result{db: db}
	var err error
	r.Rows, err = r.query(ctx, statement) //nolint:rowserrcheck // the caller reads them
	if sqlhint.LacksStudy(err) {
		r.study, err = loadStudy(ctx, db, statement, o)
		if err != nil {
			return nil, err
		}
		r.Rows, err = r.query(ctx, statement) //nolint:rowserrcheck // as above
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	r.Warnings = sqlhint.Warnings(ctx, r.query, statement)
	return r, nil
}

// ReadsStudy reports whether the view study was made for the statement.
func (r *Result) ReadsStudy() bool { return r.study != nil }

// Close releases the rows and the view.
func (r *Result) Close() {
	if r.Rows != nil {
		r.Rows.Close()
	}
	if r.study != nil {
		r.study.Close()
	}
}

func (r *Result) query(ctx context.Context, statement string, args ...any) (*sql.Rows, error) {
	if r.study != nil {
		args = append([]any{r.study}, args...)
	}
	return r.db.Query(ctx, statement, args...)
}

// loadStudy fills those columns of study that the statement may read.
func loadStudy(ctx context.Context, db *store.DB, statement string, o Options) (*temptable.Table, error) {
	summary, err := db.Sweep(ctx, o.Sweep)
	if err != nil {
		return nil, err
	}
	view, err := study.LoadView(ctx, db, summary, o.All, sqlhint.MayRead(statement))
	if err != nil {
		return nil, err
	}
	t := &temptable.Table{Name: sqlhint.Study, Columns: view.Names}
	// Many columns are empty in any one sweep, and even a NULL takes time to write.
	columns := slices.DeleteFunc(view.Sheet.Columns, func(c table.Column) bool {
		return c.Name != "n" && !c.Any(view.Sheet.Rows, func(cell table.Cell) bool { return !cell.IsNull() })
	})
	for _, c := range columns {
		t.Filled = append(t.Filled, c.Name)
	}
	t.Rows = func(yield func([]any) bool) {
		row := make([]any, len(t.Filled))
		for k := range view.Sheet.Rows {
			for i, c := range columns {
				row[i] = sqlValue(c.Cell(k))
			}
			if !yield(row) {
				return
			}
		}
	}
	return t, nil
}

// sqlValue keeps an integer an integer, as it is in the other views.
func sqlValue(c table.Cell) any {
	if c == table.Int(c.Int()) {
		return int64(c.Int())
	}
	value, _ := c.Value() // it never fails
	return value
}
