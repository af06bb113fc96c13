package web

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

const listRows = 50

// configColumns are those of results that say what a job computes.
var configColumns = func() (names []string) {
	for _, p := range sweep.Parameters() {
		if lookup.ColumnOf(p.Name) == p.Name {
			names = append(names, p.Name)
		}
	}
	return append(names, "threads_requested", "constants", "repeat")
}()

// filter picks jobs for the list. An empty field picks all.
type filter struct {
	Outcome string // a state or a status
	Reason  string // the whole message
	With    string // as in "n=100 method=newton"
	All     bool   // include the older jobs
}

func (f filter) link(sweep string) string {
	query := url.Values{"name": {sweep}, "outcome": {f.Outcome}}
	if f.Reason != "" {
		query.Set("reason", f.Reason)
	}
	return link("sweep", query) + "#rows"
}

var comparison = regexp.MustCompile(`^\s*(\w+)\s*(<=|>=|!=|=|<|>)\s*([^\s,]+)[\s,]*`)

// condition picks the sweep's jobs that pass the filter.
func (f filter) condition(s store.Summary) (lookup.Condition, error) {
	if f.All {
		s.FileOnly = false
	}
	where := lookup.Chosen(s, "")
	switch {
	case slices.ContainsFunc(stateCounts(s), func(c stateCount) bool { return string(c.state) == f.Outcome }):
		where.And("state =", table.Text(f.Outcome))
	case f.Outcome != "":
		where.And("status =", table.Text(f.Outcome))
	}
	if f.Reason != "" {
		where.And("message =", table.Text(f.Reason))
	}
	mostComparisons := 2 * len(configColumns) // two bounds on each
	for rest := strings.TrimSpace(f.With); rest != ""; {
		m := comparison.FindStringSubmatch(rest)
		if m == nil || !slices.Contains(configColumns, strings.ToLower(m[1])) || len(where.Args) > mostComparisons {
			const help = "Cannot filter by %q. Compare a few parameters with values, as in n>=100 method=newton. They are %s."
			return where, httpError{http.StatusBadRequest, fmt.Sprintf(help, rest, strings.Join(configColumns, ", "))}
		}
		whole, column, operator, value := m[0], m[1], m[2], m[3]
		where.And(column+" "+operator, table.Text(value)) // the column's type converts the value
		rest = rest[len(whole):]
	}
	return where, nil
}

type jobList struct {
	Filter  filter
	Pager   pager
	Columns []listColumn
	Rows    []listRow
}

type listColumn struct {
	Name    string
	Numeric bool
}

type listRow struct {
	Job, Outcome string
	Cells        []table.Cell
}

// listJobs reads a page of jobs. Of the parameters it shows the problem, n, and those that differ on the page.
func (s *Server) listJobs(r *http.Request, summary store.Summary) (l jobList, err error) {
	l.Filter = filter{r.FormValue("outcome"), r.FormValue("reason"), r.FormValue("with"), r.FormValue("all") != ""}
	if l.Pager, err = newPager(r, listRows); err != nil {
		return l, err
	}
	where, err := l.Filter.condition(summary)
	if err != nil {
		return l, err
	}
	heading := []string{"job", "status", "state"} // the other columns are shown as they are
	columns := slices.Concat(heading, configColumns, []string{"iterations", "error_max", "seconds", "message"})
	t, err := lookup.List(r.Context(), s.db, columns, where, l.Pager.window())
	if err != nil {
		return l, err
	}
	t.Rows = t.Rows[:l.Pager.turn(r, len(t.Rows))]
	for _, job := range lookup.Records(t) {
		l.Rows = append(l.Rows, listRow{Job: job.Text("job"), Outcome: cmp.Or(job.Text("status"), job.Text("state"))})
	}
	for i := len(heading); i < len(t.Columns); i++ {
		name := t.Columns[i]
		some := func(test func(table.Cell) bool) bool {
			return slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return test(row[i]) })
		}
		shown := some(func(c table.Cell) bool { return !c.IsNull() })
		if slices.Contains(configColumns, name) && name != "problem" && name != "n" {
			shown = name != "cells" && differs(t, i)
		}
		if !shown {
			continue
		}
		table.Distinguish(t.Rows, i)
		l.Columns = append(l.Columns, listColumn{name, some(table.Cell.IsNumber)})
		for k, row := range t.Rows {
			cell := row[i]
			if verb, rounded := listVerbs[name]; rounded {
				cell = table.Rounded(cell.Number(), verb)
			}
			l.Rows[k].Cells = append(l.Rows[k].Cells, cell)
		}
	}
	return l, nil
}

// differs reports whether a column tells jobs apart, other than by being empty for a whole problem.
func differs(t table.Table, i int) bool {
	problem := slices.Index(t.Columns, "problem")
	return slices.ContainsFunc(t.Rows, func(a []table.Cell) bool {
		return slices.ContainsFunc(t.Rows, func(b []table.Cell) bool {
			return a[i] != b[i] && (a[problem] == b[problem] || !a[i].IsNull() && !b[i].IsNull())
		})
	})
}

var listVerbs = map[string]string{"error_max": "%.3e", "seconds": "%.3g"}

// Outcomes lists what the filter offers.
func (jobList) Outcomes() (names []string) {
	for _, c := range stateCounts(store.Summary{}) {
		names = append(names, string(c.state))
	}
	names = append(names, string(solver.Converged))
	for _, status := range study.Unconverged {
		names = append(names, string(status))
	}
	return names
}
