// Package report turns a sweep's results into tables for people.
package report

import (
	"context"
	"slices"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// Overview tabulates a sweep's first results against the parameters that vary among them.
func Overview(ctx context.Context, db *store.DB, sweep string) (table.Table, error) {
	const parameters, figures = "problem, method, linear, guess, guess_c, l, eta, constants", "n, status, iterations, error_max, seconds"
	rows, err := db.Query(ctx, "SELECT * FROM (SELECT "+parameters+", "+figures+" FROM results WHERE sweep = ? LIMIT 40) ORDER BY "+parameters+", n", sweep)
	if err != nil {
		return table.Table{}, err
	}
	t, err := table.Read(rows)
	for i := slices.Index(t.Columns, "n") - 1; i >= 0; i-- {
		if !slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[i] != t.Rows[0][i] }) {
			t.Columns = slices.Delete(t.Columns, i, i+1)
			for k := range t.Rows {
				t.Rows[k] = slices.Delete(t.Rows[k], i, i+1)
			}
		}
	}
	return t, err
}
