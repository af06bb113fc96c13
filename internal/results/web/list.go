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
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

const listRows = 50

// configColumns are those of results that say what a job computes.
var configColumns = func() (names []string) {
	for _, p := range sweep.Parameters() {
		if p.Name != "threads" { // which results gives as used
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

// condition returns SQL on results, and its arguments as database/sql wants them.
func (f filter) condition(s store.Summary) (text string, args []any, err error) {
	text, args = "sweep = ?", []any{s.Name}
	if s.FileOnly && !f.All {
		text += " AND in_file"
	}
	and := func(test, value string) { text, args = text+" AND "+test+" ?", append(args, value) }
	switch {
	case slices.ContainsFunc(stateCounts(s), func(c stateCount) bool { return string(c.state) == f.Outcome }):
		and("state =", f.Outcome)
	case f.Outcome != "":
		and("status =", f.Outcome)
	}
	if f.Reason != "" {
		and("message =", f.Reason)
	}
	for rest := strings.TrimSpace(f.With); rest != ""; {
		m := comparison.FindStringSubmatch(rest)
		if m == nil || !slices.Contains(configColumns, strings.ToLower(m[1])) || len(args) > 2*len(configColumns) {
			return "", nil, httpError{http.StatusBadRequest, fmt.Sprintf("Cannot filter by %q. Compare a few parameters with values, as in n>=100 method=newton. They are %s.",
				rest, strings.Join(configColumns, ", "))}
		}
		and(m[1]+" "+m[2], m[3]) // the column's type converts the value
		rest = rest[len(m[0]):]
	}
	return text, args, nil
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

// listJobs reads a page of jobs in the order of an index, as sorting would read them all.
// Of the parameters it shows the problem, n, and those that differ on the page.
func (s *Server) listJobs(r *http.Request, summary store.Summary) (l jobList, err error) {
	l.Filter = filter{r.FormValue("outcome"), r.FormValue("reason"), r.FormValue("with"), r.FormValue("all") != ""}
	if l.Pager, err = newPager(r, listRows); err != nil {
		return l, err
	}
	where, args, err := l.Filter.condition(summary)
	if err != nil {
		return l, err
	}
	const first = 3 // the columns before those shown as they are
	t, err := table.Read(s.db.Query(r.Context(), "SELECT job, status, state, "+strings.Join(configColumns, ", ")+
		", iterations, error_max, seconds, message FROM results WHERE "+where+l.Pager.limit(), args...))
	if err != nil {
		return l, err
	}
	t.Rows = t.Rows[:l.Pager.turn(r, len(t.Rows))]
	for _, row := range t.Rows {
		l.Rows = append(l.Rows, listRow{Job: row[0].Exact(), Outcome: cmp.Or(row[1].Exact(), row[2].Exact())})
	}
	for i := first; i < len(t.Columns); i++ {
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
	for _, status := range []solver.Status{solver.Converged, solver.Diverged, solver.WrongBranch, solver.MaxIterations, solver.Stagnated, solver.LinearFailure} {
		names = append(names, string(status))
	}
	return names
}
