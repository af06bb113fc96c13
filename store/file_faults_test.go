package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/masweep/masweep/store/internal/dbfile"
)

func init() { dbfile.ChangeDelay, dbfile.LockNoticeDelay, dbfile.SnapshotLifeFactor = 0, 0, 0 }

// standsAlone checks that a copy of the file alone is whole, and that reading it needs no other file.
func standsAlone(t *testing.T, path string, done int) {
	t.Helper()
	if beside, _ := filepath.Glob(path + "[-.][wsl]*"); beside != nil {
		t.Errorf("left behind: %v", beside)
	}
	data := contents(t, path)
	if data[18] != 1 {
		t.Error("the file is still in WAL mode")
	}
	alone := filepath.Join(t.TempDir(), "alone.db")
	must(t, os.WriteFile(alone, data, 0o600))
	const query = `select (select count(*) from results where state = 'done'), (select count(*) from history), *
		from pragma_integrity_check`
	openFixture(t, alone).expect(query, fmt.Sprint(done, ",", done, ",ok"))
}

// TestRandomFileFaultsLoseNoResult is the rule that no ordinary accident to the files loses an accepted result.
func TestRandomFileFaultsLoseNoResult(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { applyFileFaults(t, rand.New(rand.NewPCG(seed, 3))) })
	}
}

// fileFaults are things done to the database at path. They may use the name fresh, which is in a folder that exists.
var fileFaults = []func(path, fresh string) error{
	os.Rename,
	func(path, fresh string) error {
		return errors.Join(os.Mkdir(fresh, 0o700), os.Rename(path, fresh+"/x.db"))
	},
	func(path, fresh string) error {
		return errors.Join(os.Rename(path, fresh), os.Rename(path+"-wal", fresh+"-wal"), os.Rename(path+"-shm", fresh+"-shm"))
	},
	func(path, fresh string) error { return os.Rename(path+"-wal", fresh) },
	func(path, fresh string) error {
		return errors.Join(os.WriteFile(fresh, []byte("another file"), 0o600), os.Rename(fresh, path))
	},
	func(path, _ string) error { return os.Remove(path) },
	func(path, _ string) error { return os.Remove(path + "-wal") },
	func(path, _ string) error { return os.Remove(path + "-shm") },
	func(path, _ string) error { return os.Remove(path + ".lock") },
	func(path, _ string) error {
		return errors.Join(os.Remove(path), os.Remove(path+"-wal"), os.Remove(path+"-shm"), os.Remove(path+".lock"))
	},
	func(path, fresh string) error { return os.Rename(filepath.Dir(path), fresh) },
	func(path, _ string) error { return os.RemoveAll(filepath.Dir(path)) },
}

func applyFileFaults(t *testing.T, random *rand.Rand) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	var notice string
	must(t, os.Mkdir(root+"/study", 0o700))
	w, err := OpenWriterContext(t.Context(), root+"/study/x.db", func(text string) { notice = text; t.Log(text) })
	must(t, err)
	must(t, w.Advertise("here"))
	f, id := fixture{w, t}, w.ID()
	jobs := f.submit("s", "params: {n: {from: 1, to: 10, step: 1}}")

	// The dashboard reads all the while.
	ctx, stop := context.WithCancel(t.Context())
	var reading sync.WaitGroup
	defer reading.Wait()
	defer stop()
	for range 2 {
		reading.Go(func() {
			for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
				if sweeps, err := w.Sweeps(context.WithoutCancel(ctx)); err != nil || len(sweeps) != 1 {
					t.Errorf("a read gave %v (%v)", sweeps, err)
					return
				}
			}
		})
	}
	strike := func(step int) string {
		path, kind := w.Path(), random.IntN(len(fileFaults))
		if filepath.Dir(path) == root { // the root itself stays
			kind %= len(fileFaults) - 2
		}
		t.Logf("fault %d to %s", kind, path)
		must(t, fileFaults[kind](path, fmt.Sprint(root, "/new", step)))
		return path
	}
	toldOf := func(before string) {
		if path := w.Path(); path != before && !strings.Contains(notice, "go to "+path) {
			t.Fatalf("the database is at %s, and the last notice is %q", path, notice)
		}
	}
	for i, job := range jobs {
		before := strike(i)
		if random.IntN(2) == 0 {
			must(t, w.KeepFiles(t.Context()))
		}
		f.record(newAttempt(job, 1, OutcomeDone))
		toldOf(before)
		db, err := Open(w.Path())
		must(t, err)
		if got := rowsOf(t, db, "select done from sweeps"); got != fmt.Sprint(i+1) {
			t.Fatalf("another reader sees %s results of %d", got, i+1)
		}
		must(t, db.Close())
		if _, err := OpenWriter(w.Path()); !errors.Is(err, ErrLocked) || Advertised(w.Path()) != "here" || w.ID() != id {
			t.Fatalf("a second writer gets %v, and the address %q", err, Advertised(w.Path()))
		}
	}
	stop()
	reading.Wait()
	before := strike(len(jobs))
	must(t, w.Close())
	toldOf(before)
	standsAlone(t, w.Path(), len(jobs))
}

