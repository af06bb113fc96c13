package web

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"html/template"
	"net/http"
	"os/exec"
	"time"

	"github.com/dustin/go-humanize"
)

const (
	maxQueries   = 2
	maxFormBytes = 256 << 10

	// killDelay is how long after its time limit a query's process is killed, in case it cannot stop itself.
	killDelay = 3 * time.Second
)

type sqlPage struct {
	Query, Limits string
	Error         error
	Ran           bool
	Rows          int
	Truncated     string
	Warnings      []string
	Table         template.HTML
}

var limitsText = fmt.Sprintf(
	"One read-only statement, for up to %v and %s of memory; %d at a time. A page shows up to %s rows or %s, and CSV %s rows or %s.",
	queryTimeout, humanize.IBytes(queryMemory), maxQueries,
	number(pageLimit.rows), humanize.IBytes(uint64(pageLimit.bytes)), number(csvLimit.rows), humanize.IBytes(uint64(csvLimit.bytes)))

// sql shows the box and, for a POST, runs its query.
func (s *Server) sql(w http.ResponseWriter, r *http.Request) error {
	if err := r.ParseForm(); err != nil {
		message := fmt.Sprintf("The form cannot be read (%v). It may hold up to %s.", err, humanize.IBytes(maxFormBytes))
		return httpError{http.StatusBadRequest, message}
	}
	p := sqlPage{Query: r.Form.Get("q"), Limits: limitsText}
	if r.Method != http.MethodPost {
		return render(w, http.StatusOK, "sql", "SQL", p)
	}
	q := queryRequest{SQL: p.Query, CSV: r.Form.Get("format") == "csv"}
	a, err := s.runQuery(r.Context(), q)
	if err != nil || !q.CSV {
		p.Error, p.Ran = err, err == nil
		p.Rows, p.Truncated, p.Warnings = a.Rows, a.Truncated, a.Warnings
		p.Table = template.HTML(a.Body) // the table has escaped its texts
		return render(w, statusOf(err), "sql", "SQL", p)
	}
	name := "query.csv"
	if a.Truncated != "" {
		name = "query-truncated.csv"
		w.Header().Set("Masweep-Truncated", a.Truncated)
		a.Body = fmt.Appendf(a.Body, "# truncated %s\n", a.Truncated)
	}
	for _, warning := range a.Warnings {
		w.Header().Add("Masweep-Warning", warning)
	}
	attach(w, name, "text/csv; charset=utf-8", a.Body)
	return nil
}

// runQuery runs a query in a process of its own, since SQLite can limit memory only for a whole process.
func (s *Server) runQuery(ctx context.Context, q queryRequest) (a queryResult, err error) {
	select {
	case s.queries <- struct{}{}:
		defer func() { <-s.queries }()
	default:
		return a, httpError{http.StatusTooManyRequests, fmt.Sprintf("%d queries are running already; try again in a moment.", maxQueries)}
	}
	ctx, cancel := context.WithTimeout(ctx, queryTimeout+killDelay)
	defer cancel()
	var in, stderr bytes.Buffer
	if err := gob.NewEncoder(&in).Encode(q); err != nil {
		return a, err
	}
	command := s.o.QueryCommand(s.db.Path())
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stdin, cmd.Stderr = &in, &stderr
	out, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		a.Error = tooSlow
	case err != nil:
		return a, fmt.Errorf("the query's process: %w: %.300s", err, stderr.String())
	default:
		err = gob.NewDecoder(bytes.NewReader(out)).Decode(&a)
	}
	if a.Error != "" {
		err = httpError{http.StatusBadRequest, a.Error}
	}
	return a, err
}
