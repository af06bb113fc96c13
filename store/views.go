package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/sweep"
)

// figures are the columns of a result.
var figures = solver.Figures()

// These count the figures of each released format, which have a fixed place in the views. Later ones go last.
const format1Figures, format2Figures = 8, 13

func figureNames(list []solver.Figure) (names []string) {
	for _, f := range list {
		names = append(names, f.Name)
	}
	return names
}

func withOrder(list []solver.Figure) []solver.Figure {
	return slices.DeleteFunc(slices.Clone(list), func(f solver.Figure) bool { return f.Order == "" })
}

// view is part of the public schema. A new column goes last, since scripts may count columns. The
// SQL uses only what every build of SQLite 3.25 has, so that any program can read it.
type view struct{ name, query string }

func views() []view {
	var parameters []string
	for _, p := range sweep.Parameters() {
		parameters = append(parameters, p.Name)
	}
	// Threads was the last parameter of format 1, and has two columns of its own.
	threads := slices.Index(parameters, "threads")
	original, added := parameters[:threads], parameters[threads+1:]
	return []view{
		{"results", resultsView(original, added)},
		{"history", `SELECT j.hash AS job, p.iteration, p.update_norm, p.residual_max, p.lambda, p.inner_iterations
FROM job j JOIN step p ON p.attempt = j.result`},
		{"attempts", `SELECT j.hash AS job, a.number AS attempt, w.name AS worker, a.outcome, a.message, a.started_at, a.finished_at,
  a.id IS j.result AS is_current, a.status` + originalFigures + `, a.threads,
  w.host, w.cpu, w.version, ` + reasonColumns("a.reasons") + `, j.revision` + addedFigures + newFigures + `
FROM attempt a JOIN job j ON j.id = a.job JOIN worker w ON w.id = a.worker`},
		{"convergence", convergenceView(original, added)},
		{"sweeps", `SELECT s.name, coalesce(sum(t.jobs), 0) AS jobs,
  coalesce(sum(t.jobs * (t.state = 'queued')), 0) AS queued,
  coalesce(sum(t.jobs * (t.state = 'running')), 0) AS running,
  coalesce(sum(t.jobs * (t.state = 'done')), 0) AS done,
  coalesce(sum(t.jobs * (t.state = 'failed')), 0) AS failed,
  coalesce(sum(t.jobs * (t.state = 'cancelled')), 0) AS cancelled,
  s.priority, s.submitted_at, s.text, s.overrides, s.file, coalesce(sum(t.jobs * (NOT t.in_file)), 0) AS older
FROM sweep s LEFT JOIN tally t ON t.sweep = s.id
GROUP BY s.id`},
		{"outputs", `SELECT s.name AS sweep, j.hash AS job, o.name, v.value
FROM sweep s JOIN member m ON m.sweep = s.id JOIN job j ON j.id = m.job
JOIN output o ON o.sweep = s.id JOIN output_value v ON v.job = m.job AND v.definition = o.definition
WHERE m.state = 'done'`},
	}
}

// The figures of attempt a, each after a comma: those of format 1 with the times, those of format 2, and the rest.
var (
	originalFigures = columns("a.", figureNames(figures[:format1Figures])) + `,
  a.setup_seconds, a.solve_seconds, a.setup_seconds + a.solve_seconds AS seconds`
	addedFigures = columns("a.", figureNames(figures[format1Figures:format2Figures]))
	newFigures   = columns("a.", figureNames(figures[format2Figures:]))
)

// newFiguresOfMember is newFigures, in which a failed member m has the last bracket that a failed attempt left.
func newFiguresOfMember() string {
	var list strings.Builder
	for _, name := range figureNames(figures[format2Figures:]) {
		if !slices.Contains(result.Bracket, name) {
			list.WriteString(", a." + name)
			continue
		}
		fmt.Fprintf(&list, `,
  CASE m.state WHEN 'failed' THEN (SELECT f.%s FROM attempt f WHERE f.job = m.job AND f.outcome = 'failed' AND f.%[1]s IS NOT NULL
    ORDER BY f.id DESC LIMIT 1) ELSE a.%[1]s END AS %[1]s`, name)
	}
	return list.String()
}

// firstReason is the SQL for the first code of a list.
func firstReason(list string) string {
	return "substr(" + list + ", 1, instr(" + list + " || ' ', ' ') - 1)"
}

