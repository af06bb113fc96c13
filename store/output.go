package store

import (
	"context"

	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// OutputNames returns the names of a sweep's outputs, in the order of its file. Their values are in the view outputs.
func (db *DB) OutputNames(ctx context.Context, sweep int64) (names []string, err error) {
	return sqltx.Column[string](ctx, db.reader, "SELECT name FROM output WHERE sweep = ? ORDER BY position", sweep)
}

// setOutputs replaces the outputs that a sweep asks for. The values of the earlier ones stay with their jobs.
func (t *txn) setOutputs(sweepID int64, outputs []sweep.Output) {
	t.Exec("DELETE FROM output WHERE sweep = ?", sweepID)
	for i, o := range outputs {
		t.Exec("INSERT INTO output (sweep, position, name, definition) VALUES (?, ?, ?, ?)", sweepID, i+1, o.Name, o.Definition)
	}
}

// definitionList returns the outputs' definitions as a JSON list.
func definitionList(outputs []sweep.Output) string {
	definitions := make([]string, len(outputs))
	for i, o := range outputs {
		definitions[i] = o.Definition
	}
	return sqltx.JSONList(definitions)
}
