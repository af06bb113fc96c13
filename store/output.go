package store

import (
	"context"
	"database/sql"

	"github.com/masweep/masweep/sweep"
)

// OutputNames returns the names of a sweep's outputs, in the order of its file. Their values are in the view outputs.
func (db *DB) OutputNames(ctx context.Context, sweep int64) (names []string, err error) {
	err = forEachRow(ctx, db.reader, func(rows *sql.Rows) error {
		names = append(names, "")
		return rows.Scan(&names[len(names)-1])
	}, "SELECT name FROM output WHERE sweep = ? ORDER BY position", sweep)
	return names, err
}

// setOutputs replaces the outputs that a sweep asks for. The values of the earlier ones stay with their jobs.
func (t *txn) setOutputs(sweepID int64, outputs []sweep.Output) {
	t.exec("DELETE FROM output WHERE sweep = ?", sweepID)
	for i, o := range outputs {
		t.exec("INSERT INTO output (sweep, position, name, definition) VALUES (?, ?, ?, ?)", sweepID, i+1, o.Name, o.Definition)
	}
}

func (t *txn) addOutputValues(job int64, values []sweep.OutputValue) {
	for _, v := range values {
		t.exec("INSERT OR REPLACE INTO output_value (job, definition, value) VALUES (?, ?, ?)", job, v.Definition, finiteOrNaN(v.Value))
	}
}

// hasOutputs is the SQL condition that a job has a value for each definition that a query selects.
func hasOutputs(job, definitions string) string {
	return "NOT EXISTS (SELECT 1 FROM (" + definitions + ") o WHERE NOT EXISTS (SELECT 1 FROM output_value v WHERE v.job = " + job + " AND v.definition = o.definition))"
}

// outputsOf is the query for the definitions of a sweep's outputs.
func outputsOf(sweepID string) string {
	return "SELECT definition FROM output WHERE output.wanted AND output.sweep = " + sweepID
}

// definitionList returns the outputs' definitions as a JSON list.
func definitionList(outputs []sweep.Output) string {
	definitions := make([]string, len(outputs))
	for i, o := range outputs {
		definitions[i] = o.Definition
	}
	return jsonList(definitions)
}

// wantedOutputs is the SQL for [Pending.Outputs] of job j. It covers every sweep that awaits the
// job, so that one solve serves them all.
const wantedOutputs = `CASE WHEN EXISTS (SELECT 1 FROM output) THEN (SELECT coalesce(group_concat(definition, char(10)), '') FROM (
	SELECT DISTINCT o.definition FROM member w INDEXED BY member_by_job CROSS JOIN output o ON o.sweep = w.sweep
	WHERE o.wanted AND w.job = j.id AND w.state IN ('queued', 'running'))) ELSE '' END`
