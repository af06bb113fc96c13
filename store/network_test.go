package store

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

func networkWriter(t *testing.T, path string) fixture {
	f := openFixture(t, path)
	f.submit("s", "params: {n: [9, 17]}")
	return f
}

func expectJobs(t *testing.T, path, want string) {
	t.Helper()
	db, err := Open(path)
	must(t, err)
	defer db.Close()
	if got := rowsOf(t, db, "select count(*) from results"); got != want {
		t.Errorf("%s jobs, want %s", got, want)
	}
}

func TestNetworkDatabaseIsReadDuringARunAndEndsAsOneFile(t *testing.T) {
	path := networkPath(t)
	f := networkWriter(t, path)
	f.expect("select count(*) from results", "2")
	expectJobs(t, path, "2")
	backup := filepath.Join(t.TempDir(), "copy.db")
	must(t, Backup(t.Context(), path, backup, false))
	expectJobs(t, backup, "2")
	must(t, f.Close())
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("left %v", entries)
	}
	expectJobs(t, path, "2")
}

func TestLiveClaimIsRefusedOnEveryMachine(t *testing.T) {
	path := networkPath(t)
	must(t, networkWriter(t, path).Advertise("/here"))
	host, _ := os.Hostname()
	for _, want := range []string{"/here", host + ":"} {
		if _, err := OpenWriter(path); !errors.Is(err, ErrLocked) || Advertised(path) != want {
			t.Errorf("got %v and %q, want %q", err, Advertised(path), want)
		}
		moveToAnotherMachine()
	}
}

func TestWriterThatWasTakenOverStopsAndHarmsNothing(t *testing.T) {
	path := networkPath(t)
	claimHeartbeat = time.Hour
	frozen := networkWriter(t, path)
	moveToAnotherMachine()
	claimHeartbeat, claimTimeout = 10*time.Millisecond, 50*time.Millisecond
	next := openFixture(t, path)
	next.submit("t", "params: {n: 33}")

	// It froze after checking its claim, so it still writes.
	_, err := frozen.conn.ExecContext(context.Background(), "DELETE FROM member; PRAGMA wal_checkpoint(TRUNCATE)")
	must(t, err)
	if err := frozen.Close(); err == nil || !strings.Contains(err.Error(), "taken over") {
		t.Errorf("got %v", err)
	}
	must(t, next.KeepFiles(t.Context()))
	expectJobs(t, path, "3")
}
