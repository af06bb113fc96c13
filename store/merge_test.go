package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

func TestMergeAndRemoveKnowEveryTable(t *testing.T) {
	f := newFixture(t)
	// These have code of their own. The identity stays with its file, and triggers keep the tally.
	known := slices.Concat(mergedTables, []string{"member", "replacement", "output", "named_job", "file_part", "identity", "tally"})
	for _, d := range details {
		known = append(known, d.table)
	}
	for table := range strings.FieldsSeq(rowsOf(t, f.DB, "select name from sqlite_master where type = 'table'")) {
		if !slices.Contains(known, table) {
			t.Errorf("Merge and Remove do not know the table %s", table)
		}
		var keys string
		must(t, f.file.Conn().QueryRowContext(t.Context(), `select coalesce(group_concat("from" || ':' || "table", ' '), '')
			from pragma_foreign_key_list(?)`, table).Scan(&keys))
		for key := range strings.FieldsSeq(keys) {
			if column, target, _ := strings.Cut(key, ":"); references[column] != target {
				t.Errorf("%s.%s refers to %s, which references does not say", table, column, target)
			}
		}
	}
}

// solve gives each job a result with a history, a solution and the value of an output.
func (f fixture) solve(ticket int64, jobs ...Pending) {
	f.t.Helper()
	for _, p := range jobs {
		config, err := f.Config(f.t.Context(), p.Job)
		must(f.t, err)
		a, n := newAttempt(p, ticket, OutcomeDone), config.Settings().N
		a.Result.U = solver.Field{N: n, Stride: n + 2, Data: make([]float64, (n+2)*(n+2))}
		f.record(a)
		_, err = f.file.Conn().ExecContext(f.t.Context(),
			"insert or ignore into output_value select id, 'ticket ' || ?, n from job where hash = ?", ticket, p.Job)
		must(f.t, err)
	}
}

// expectWhole checks all that must hold between the tables.
func (f fixture) expectWhole() {
	f.t.Helper()
	f.expect("select count(*) from pragma_foreign_key_check", "0")
	f.expect("select count(*) from (select 1 from attempt group by job having max(number) <> count(*))", "0")
	f.expect("select count(*) from job j join attempt a on a.id = j.result where a.job <> j.id or a.outcome <> 'done'", "0")
	f.expect("select count(*) from results where state = 'done' and iterations is null", "0")
	f.expect("select count(*) from step", rowsOf(f.t, f.DB, "select coalesce(sum(iterations), 0) from attempt"))
}

func (f fixture) dump() (text string) {
	for table := range strings.FieldsSeq(rowsOf(f.t, f.DB, "select name from sqlite_master where type = 'table'")) {
		text += table + ": " + rowsOf(f.t, f.DB, "select * from "+table) + "\n"
	}
	return text
}

// merge merges a file twice, and checks that the second time changes nothing.
func (f fixture) merge(path string) Merged {
	f.t.Helper()
	m, err := f.Merge(f.t.Context(), path)
	must(f.t, err)
	f.expectWhole()
	f.expectNothingNew(path)
	return m
}

func (f fixture) expectNothingNew(path string) {
	f.t.Helper()
	before := f.dump()
	m, err := f.Merge(f.t.Context(), path)
	must(f.t, err)
	if m.Changed || f.dump() != before {
		f.t.Fatalf("merging again gave %+v, and changed\n%s\nto\n%s", m, before, f.dump())
	}
}

func (f fixture) rerunWhere(name, where string, set ...string) []Pending {
	f.t.Helper()
	s, err := f.Sweep(f.t.Context(), name)
	must(f.t, err)
	jobs, err := f.Select(f.t.Context(), s, Filter{Converged: true, Failed: true, Where: where})
	must(f.t, err)
	_, err = f.Rerun(f.t.Context(), jobs, Rerun{Set: set})
	must(f.t, err)
	return f.queue(name)
}

