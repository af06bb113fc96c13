package store

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mattn/go-sqlite3"
)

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

func TestQueueIsReadCostliestFirstInPages(t *testing.T) {
	f := newFixture(t)
	whole := f.submit("s", "params: {n: [10, 300, 20]}\nrepeats: 3")
	var paged []Pending
	for after := (*Pending)(nil); ; after = &paged[len(paged)-1] {
		page, err := f.Queue(t.Context(), whole[0].Sweep, 1, math.MaxInt64, after, 2)
		must(t, err)
		if page == nil {
			break
		}
		paged = append(paged, page...)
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
