package store

import (
	"database/sql"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store/internal/result"
	"github.com/masweep/masweep/sweep"
)

// solved is an attempt that gave a result with the given error and reasons.
func solved(p Pending, e float64, status solver.Status, reasons ...solver.Reason) Attempt {
	a := newAttempt(p, 1, OutcomeDone)
	a.Result.Status, a.Result.ErrorMax, a.Result.ErrorL2 = status, e, e
	a.Result.Reasons, a.Result.Message = reasons, result.ReasonList(reasons).String
	return a
}

func (f fixture) rerun(name string, filter Filter) RerunPlan {
	f.t.Helper()
	summary, err := f.Sweep(f.t.Context(), name)
	must(f.t, err)
	selection, err := f.Select(f.t.Context(), summary, filter)
	must(f.t, err)
	plan, err := f.Rerun(f.t.Context(), selection, Rerun{})
	must(f.t, err)
	return plan
}

func TestReasonsFollowTheResultIntoEverySweep(t *testing.T) {
	f := newFixture(t)
	const text = "params: {n: [9, 8, 7, 6, 5]}"
	jobs := f.submit("a", text)
	timeout := newAttempt(jobs[4], 1, OutcomeFailed)
	timeout.Reason = sweep.ReasonTimeout
	f.record(solved(jobs[0], 1, solver.Diverged, solver.ReasonNegativeF, solver.ReasonDiverged), solved(jobs[1], 1, solver.Converged),
		solved(jobs[2], 1, solver.Converged, solver.ReasonNegativeF), newAttempt(jobs[3], 1, OutcomeLost), timeout)
	f.expect("select n, reason, reasons from results order by n",
		"5,timeout,timeout 6,, 7,negative_f,negative_f 8,, 9,negative_f,negative_f diverged")
	f.expect("select outcome, reason from attempts where outcome <> 'done' order by 1", "failed,timeout lost,lost")
	if failures, err := f.Failures(t.Context(), jobs[0].Sweep); err != nil || len(failures) != 1 || failures[0].Reason != sweep.ReasonTimeout {
		t.Errorf("the failures are %+v (%v)", failures, err)
	}

	want := []Warning{{solver.ReasonNegativeF, 2, 1, jobs[2].Job, "negative_f"},
		{solver.ReasonDiverged, 1, 0, jobs[0].Job, "negative_f diverged"}}
	for _, id := range []int64{jobs[0].Sweep, f.submit("b", text)[0].Sweep} {
		if got, err := f.Warnings(t.Context(), id); err != nil || !slices.Equal(got, want) {
			t.Errorf("sweep %d warns of %+v (%v), want %+v", id, got, err, want)
		}
	}
	f.rerun("a", Filter{Failed: true, Unconverged: true, Converged: true})
	f.expect("select sweep, count(reason) from results group by 1", "a,0 b,2")
}

func TestOverridesAreRecorded(t *testing.T) {
	f := newFixture(t)
	s, err := sweep.Parse("a.yaml", []byte("params: {n: 9}"), sweep.Options{Set: []string{"n=[3, 4]", "eta=2"}})
	must(t, err)
	_, err = f.Submit(t.Context(), s, false)
	must(t, err)
	f.expect("select overrides from sweeps", `["n=[3, 4]","eta=2"]`)
	f.submit("a", "params: {n: 9}")
	f.expect("select overrides from sweeps", "[]")
}

func TestOrdersNeedNoFunctionsAndStopAtTheFloor(t *testing.T) {
	f := newFixture(t)
	jobs := f.submit("s", "params: {cells: [64, 32, 16, 12, 4]}")
	f.record(solved(jobs[0], 1e-3, solver.Converged), solved(jobs[1], 1e-15, solver.Converged, solver.ReasonErrorAtFloor),
		solved(jobs[2], 1./256, solver.Converged), solved(jobs[3], 1./144, solver.Converged), solved(jobs[4], 1./16, solver.Converged))
	f.expect("select cells, round(order_max, 12), round(order_l2, 12) from convergence", "4,, 12,2,2 16,2,2 32,, 64,,")

	bare, err := sql.Open("sqlite3", f.Path())
	must(t, err)
	defer bare.Close()
	var order float64
	must(t, bare.QueryRow("select max(order_max) from convergence").Scan(&order))
	if math.Abs(order-2) > 1e-12 {
		t.Errorf("without our functions the order is %v", order)
	}
}

func TestJobsOfAnotherRevisionAreNeverSolvedAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	f := openFixture(t, path)
	const text = "params: {n: [9, 8, 7, 6]}"
	jobs := f.submit("s", text)
	f.record(solved(jobs[0], 1, solver.Converged), newAttempt(jobs[1], 1, OutcomeFailed), newAttempt(jobs[2], 1, OutcomeRunning))
	must(t, f.Close())
	execOn(t, path, "update job set revision = 0, hash = 'old' || hash")

	f = openFixture(t, path)
	const query = "select n, job like 'old%', revision > 0, state, rerun_of is not null from results order by 1, 3"
	f.expect(query, "6,0,1,queued,0 7,0,1,queued,0 8,1,0,failed,0 9,1,0,done,0")
	f.expect("select reason from attempts where outcome = 'cancelled'", "old_revision")
	if plan := f.rerun("s", Filter{Failed: true, Converged: true}); plan.Queued != 2 {
		t.Errorf("the rerun did %+v", plan)
	}
	f.expect(query, "6,0,1,queued,0 7,0,1,queued,0 8,1,0,failed,0 8,0,1,queued,1 9,1,0,done,0 9,0,1,queued,1")

	late := jobs[2]
	late.Job = "old" + late.Job
	f.record(solved(late, 1, solver.Converged), solved(jobs[1], 2, solver.Converged))
	f.expect("select n, revision > 0, order_max from convergence order by n", "8,1, 9,0,")
	if again := f.submit("s", text); len(again) != 3 {
		t.Errorf("the file queues %d jobs, want 3", len(again))
	}
}
