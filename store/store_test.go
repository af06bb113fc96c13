package store

import (
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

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

func TestLateAndRepeatedNewsChangesNothing(t *testing.T) {
	f := newFixture(t)
	job := f.submit("s", "params: {n: 9}")[0]
	f.record(newAttempt(job, 1, OutcomeRunning), newAttempt(job, 1, OutcomeLost), newAttempt(job, 1, OutcomeDone))
	f.expect("select state, iterations from results", "queued,")
	f.record(newAttempt(job, 40, OutcomeRunning), newAttempt(job, 40, OutcomeDone), newAttempt(job, 40, OutcomeDone),
		newAttempt(job, 3, OutcomeDone), newAttempt(job, 4, OutcomeFailed))
	f.expect("select state, iterations, attempts from results", "done,40,2")
	f.expect("select attempt, outcome from attempts", "1,lost 2,done")
	f.expect("select count(*), min(iteration), max(iteration) from history", "40,1,40")
}

func TestResultOfAnInterruptedAttemptCounts(t *testing.T) {
	f := newFixture(t)
	job := f.submit("s", "params: {n: 9}")[0]
	f.record(newAttempt(job, 1, OutcomeInterrupted), newAttempt(job, 2, OutcomeRunning), newAttempt(job, 1, OutcomeDone),
		newAttempt(job, 2, OutcomeDone))
	f.expect("select attempt, outcome, is_current from attempts", "1,done,1 2,interrupted,0")
}

func TestOnlyAJobThatRanAloneIsBlamed(t *testing.T) {
	f := newFixture(t)
	job := f.submit("s", "params: {n: 9}\nretries: 1")[0]
	alone := func(ticket int64) Attempt {
		a := newAttempt(job, ticket, OutcomeLost)
		a.Alone = true
		return a
	}
	f.record(newAttempt(job, 1, OutcomeInterrupted), newAttempt(job, 2, OutcomeInterrupted), alone(3), newAttempt(job, 4, OutcomeLost))
	f.expect("select state from results", "queued")
	f.record(alone(5))
	f.expect("select state, message like 'too many lost%' from results", "failed,1")
}

func TestFailureIsOneSweepsAndAResultIsEveryones(t *testing.T) {
	f := newFixture(t)
	hasty, patient := f.submit("a", "params: {n: 9}\ntimeout: 1ms")[0], f.submit("b", "params: {n: 9}")[0]
	f.record(newAttempt(hasty, 1, OutcomeRunning))
	f.expect("select state from results order by sweep", "running running")
	f.record(newAttempt(hasty, 1, OutcomeFailed))
	f.expect("select state from results order by sweep", "failed queued")
	f.record(newAttempt(patient, 2, OutcomeDone))
	f.expect("select state, message from results order by sweep", "done, done,")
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

func TestQueueIsReadCostliestFirstInPages(t *testing.T) {
	f := newFixture(t)
	whole := f.submit("s", "params: {n: [10, 300, 20]}\nrepeats: 3")
	var paged []Pending
	for after := (*Pending)(nil); ; after = &paged[len(paged)-1] {
		page, err := f.Queue(t.Context(), whole[0].Sweep, 1, math.MaxInt64, after, 2)
		must(t, err)
		if paged = append(paged, page...); page == nil {
			break
		}
	}
	if !slices.Equal(paged, whole) || len(whole) != 9 {
		t.Fatalf("paged %v, whole %v", paged, whole)
	}
	for i, n := range []int{300, 20, 10} {
		f.expect(fmt.Sprintf("select n from results where job = '%s'", whole[3*i].Job), fmt.Sprint(n))
	}
	small, err := f.Queue(t.Context(), whole[0].Sweep, 1, whole[0].Memory-1, nil, 100)
	if err != nil || !slices.Equal(small, whole[3:]) {
		t.Errorf("within less memory: %v, %v", small, err)
	}
}

// SQLite compiles a prepared statement again at each use if its plan may depend on the arguments,
// which costs more than running it. It asks the authorizer only while it compiles.
func TestStatementsOfEachJobAreCompiledOnce(t *testing.T) {
	compilations := func(count int) (asked int) {
		f := newFixture(t)
		must(t, f.file.Conn().Raw(func(conn any) error {
			conn.(*sqlite3.SQLiteConn).RegisterAuthorizer(func(int, string, string, string) int {
				asked++
				return sqlite3.SQLITE_OK
			})
			return nil
		}))
		text := fmt.Sprintf("params: {n: {from: 3, count: %d, to: %d}}", count, count+2)
		f.submit("first", text)
		jobs := f.submit("second", text)
		for ticket, outcome := range []Outcome{OutcomeLost, OutcomeInterrupted, OutcomeFailed, OutcomeDone} {
			for _, p := range jobs {
				f.record(newAttempt(p, int64(ticket), OutcomeRunning))
				_, _, err := f.Wanted(t.Context(), p.Job, int64(ticket))
				must(t, err)
				_, err = f.Limits(t.Context(), p.Job)
				must(t, err)
				f.record(newAttempt(p, int64(ticket), outcome))
			}
		}
		f.expect("select count(*) from results where state = 'done'", fmt.Sprint(2*count))
		return asked
	}
	if few, many := compilations(2), compilations(6); few == 0 || many != few {
		t.Errorf("the authorizer was asked %d times for 2 jobs, and %d times for 6", few, many)
	}
}
