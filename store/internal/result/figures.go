// Package result declares how a job's result lies in the tables: its figures, reasons, history, solution and outputs.
package result

import (
	"database/sql"
	"math"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// figures are columns of the table attempt. One with an order also has a column for its logarithm,
// since not every build of SQLite can take one.
var figures = solver.Figures()

// LogColumn names the column for the logarithm of a figure.
func LogColumn(f solver.Figure) string { return "log_" + f.Name }

// Columns are the columns of attempt that only a result fills, in the order of AppendValues.
var Columns = func() []string {
	names := []string{"status", "setup_seconds", "solve_seconds", "threads"}
	for _, f := range figures {
		names = append(names, f.Name)
		if f.Order != "" {
			names = append(names, LogColumn(f))
		}
	}
	return names
}()

// AppendValues appends the values of Columns.
func AppendValues(args []any, r *solver.Result) []any {
	args = append(args, string(r.Status), r.SetupTime.Seconds(), r.SolveTime.Seconds(), r.Threads)
	for _, f := range figures {
		value := f.Value(r)
		args = append(args, sqltx.FiniteOrNaN(value)) // an INTEGER column stores a whole number as an integer
		if f.Order != "" {
			args = append(args, logError(r, value))
		}
	}
	return args
}

// Bracket names the figures that hold at any iterate, which an attempt that timed out may have too.
var Bracket = []string{"wasserstein_low", "wasserstein_high"}

// AppendUnfinished appends the values of Columns for an attempt without a result. All are NULL but its bracket, if it has one.
func AppendUnfinished(args []any, r *solver.Result) []any {
	values := make([]any, len(Columns))
	for _, f := range figures {
		if slices.Contains(Bracket, f.Name) {
			values[slices.Index(Columns, f.Name)] = sqltx.FiniteOrNaN(f.Value(r))
		}
	}
	return append(args, values...)
}

// logError returns the logarithm of one of a result's errors, or NaN if no order may be taken from it.
func logError(r *solver.Result, e float64) float64 {
	if slices.Contains(r.Reasons, solver.ReasonErrorAtFloor) {
		return math.NaN()
	}
	return sqltx.FiniteOrNaN(math.Log(e))
}

// ReasonList is how reasons are stored: separated by spaces, or NULL if there is none.
func ReasonList(reasons []solver.Reason) sql.NullString {
	codes := make([]string, len(reasons))
	for i, reason := range reasons {
		codes[i] = string(reason)
	}
	return sqltx.NullIfEmpty(strings.Join(codes, " "))
}