func TestWriterWaitsForAnotherProgramAndSaysSo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	create(t, path)
	var user *sql.DB
	hold := func(statements string) {
		var err error
		user, err = sql.Open("sqlite3", path)
		must(t, err)
		_, err = user.Exec(statements)
		must(t, err)
	}
	waits := 0
	letGo := func(notice string) {
		if strings.HasPrefix(notice, "waiting") {
			waits++
			must(t, user.Close())
		}
	}
	hold("begin; select count(*) from results")
	w, err := OpenWriterContext(t.Context(), path, letGo)
	must(t, err)
	f := fixture{w, t}
	hold("begin immediate")
	job := f.submit("s", "params: {n: 9}")[0]

	hold("begin immediate")
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := w.Record(ended, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted wait gives %v", err)
	}
	f.record(newAttempt(job, 1, OutcomeDone))
	must(t, w.Close())
	if waits != 3 {
		t.Errorf("%d waits were announced, want 3", waits)
	}
	standsAlone(t, path, 1)
}

// crash leaves in a new folder what killing the writer would: a database whose results are in its log.
func crash(t *testing.T, dir string) string {
	t.Helper()
	f := newFixture(t)
	f.record(newAttempt(f.submit("s", "params: {n: 9}")[0], 1, OutcomeDone))
	path := filepath.Join(dir, "x.db")
	for _, suffix := range []string{"", "-wal", ".lock"} {
		must(t, os.WriteFile(path+suffix, contents(t, f.Path()+suffix), 0o644))
	}
	return path
}

func TestLogOfAMovedDatabaseIsKept(t *testing.T) {
	path := crash(t, t.TempDir())
	must(t, os.Rename(path, path+"2"))
	if _, err := Open(path); !dbfile.ErrorContains(err, "move the log beside it") {
		t.Errorf("a reader is told: %v", err)
	}
	openFixture(t, path).expect("select count(*) from results", "0")
	must(t, os.Rename(path+"-wal.orphan", path+"2-wal"))
	openFixture(t, path+"2").expect("select state from results", "done")
}

func TestBackupRestoredOverACrashedDatabaseIgnoresItsLog(t *testing.T) {
	path := crash(t, t.TempDir())
	backup := openFixture(t, path+"2")
	backup.submit("other", "params: {n: [1, 2]}")
	must(t, backup.Close())
	must(t, os.Rename(path+"2", path))
	db, err := Open(path)
	must(t, err)
	const query = "select name, jobs from sweeps"
	if got := rowsOf(t, db, query); got != "other,2" {
		t.Errorf("a reader sees %s", got)
	}
	must(t, db.Close())
	openFixture(t, path).expect(query, "other,2")
}

func TestBackupWrittenOverARunningDatabaseStaysWhole(t *testing.T) {
	f := newFixture(t)
	job := f.submit("s", "params: {n: 9}")[0]
	backup := contents(t, restore(t, "testdata/format1.sql"))
	must(t, os.WriteFile(f.Path(), backup, 0o600))
	if err := f.Record(t.Context(), []Attempt{newAttempt(job, 1, OutcomeDone)}); !dbfile.ErrorContains(err, "was written over") {
		t.Errorf("got %v", err)
	}
	must(t, f.Close())
	if !bytes.Equal(contents(t, f.Path()), backup) {
		t.Error("the backup was changed")
	}
	openFixture(t, f.Path()).expect("select name from sweeps order by 1", "a b")
}

func TestDamageIsExplained(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	create(t, path)
	whole := contents(t, path)
	for _, damaged := range [][]byte{whole[:len(whole)/2], append(whole[:200:200], bytes.Repeat([]byte{0xff}, len(whole)-200)...)} {
		must(t, os.WriteFile(path, damaged, 0o600))
		_, readErr := Open(path)
		_, writeErr := OpenWriter(path)
		for _, err := range []error{readErr, writeErr} {
			if err == nil || strings.Count(Explain(path, err).Error(), ".dump") != 1 {
				t.Errorf("got %v", err)
			}
		}
		if !bytes.Equal(damaged, contents(t, path)) {
			t.Error("the damaged file was changed")
		}
	}
}
