package lookup

import (
	"context"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// ListingSQL is a query with which a user can list the jobs.
const ListingSQL = "select job, sweep, problem, n from results"

// List returns some columns of results, in the order of an index, as sorting would read every job.
func List(ctx context.Context, db *store.DB, columns []string, where Condition, w Window) (table.Table, error) {
	return table.Read(db.Query(ctx, "SELECT "+strings.Join(columns, ", ")+" FROM results WHERE "+where.SQL+w.sql(), where.Args...))
}

// Memberships returns a job's row of results in each of its sweeps.
func Memberships(ctx context.Context, db *store.DB, id string) ([]Record, error) {
	t, err := table.Read(db.Query(ctx, "SELECT * FROM results WHERE job = ?", id))
	return Records(t), err
}

// Attempts returns a job's rows of the view attempts, the first first.
func Attempts(ctx context.Context, db *store.DB, id string) ([]Record, error) {
	t, err := table.Read(db.Query(ctx, "SELECT * FROM attempts WHERE job = ? ORDER BY attempt", id))
	return Records(t), err
}

// Field is a value with its name.
type Field struct {
	Name  string
	Value table.Cell
}

func readFields(ctx context.Context, db *store.DB, query, argument string) (fields []Field, err error) {
	t, err := table.Read(db.Query(ctx, query, argument))
	for _, row := range t.Rows {
		fields = append(fields, Field{row[0].Exact(), row[1]})
	}
	return fields, err
}

// Outputs returns the outputs that any of a job's sweeps asks of it.
func Outputs(ctx context.Context, db *store.DB, id string) ([]Field, error) {
	return readFields(ctx, db, "SELECT DISTINCT name, coalesce(value, 'not finite') FROM outputs WHERE job = ?", id)
}

// Members returns what a JSON object holds, such as a job's constants or definition. An empty text holds nothing.
func Members(ctx context.Context, db *store.DB, object string) ([]Field, error) {
	return readFields(ctx, db, "SELECT key, value FROM json_each(nullif(?, ''))", object)
}

// Steps returns some of the iterations of a job's result.
func Steps(ctx context.Context, db *store.DB, id string, w Window) (table.Table, error) {
	return table.Read(db.Query(ctx, `SELECT iteration, update_norm, residual_max, lambda, inner_iterations
		FROM history WHERE job = ? ORDER BY iteration`+w.sql(), id))
}

// SpreadSteps returns the iteration and update_norm of about so many evenly spread steps, with the last.
func SpreadSteps(ctx context.Context, db *store.DB, id string, most int) (table.Table, error) {
	return table.Read(db.Query(ctx, `WITH last(i) AS (SELECT count(*) FROM history WHERE job = ?1)
		SELECT iteration, update_norm FROM last, history
		WHERE job = ?1 AND ((iteration - 1) % (i / ?2 + 1) = 0 OR iteration = i) ORDER BY iteration`, id, most))
}

// Images gives jobs their data files from the database.
func Images(ctx context.Context, db *store.DB) *sweep.Images {
	return sweep.NewImages(func(hash string) ([]byte, error) { return db.File(ctx, hash) })
}

// ColumnOf names the column of results that holds a parameter as it was given.
func ColumnOf(parameter string) string {
	if parameter == "threads" { // which results gives as used
		return "threads_requested"
	}
	return parameter
}
