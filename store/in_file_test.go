package store

import (
	"testing"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

func (f fixture) rerunWith(where, set string) {
	f.t.Helper()
	summary, err := f.Sweep(f.t.Context(), "")
	must(f.t, err)
	jobs, err := f.Select(f.t.Context(), summary, Filter{Failed: true, Converged: true, Where: where})
	must(f.t, err)
	_, err = f.Rerun(f.t.Context(), jobs, Rerun{Set: []string{set}})
	must(f.t, err)
}

func TestInFileFollowsTheFileAndItsReruns(t *testing.T) {
	f := newFixture(t)
	finish := func() {
		for _, p := range f.queue("s") {
			f.record(withOutputs(p, 1, 0))
		}
	}
	const inFile = "select n from results where in_file order by n"
	f.submit("s", "params: {n: [3, 4]}")
	finish()
	f.rerunWith("n = 3", "n=30")
	finish()
	f.rerunWith("n = 30", "n=31")
	finish()
	f.expect(inFile, "3 4 30 31")

	f.submit("s", "params: {n: 4}")
	f.rerunWith("n = 3", "n=32")
	finish()
	f.expect(inFile, "4")
	f.expect("select jobs, older from sweeps", "5,4")
	f.expect("select n, in_file from convergence", "3,0 4,1 30,0 31,0 32,0")

	f.rerunWith("n = 4", "n=30")
	f.expect(inFile, "4 30 31")

	f.submit("s", "{params: {n: 3}, outputs: {m: {integral: u}}}")
	f.expect(inFile, "3 30 31 32")
	f.expect("select n from results where state = 'queued' order by n", "3 30 31 32")
}

func TestSummaryOfTheFileLeavesOutOlderJobs(t *testing.T) {
	f := newFixture(t)
	for _, p := range f.submit("s", "params: {n: [3, 4]}") {
		a := withOutputs(p, 1, 0)
		a.Result.Reasons = []solver.Reason{solver.ReasonErrorAtFloor}
		f.record(a)
	}
	f.rerunWith("n = 3", "n=30")
	f.record(newAttempt(f.queue("s")[0], 1, OutcomeFailed))
	f.submit("s", "params: {n: 4}")

	all, err := f.Sweep(t.Context(), "s")
	must(t, err)
	for _, c := range []struct {
		Summary
		jobs, warned, failures int
	}{{all, 3, 2, 1}, {all.InFile(), 1, 1, 0}, {all.InFile().InFile(), 1, 1, 0}} {
		warnings, err := f.WarningsOf(t.Context(), c.Summary)
		must(t, err)
		failures, err := f.FailuresOf(t.Context(), c.Summary)
		must(t, err)
		if c.Older != 2 || c.Jobs() != c.jobs || warnings[0].Jobs != c.warned || len(failures) != c.failures {
			t.Errorf("%+v has the warnings %v and the failures %v", c, warnings, failures)
		}
		f.expect("select n from results where job = '"+warnings[0].Job+"'", "4")
	}
}

func TestAnotherFileUnderTheSameNameIsNoticed(t *testing.T) {
	f := newFixture(t)
	for _, c := range []struct{ path, text, want string }{
		{"/a/s.yaml", "params: {n: 3}", ""},
		{"/a/s.yaml", "params: {n: 4}", ""},     // edited
		{"/moved/s.yaml", "params: {n: 4}", ""}, // moved
		{"/b/s.yaml", "params: {n: 5}", "/moved/s.yaml"},
	} {
		s, err := sweep.Parse("s.yaml", []byte(c.text), sweep.Options{Path: c.path})
		must(t, err)
		planned, err := f.Plan(t.Context(), s)
		must(t, err)
		submitted, err := f.Submit(t.Context(), s, false)
		must(t, err)
		if planned.OtherFile != c.want || submitted.OtherFile != c.want {
			t.Errorf("%v: got %q and %q", c, planned.OtherFile, submitted.OtherFile)
		}
	}
}
