// Package lookup holds the queries on single jobs and whole sweeps that the commands, the report
// and the dashboard share. They read the views, except for the few in private_tables.go.
package lookup

import (
	"context"
	"strings"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// Condition is SQL on the view results.
type Condition struct {
	SQL  string
	Args []any // as database/sql wants them
}

// Chosen returns the condition for the jobs that a summary counts, and that meet the user's own, if any.
func Chosen(s store.Summary, where string) Condition {
	c := Condition{"sweep = ?", []any{s.Name}}
	if s.FileOnly {
		c.SQL += " AND in_file"
	}
	if where != "" {
		c.SQL += " AND (" + where + "\n)" // the line break ends any comment
	}
	return c
}

// And adds a comparison with a value. The test is a column and an operator.
func (c *Condition) And(test string, value table.Cell) {
	c.SQL += " AND " + test + " ?"
	c.Args = append(c.Args, value)
}

// Bracketed puts a user's condition in brackets, on one line unless it has a comment.
func Bracketed(where string) string {
	if strings.Contains(where, "--") {
		where += "\n"
	}
	return "(" + where + ")"
}

// WhereWarnings lists the likely slips in a user's condition.
func WhereWarnings(ctx context.Context, db *store.DB, where string) []string {
	return sqlhint.Warnings(ctx, db.Query, "SELECT 1 FROM results WHERE "+where)
}
