package web

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/store"
)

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
func (f filter) condition(ctx context.Context, db *store.DB, s store.Summary) (lookup.Condition, error) {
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
	mostComparisons := 2 * len(filterColumns) // two bounds on each
	for rest, made := strings.TrimSpace(f.With), 0; rest != ""; made++ {
		m := comparison.FindStringSubmatch(rest)
		if m == nil || made == mostComparisons {
			return where, cannotFilter(rest)
		}
		whole, name, operator, value := m[0], strings.ToLower(m[1]), m[2], table.Text(m[3])
		constant := "CAST(constants ->> '" + name + "' AS REAL)" // the type of a cast or a column converts the value
		if slices.Contains(filterColumns, name) {
			// As in a table, a constant wins over a parameter of its name.
			where.SQL += fmt.Sprintf(" AND coalesce(%[1]s %[3]s ?, %[2]s %[3]s ?)", constant, name, operator)
			where.Args = append(where.Args, value, value)
		} else {
			having := lookup.Chosen(s, constant+" IS NOT NULL")
			jobs, err := lookup.List(ctx, db, []string{"job"}, having, lookup.Window{Rows: 1})
			if err != nil {
				return where, err
			}
			if len(jobs.Rows) == 0 {
				return where, cannotFilter(rest)
			}
			where.And(constant+" "+operator, value)
		}
		rest = rest[len(whole):]
	}
	return where, nil
}

var filterColumns = append(slices.Clone(configColumns), "h")

func cannotFilter(text string) error {
	const help = "Cannot filter by %q. Compare a few parameters with values, as in n>=100 method=newton. They are your constants and %s."
	return httpError{http.StatusBadRequest, fmt.Sprintf(help, text, strings.Join(filterColumns, ", "))}
}
