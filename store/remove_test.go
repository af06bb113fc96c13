package store

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func (f fixture) planRemoval(name string, part Part) Removal {
	f.t.Helper()
	s, err := f.Sweep(f.t.Context(), name)
	must(f.t, err)
	plan, err := f.PlanRemoval(f.t.Context(), s, part)
	must(f.t, err)
	return plan
}

func (f fixture) remove(want Removal) {
	f.t.Helper()
	plan := f.planRemoval(want.Sweep, want.Part)
	removed, err := f.Remove(f.t.Context(), plan)
	must(f.t, err)
	if plan != want || removed != want {
		f.t.Fatalf("planned %+v and removed %+v, want %+v", plan, removed, want)
	}
	f.expectWhole()
}

func TestRemovalKeepsWhatAnotherSweepShares(t *testing.T) {
	f := newFixture(t)
	f.solve(1, f.submit("a", "params: {n: [3, 4, 5]}")...)
	f.solve(2, f.rerunWhere("a", "n = 3", "n=6")...)
	f.submit("b", "params: {n: 4}")
	f.solve(3, f.rerunWhere("b", "n = 4", "n=7")...)
	const ofB = `select r.*, (select count(*) from history where job = r.job),
			(select count(*) from solution s join job j on j.id = s.job where hash = r.job)
		from results r where sweep = 'b' order by n`
	before := rowsOf(t, f.DB, ofB)
	f.submit("a", "params: {n: [5, 8]}")

	f.remove(Removal{Sweep: "a", Part: OlderJobs, Jobs: 3, Shared: 1, Solutions: 2})
	f.expect("select n from job order by n", "4 5 7 8")
	f.expect("select value from output_value order by 1", "4 5 7")
	f.remove(Removal{Sweep: "a", Part: WholeSweep, Jobs: 2, Unfinished: 1, Solutions: 1})
	f.expect(ofB, before)
	f.remove(Removal{Sweep: "b", Part: WholeSweep, Jobs: 2, Solutions: 2})
	for table := range strings.FieldsSeq(rowsOf(t, f.DB, "select name from sqlite_master where type = 'table' and name <> 'identity'")) {
		f.expect("select '"+table+"', count(*) from "+table, table+",0")
	}
}

func TestTheLastSweepToSaveASolutionDeletesIt(t *testing.T) {
	f := newFixture(t)
	f.solve(1, f.submit("a", "save_solution: true\nparams: {n: [200, 300]}")...)
	f.submit("b", "save_solution: true\nparams: {n: 300}")
	f.remove(Removal{Sweep: "a", Part: Solutions, Jobs: 2, Shared: 1, Solutions: 1})
	f.remove(Removal{Sweep: "b", Part: Solutions, Jobs: 1, Solutions: 1})
	f.expect("select count(*), sum(state = 'done') from results", "3,3")
	freed, err := f.Compact(t.Context())
	must(t, err)
	if size := sizeOf(t, f.Path()) + sizeOf(t, f.Path()+"-wal"); freed < 1e6 || size > 200e3 {
		t.Errorf("%d bytes were freed, and %d are left", freed, size)
	}
}

func TestRemovalTakesNoMoreThanWasAgreed(t *testing.T) {
	f := newFixture(t)
	f.solve(1, f.submit("a", "params: {n: [3, 4, 5]}")...)
	f.submit("a", "params: {n: [3, 4]}")
	plan := f.planRemoval("a", OlderJobs)
	f.submit("a", "params: {n: 3}")
	if _, err := f.Remove(t.Context(), plan); !errors.Is(err, ErrInput) {
		t.Errorf("an outdated plan gave %v", err)
	}
	f.expect("select count(*) from results", "3")
}

func sizeOf(t *testing.T, path string) int64 {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	return info.Size()
}