func TestMergeJoinsASweepThatRanInTwoPlaces(t *testing.T) {
	a, b := newFixture(t), newFixture(t)
	b.solve(9, b.submit("first", "params: {n: 20}")...) // so that the ids differ
	here, there := a.submit("s", "params: {n: [6, 5, 4, 3]}"), b.submit("s", "# on the cluster\nparams: {n: [6, 5, 4, 3]}")
	a.solve(1, here[0])
	a.record(newAttempt(here[1], 2, OutcomeFailed), newAttempt(here[2], 3, OutcomeRunning))
	b.solve(4, there[:3]...)
	b.solve(5, b.rerunWhere("s", "n = 6", "n=7")[0])
	b.record(newAttempt(there[3], 6, OutcomeRunning))

	a.merge(b.Path())
	const results = "select n, state, coalesce(iterations, 0), attempts, in_file, rerun_of is not null from results " +
		"where sweep = 's' order by n"
	a.expect(results, "3,queued,0,1,1,0 4,done,4,2,1,0 5,done,4,2,1,0 6,done,1,2,1,0 7,done,5,1,1,1")
	a.expect("select outcome, count(*) from attempts group by 1", "cancelled,1 done,6 failed,1 interrupted,1")
	a.expect("select (select count(*) from solution), (select count(*) from output_value), (select count(*) from sweeps)", "5,6,2")

	b.merge(a.Path())
	b.expect("select state from results where n = 3", "running")
	a.expectNothingNew(b.Path())
	b.solve(6, there[3])
	a.merge(b.Path())
	a.expect("select state, attempts, iterations from results where n = 3", "done,1,6")
}

func TestMergeKeepsDifferentSweepsOfOneNameApart(t *testing.T) {
	a, b, c := newFixture(t), newFixture(t), newFixture(t)
	a.solve(1, a.submit("s", "params: {n: [3, 4]}")...)
	b.solve(2, b.submit("s", "params: {n: [4, 5]}")...)
	c.submit("s", "params: {n: 6}")
	name := a.merge(b.Path()).Sweeps[0].Name
	if other := c.merge(b.Path()).Sweeps[0].Name; name == "s" || other != name {
		t.Fatalf("the sweep came in as %q, and elsewhere as %q", name, other)
	}
	a.expect("select sweep, n from results order by 1, 2", "s,3 s,4 "+name+",4 "+name+",5")
	b.merge(a.Path())
	b.expect("select name = 's', text from sweeps order by 1", "0,params: {n: [3, 4]} 1,params: {n: [4, 5]}")
	a.expectNothingNew(b.Path())
}

func TestMergeOfACopyThatWentOn(t *testing.T) {
	a := newFixture(t)
	jobs := a.submit("s", "params: {n: [5, 4, 3]}")
	a.solve(1, jobs[0])
	a.record(newAttempt(jobs[1], 2, OutcomeRunning))
	path := filepath.Join(t.TempDir(), "copy.db")
	must(t, Backup(t.Context(), a.Path(), path, false))
	a.expectNothingNew(path)
	b := openFixture(t, path)
	b.solve(2, jobs[1])
	b.solve(3, b.rerunWhere("s", "n = 5")...)
	a.merge(path)
	a.expect("select n, state, iterations, attempts from results order by n", "3,done,3,1 4,done,2,1 5,done,3,2")
	b.expectNothingNew(a.Path())
}

func TestMergeReadsFormat1WithoutChangingIt(t *testing.T) {
	path := restore(t, "testdata/format1.sql")
	must(t, os.Chmod(path, 0o400))
	before := contents(t, path)
	f := newFixture(t)
	_, err := f.Merge(t.Context(), path)
	must(t, err)
	f.expectNothingNew(path)
	old, err := Open(path)
	must(t, err)
	defer old.Close()
	for _, query := range []string{
		"select * from results where state not in ('running', 'queued') order by 1, 2", "select * from history order by 1, 2",
		"select * from attempts where outcome = 'done' order by 1, 2", "select name, jobs, text from sweeps order by 1",
		"select hash, part, hex(data) from solution join job on id = job order by 1, 2",
	} {
		f.expect(query, rowsOf(t, old, query))
	}
	if files, _ := filepath.Glob(path + "*"); len(files) != 1 || !bytes.Equal(before, contents(t, path)) {
		t.Errorf("the merge changed the other file, or left some of %v", files)
	}
}

func TestBackupOverwritesNothingByAccident(t *testing.T) {
	f := newFixture(t)
	f.submit("s", "params: {n: 3}")
	to := filepath.Join(t.TempDir(), "copy.db")
	must(t, Backup(t.Context(), f.Path(), to, false))
	if err := Backup(t.Context(), f.Path(), to, false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second backup gave %v", err)
	}
	must(t, Backup(t.Context(), f.Path(), to, true))
	openFixture(t, to).submit("t", "params: {n: 4}")
	for _, name := range []string{f.Path(), f.Path() + "-wal", to, filepath.Dir(to), ""} {
		if err := Backup(t.Context(), f.Path(), name, true); !errors.Is(err, ErrInput) {
			t.Errorf("a backup to %q gave %v", name, err)
		}
	}
}
