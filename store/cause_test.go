package store

import (
	"fmt"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

func (f fixture) expectCauses(job string, wantCutShort, wantDeaths int) {
	f.t.Helper()
	cutShort := 0
	must(f.t, f.Interruptions(f.t.Context(), string(cause.CutShort), func(Pending, string, time.Duration) { cutShort++ }))
	deaths, err := f.Endings(f.t.Context(), job, string(cause.CoordinatorDied))
	must(f.t, err)
	if cutShort != wantCutShort || deaths != wantDeaths {
		f.t.Errorf("%d attempts were cut short and %d died, want %d and %d", cutShort, deaths, wantCutShort, wantDeaths)
	}
}

func TestCausesAreFoundWhateverTheMessage(t *testing.T) {
	f := newFixture(t)
	job := f.submit("s", "params: {n: 9}")[0]
	cutShort, died := newAttempt(job, 1, OutcomeInterrupted), newAttempt(job, 2, OutcomeLost)
	cutShort.Reason, died.Reason = cause.CutShort, cause.CoordinatorDied
	f.record(cutShort, died, newAttempt(job, 3, OutcomeInterrupted))
	f.expectCauses(job.Job, 1, 1)
	f.expect("select reasons from attempts order by attempt", "interrupted lost interrupted")
}

func TestMigrationDerivesCausesAndTheMemoryForSending(t *testing.T) {
	for _, format := range []string{"format1", "format2"} {
		path := restore(t, "testdata/"+format+".sql")
		execOn(t, path, `update job set result = null where id = 1;
			update member set state = 'queued', status = null, message = null where job = 1;
			insert into attempt (job, number, ticket, sweep, worker, outcome, message, started_at)
			select 1, 100 + column1, column1, 1, 1, column2, column3, '' from (values
				(1, 'interrupted', 'its worker was stopped'), (2, 'interrupted', 'its worker was stopped before it could report'),
				(3, 'interrupted', 'the coordinator died while solving it'), (4, 'lost', 'the coordinator died while solving it'))`)
		f := openFixture(t, path)
		f.expectCauses(rowsOf(t, f.DB, "select hash from job where id = 1"), 1, 2)
		for _, job := range f.stored() {
			config, err := f.Config(t.Context(), job)
			must(t, err)
			f.expect("select send_memory from job where hash = '"+job+"'", fmt.Sprint(sendMemory(sweep.Job{Config: config})))
		}
	}
}

func TestAJobThatTimedOutShowsOnlyItsBracket(t *testing.T) {
	f := newFixture(t)
	jobs := f.submit("s", "params: {n: [9, 10]}")
	bracketed := newAttempt(jobs[0], 1, OutcomeFailed)
	bracketed.Reason = sweep.ReasonTimeout
	bracketed.Result.Result = solver.Result{Transport: true, WassersteinLow: 0.25, WassersteinHigh: 0.5}
	f.record(bracketed, newAttempt(jobs[1], 2, OutcomeFailed))
	f.expect(`select wasserstein_low || '..' || wasserstein_high from results
		where state = 'failed' and wasserstein is null and wasserstein_low is not null`, "0.25..0.5")
	f.expect("select count(wasserstein_high) from attempts", "1")
}
