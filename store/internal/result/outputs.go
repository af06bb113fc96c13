package result

import (
	"github.com/masweep/masweep/store/internal/sqltx"
	"github.com/masweep/masweep/sweep"
)

// AddOutputValues stores the values of a job's outputs.
func AddOutputValues(t *sqltx.Tx, job int64, values []sweep.OutputValue) {
	for _, v := range values {
		t.Exec("INSERT OR REPLACE INTO output_value (job, definition, value) VALUES (?, ?, ?)", job, v.Definition, sqltx.FiniteOrNaN(v.Value))
	}
}

// HasOutputs is the SQL condition that a job has a value for each definition that a query selects.
func HasOutputs(job, definitions string) string {
	value := "SELECT 1 FROM output_value v WHERE v.job = " + job + " AND v.definition = o.definition"
	return "NOT EXISTS (SELECT 1 FROM (" + definitions + ") o WHERE NOT EXISTS (" + value + "))"
}

// OutputsOf is the query for the definitions of a sweep's outputs.
func OutputsOf(sweepID string) string {
	return "SELECT definition FROM output WHERE output.wanted AND output.sweep = " + sweepID
}
