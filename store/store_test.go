package store

import (
	"database/sql"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a writer on a new database.
type fixture struct {
	*Writer
	t *testing.T
}

func newFixture(t *testing.T) fixture {
	t.Helper()
	return openFixture(t, filepath.Join(t.TempDir(), "test.db"))
}

func openFixture(t *testing.T, path string) fixture {
	t.Helper()
	w, err := OpenWriterContext(t.Context(), path, func(notice string) { t.Log(notice) })
	must(t, err)
	t.Cleanup(func() { must(t, w.Close()) })
	return fixture{w, t}
}

// submit stores a sweep and returns its queue.
func (f fixture) submit(name, text string) []Pending {
	f.t.Helper()
	s, err := sweep.Parse(name+".yaml", []byte(text), sweep.Options{})
	must(f.t, err)
	_, err = f.Submit(f.t.Context(), s, false)
	must(f.t, err)
	return f.queue(name)
}

func (f fixture) queue(name string) []Pending {
	f.t.Helper()
	summary, err := f.Sweep(f.t.Context(), name)
	must(f.t, err)
	jobs, err := f.Queue(f.t.Context(), summary.ID, 64, math.MaxInt64, nil, 1000)
	must(f.t, err)
	return jobs
}

func newAttempt(p Pending, ticket int64, outcome Outcome) Attempt {
	a := Attempt{Job: p.Job, Sweep: p.Sweep, Ticket: ticket, Outcome: outcome, Worker: Worker{Name: "w"}, Message: string(outcome)}
	if outcome == OutcomeDone {
		a.Result.Result = solver.Result{Status: solver.Converged, Iterations: int(ticket), History: make([]solver.Step, ticket)}
	}
	return a
}

func (f fixture) record(attempts ...Attempt) {
	f.t.Helper()
	must(f.t, f.Record(f.t.Context(), attempts))
}

// rowsOf returns a query's rows, with commas between fields and spaces between rows.
func rowsOf(t *testing.T, db *DB, query string) string {
	t.Helper()
	rows, err := db.Query(t.Context(), query)
	must(t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	must(t, err)
	var lines []string
	for rows.Next() {
		fields, targets := make([]string, len(columns)), make([]any, len(columns))
		for i := range targets {
			targets[i] = new(sql.NullString)
		}
		must(t, rows.Scan(targets...))
		for i, target := range targets {
			fields[i] = target.(*sql.NullString).String
		}
		lines = append(lines, strings.Join(fields, ","))
	}
	must(t, rows.Err())
	return strings.Join(lines, " ")
}

func (f fixture) expect(query, want string) {
	f.t.Helper()
	if got := rowsOf(f.t, f.DB, query); got != want {
		f.t.Fatalf("%s\n got: %s\nwant: %s", query, got, want)
	}
	const counted = "select sweep, state, coalesce(status, ''), coalesce(reasons, ''), in_file, count(*) from member group by 1, 2, 3, 4, 5"
	const tallied = "select sweep, state, status, reasons, in_file, jobs from tally where jobs > 0"
	if got, want := rowsOf(f.t, f.DB, tallied), rowsOf(f.t, f.DB, counted); got != want {
		f.t.Fatalf("the tally is %s, but the jobs count %s", got, want)
	}
}

func TestResultsHasAColumnPerParameter(t *testing.T) {
	f := newFixture(t)
	columns := strings.Fields(rowsOf(t, f.DB, "select name from pragma_table_info('results')"))
	for _, p := range sweep.Parameters() {
		if !slices.Contains(columns, p.Name) {
			t.Errorf("no column %s", p.Name)
		}
	}
	f.submit("s", "params: {n: 9, l: 3}")
	f.expect("select problem, n, cells, h, l, eta, state, attempts from results", "gaussian,9,10,0.1,,1.1,queued,0")
}

func TestNewLimitsQueueFailedJobsAgain(t *testing.T) {
	f := newFixture(t)
	f.record(newAttempt(f.submit("a", "params: {n: 9}\ntimeout: 1ms")[0], 1, OutcomeFailed))
	f.submit("a", "params: {n: 9}\ntimeout: 1ms")
	f.expect("select state from results", "failed")
	f.submit("a", "params: {n: 9}\ntimeout: 1s")
	f.expect("select state from results", "queued")
}

func TestFiguresThatAreNotFiniteAreNull(t *testing.T) {
	f := newFixture(t)
	a := newAttempt(f.submit("s", "params: {n: 9}")[0], 1, OutcomeDone)
	a.Result.UpdateNorm, a.Result.ErrorMax, a.Result.UMin = math.NaN(), math.Inf(1), math.Inf(-1)
	a.Result.History[0] = solver.Step{UpdateNorm: math.Inf(1), Lambda: math.NaN()}
	f.record(a)
	f.expect("select state, update_norm, error_max, u_min, error_l2 from results", "done,,,,0")
	f.expect("select update_norm, lambda, residual_max from history", ",,0")
}
