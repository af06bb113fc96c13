package dbfile

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// networkPath names a database that seems to be on Lustre.
func networkPath(t *testing.T) string {
	machine, heartbeat, timeout := machineOf, claimHeartbeat, claimTimeout
	t.Cleanup(func() { filesystemOf, machineOf, claimHeartbeat, claimTimeout = mountType, machine, heartbeat, timeout })
	filesystemOf, claimHeartbeat = func(string) string { return "lustre" }, 10*time.Millisecond
	return filepath.Join(t.TempDir(), "x.db")
}

func moveToAnotherMachine() { machineOf = func(string) string { return "another" } }

func expectJobs(t *testing.T, path, want string) {
	t.Helper()
	db, err := Open(path, testSchema)
	must(t, err)
	defer db.Close()
	if got := valueOf(t, db, "select count(*) from job"); got != want {
		t.Errorf("%s jobs, want %s", got, want)
	}
}

func TestNetworkDatabaseIsReadDuringARunAndEndsAsOneFile(t *testing.T) {
	path := networkPath(t)
	f := writerWithJobs(t, path, 2)
	if got := valueOf(t, f.Reader(), "select count(*) from job"); got != "2" {
		t.Errorf("the Writer reads %s jobs", got)
	}
	if rows, err := f.Reader().QueryContext(t.Context(), "delete from job"); err == nil {
		rows.Next()
		rows.Close()
	}
	expectJobs(t, path, "2")
	backup := filepath.Join(t.TempDir(), "copy.db")
	must(t, Backup(t.Context(), testSchema, path, backup, false))
	expectJobs(t, backup, "2")
	spare, err := f.pool.Conn(t.Context()) // as freeing unused space leaves
	must(t, err)
	must(t, errors.Join(spare.QueryRowContext(t.Context(), "SELECT count(*) FROM job").Scan(new(int)), spare.Close(), f.Close()))
	if data, _ := os.ReadFile(path); data[18] != 1 {
		t.Error("the file is still in WAL mode")
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("left %v", entries)
	}
	expectJobs(t, path, "2")
}

func TestCopiesAreSoundWhileTheLogRestarts(t *testing.T) {
	path := networkPath(t)
	f := writerWithJobs(t, path, 2)
	_, err := f.conn.ExecContext(t.Context(), `PRAGMA wal_autocheckpoint = 300; PRAGMA synchronous = OFF; CREATE TABLE pages AS
		WITH RECURSIVE i (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM i WHERE id < 100) SELECT 0 version, zeroblob(3000) filler FROM i`)
	must(t, err)
	written := make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < 500 && err == nil; i++ {
			_, err = f.conn.ExecContext(t.Context(), "UPDATE pages SET version = version + 1")
		}
		written <- err
	}()
	for len(written) == 0 {
		db, err := Open(path, testSchema)
		must(t, err)
		if got := valueOf(t, db, "select count(*) || ',' || count(distinct version) from pages"); got != "100,1" {
			t.Errorf("rows and versions: %s", got)
		}
		must(t, db.Close())
	}
	must(t, <-written)
}

func TestLiveClaimIsRefusedOnEveryMachine(t *testing.T) {
	path := networkPath(t)
	must(t, writerWithJobs(t, path, 2).Advertise("/here"))
	host, _ := os.Hostname()
	for _, want := range []string{"/here", host + ":"} {
		if _, err := openWriter(t, path); !errors.Is(err, ErrLocked) || Advertised(path) != want {
			t.Errorf("got %v and %q, want %q", err, Advertised(path), want)
		}
		moveToAnotherMachine()
	}
}

func TestWriterThatWasTakenOverStopsAndHarmsNothing(t *testing.T) {
	path := networkPath(t)
	claimHeartbeat = time.Hour
	frozen := writerWithJobs(t, path, 2)
	moveToAnotherMachine()
	claimHeartbeat, claimTimeout = 10*time.Millisecond, 50*time.Millisecond
	next := writerWithJobs(t, path, 1)

	// It froze after checking its claim, so it still writes.
	_, err := frozen.conn.ExecContext(context.Background(), "DELETE FROM job; PRAGMA wal_checkpoint(TRUNCATE)")
	must(t, err)
	if err := frozen.Close(); err == nil || !strings.Contains(err.Error(), "taken over") {
		t.Errorf("got %v", err)
	}
	must(t, next.KeepFiles(t.Context()))
	expectJobs(t, path, "3")
}
