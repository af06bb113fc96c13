package store

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
)

// figures are columns of the table attempt. One with an order also has a column for its logarithm,
// since not every build of SQLite can take one.
var figures = solver.Figures()

// format1Figures counts the figures that have a fixed place in the views. Later ones go last.
const format1Figures = 8

func figureNames(list []solver.Figure) (names []string) {
	for _, f := range list {
		names = append(names, f.Name)
	}
	return names
}

func withOrder(list []solver.Figure) []solver.Figure {
	return slices.DeleteFunc(slices.Clone(list), func(f solver.Figure) bool { return f.Order == "" })
}

func logColumn(f solver.Figure) string { return "log_" + f.Name }

// resultColumns are the columns of attempt that only a result fills, in the order of appendResult.
var resultColumns = func() []string {
	names := []string{"status", "setup_seconds", "solve_seconds", "threads"}
	for _, f := range figures {
		names = append(names, f.Name)
		if f.Order != "" {
			names = append(names, logColumn(f))
		}
	}
	return names
}()

// appendResult appends the values of resultColumns.
func appendResult(args []any, r *solver.Result) []any {
	args = append(args, string(r.Status), r.SetupTime.Seconds(), r.SolveTime.Seconds(), r.Threads)
	for _, f := range figures {
		value := f.Value(r)
		args = append(args, finiteOrNaN(value)) // an INTEGER column stores a whole number as an integer
		if f.Order != "" {
			args = append(args, logError(r, value))
		}
	}
	return args
}

// logError returns the logarithm of one of a result's errors, or NaN if no order may be taken from it.
func logError(r *solver.Result, e float64) float64 {
	if slices.Contains(r.Reasons, solver.ReasonErrorAtFloor) {
		return math.NaN()
	}
	return finiteOrNaN(math.Log(e))
}