func reasonColumns(list string) string { return firstReason(list) + " AS reason, " + list }

// columns continues a list of columns with the names, each after a comma and the prefix.
func columns(prefix string, names []string) string {
	var list strings.Builder
	for _, name := range names {
		list.WriteString(", " + prefix + name)
	}
	return list.String()
}

func resultsView(original, added []string) string {
	return `SELECT s.name AS sweep, j.hash AS job, j.repeat, m.state, m.status, coalesce(m.message, a.message) AS message,
  (SELECT count(*) FROM attempt WHERE attempt.job = m.job) AS attempts,
  (SELECT hash FROM job WHERE job.id = m.rerun_of) AS rerun_of` + columns("j.", original) + `,
  j.h, j.constants, j.definition, j.exclusive` + originalFigures + `,
  coalesce(a.threads, j.threads) AS threads, j.threads AS threads_requested,
  w.name AS worker, w.host, w.cpu, w.version, a.started_at, a.finished_at` + columns("j.", added) + addedFigures + `,
  ` + reasonColumns("m.reasons") + `, j.revision, m.in_file` + newFiguresOfMember() + `
FROM member m
JOIN sweep s ON s.id = m.sweep
JOIN job j ON j.id = m.job
LEFT JOIN attempt a ON a.id = j.result AND m.state = 'done'
LEFT JOIN worker w ON w.id = a.worker`
}

// convergenceView forms series of the converged jobs that differ only in n, or in the limit that
// they did not reach. Since green_m defaults to n, a job with green_m = n joins the others like
// it, unless that green_m also occurs with another n.
func convergenceView(original, added []string) string {
	fixed := slices.DeleteFunc(slices.Clone(original), func(name string) bool {
		return slices.Contains([]string{"n", "cells", "green_m", "max_iterations"}, name)
	})
	first := "sweep" + columns("", fixed) + ", threads_requested, constants, definition"
	last := "revision" + columns("", added)
	series := first + ", " + last
	var errors []string
	var least strings.Builder // of repeated measurements
	for _, f := range withOrder(figures) {
		errors = append(errors, f.Name, result.LogColumn(f))
	}
	for _, name := range slices.Concat(errors, []string{"iterations", "seconds", "u_mean"}) {
		fmt.Fprintf(&least, ", min(%s) AS %[1]s", name)
	}
	return `WITH converged AS (
  SELECT s.name AS sweep, j.hash AS job` + columns("j.", original) + columns("j.", added) + `, j.threads AS threads_requested,
    j.constants, j.definition, j.revision, j.h, j.log_h` + columns("a.", errors) + `,
    a.iterations, a.setup_seconds + a.solve_seconds AS seconds, a.u_mean, m.in_file
  FROM member m JOIN sweep s ON s.id = m.sweep JOIN job j ON j.id = m.job JOIN attempt a ON a.id = j.result
  WHERE m.status = 'converged'
), mesh AS (
  SELECT ` + series + `, green_m, n, cells, h, log_h,
    min(max_iterations) AS max_iterations, min(job) AS job, max(in_file) AS in_file` + least.String() + `
  FROM converged GROUP BY ` + series + `, green_m, n
), marked AS (
  SELECT *, CASE WHEN green_m = n AND count(*) OVER same_m = 1 THEN 0 ELSE green_m END AS series_m
  FROM mesh WINDOW same_m AS (PARTITION BY ` + series + `, green_m)
)
SELECT ` + first + `, green_m, max_iterations, job, n, cells, h` + errorsAndOrders(figures[:format1Figures]) + `,
  ` + last + errorsAndOrders(figures[format1Figures:]) + `, iterations, seconds, u_mean, in_file
FROM marked WINDOW series AS (PARTITION BY ` + series + `, series_m ORDER BY n)`
}

// errorsAndOrders continues the columns of convergence with those of the figures that have an order,
// and then with their orders.
func errorsAndOrders(list []solver.Figure) string {
	list = withOrder(list)
	var orders []string
	for _, f := range list {
		orders = append(orders, fmt.Sprintf("(lag(%s) OVER series - %[1]s) / (lag(log_h) OVER series - log_h) AS %s",
			result.LogColumn(f), f.Order))
	}
	return columns("", figureNames(list)) + columns("\n  ", orders)
}
