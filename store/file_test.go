package store

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func execOn(t *testing.T, path, script string) {
	t.Helper()
	db, err := sql.Open("sqlite3", path)
	must(t, err)
	_, err = db.Exec(script)
	must(t, errors.Join(err, db.Close()))
}

func create(t *testing.T, path string) {
	t.Helper()
	w, err := OpenWriter(path)
	must(t, err)
	must(t, w.Close())
}

func TestForeignAndNewerFilesAreRefusedUntouched(t *testing.T) {
	for want, prepare := range map[string]func(string){
		"not a SQLite":  func(path string) { must(t, os.WriteFile(path, bytes.Repeat([]byte("text "), 100), 0o600)) },
		"not a masweep": func(path string) { execOn(t, path, "pragma journal_mode = wal; create table results (x)") },
		"newer masweep": func(path string) { create(t, path); execOn(t, path, "pragma user_version = 999") },
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, "x.db")
		prepare(path)
		before, err := os.ReadFile(path)
		must(t, err)
		_, readErr := Open(path)
		_, writeErr := OpenWriter(path)
		for _, err := range []error{readErr, writeErr} {
			if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
		after, err := os.ReadFile(path)
		must(t, err)
		if entries, _ := os.ReadDir(dir); !bytes.Equal(before, after) || len(entries) != 1 {
			t.Errorf("%s: the file or its folder changed: %v", want, entries)
		}
	}
}

func TestMigrationsApplyWhollyOrNotAtAll(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	create(t, path)
	released := migrations
	t.Cleanup(func() { migrations = released })

	migrations = append(slices.Clip(released), "create table extra (x)", "nonsense")
	if _, err := OpenWriter(path); err == nil {
		t.Fatal("a broken migration passed")
	}
	migrations = migrations[:len(migrations)-1]
	openFixture(t, path).expect("select count(*) from extra", "0")
}

func TestOneWriterByAnyName(t *testing.T) {
	f := newFixture(t)
	link := filepath.Join(t.TempDir(), "link.db")
	must(t, os.Symlink(f.Path(), link))
	if _, err := OpenWriter(link); !errors.Is(err, ErrLocked) {
		t.Errorf("got %v", err)
	}
}

func TestQueriesCannotWrite(t *testing.T) {
	f := newFixture(t)
	f.submit("s", "params: {n: 9}")
	other := filepath.Join(t.TempDir(), "other.db")
	for _, query := range []string{
		"delete from member", "update job set n = 1", "update sqlite_master set sql = ''", "drop view results",
		"create table x (y)", "create temp table x (y)", "create temp view x as select 1",
		"attach '" + other + "' as o", "vacuum into '" + other + "'", "vacuum", "reindex", "analyze", "begin immediate",
		"pragma query_only = 0", "pragma user_version = 7", "pragma journal_mode = delete", "pragma wal_checkpoint",
		"select load_extension('x')", "select 1; delete from member", "with x as (select 1) delete from member", "", "-- nothing",
	} {
		rows, err := f.Query(t.Context(), query)
		if err == nil {
			rows.Next()
			err = errors.Join(rows.Err(), rows.Close())
		}
		if err == nil {
			t.Errorf("%q was allowed", query)
		}
	}
	f.expect("select n, state from results", "9,queued")
	if _, err := os.Stat(other); err == nil {
		t.Error("a file was created")
	}
}

func TestQueriesThatRead(t *testing.T) {
	f := newFixture(t)
	for query, want := range map[string]string{
		"select 1; -- note": "1",
		"/* ; */ select ';', \"a;\" from (select 2 [a;]);;":         ";,2",
		"select 'it''s; fine'":                                      "it's; fine",
		"select ln(1), sqrt(9), pow(2, 10), log(2, 8)":              "0,3,1024,3",
		"select ln(0), sqrt(-1), pow(null, 0), ln(null)":            ",,,",
		"select median(value) from json_each('[4, 1, null, 2, 9]')": "3",
	} {
		f.expect(query, want)
	}
}
