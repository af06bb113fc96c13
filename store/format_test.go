package store

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/masweep/masweep/sweep"
)

func restore(t *testing.T, dump string) string {
	t.Helper()
	script, err := os.ReadFile(dump)
	must(t, err)
	path := filepath.Join(t.TempDir(), "x.db")
	execOn(t, path, string(script))
	return path
}

// A new format needs a dump of its own in testdata.
func TestReleasedFormatsOpenWhole(t *testing.T) {
	dumps, err := filepath.Glob("testdata/format*.sql")
	if must(t, err); len(dumps) != len(migrations) {
		t.Fatalf("%d formats have the dumps %v", len(migrations), dumps)
	}
	for _, dump := range dumps {
		released, err := connect(restore(t, dump), "mode=rw", sandbox)
		must(t, err)
		defer released.Close()
		w, err := OpenWriter(restore(t, dump))
		must(t, err)
		defer w.Close()

		before := &DB{reader: released}
		for _, view := range []string{"results", "history", "attempts", "convergence", "sweeps"} {
			columns := rowsOf(t, before, "select group_concat(name) from pragma_table_info('"+view+"')")
			query := "select " + columns + " from " + view + " order by " + columns
			if got, want := rowsOf(t, w.DB, query), rowsOf(t, before, query); got != want || want == "" {
				t.Errorf("%s: %s has\n%s\nand had\n%s", dump, view, got, want)
			}
		}
		parsed, err := sweep.Parse("a.yaml", []byte(rowsOf(t, w.DB, "select text from sweeps where name = 'a'")), sweep.Options{})
		must(t, err)
		if plan, err := w.Submit(t.Context(), parsed, false); err != nil || plan.Done != 4 || plan.Withdrawn != 0 {
			t.Errorf("%s: its sweep resumes as %+v (%v)", dump, plan, err)
		}
		u, _, err := w.Solution(t.Context(), rowsOf(t, w.DB, "select job from results where problem = 'bowl' and n = 2"))
		if err != nil || u.At(1, 0) != 1 {
			t.Errorf("%s: its solution is %v (%v)", dump, u, err)
		}
	}
}

func TestReleasedMigrationIsUnchanged(t *testing.T) {
	schema := func(path string) (text string) {
		db, err := sql.Open("sqlite3", path)
		must(t, err)
		defer db.Close()
		must(t, db.QueryRow("select group_concat(sql, ';') from (select sql from sqlite_master order by name)").Scan(&text))
		return strings.Join(strings.Fields(text), " ")
	}
	fresh := filepath.Join(t.TempDir(), "x.db")
	execOn(t, fresh, migrations[0])
	if schema(fresh) != schema(restore(t, "testdata/format1.sql")) {
		t.Error("the first migration no longer gives format 1: add a migration instead")
	}
}
