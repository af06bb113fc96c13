package e2e

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/masweep/masweep/store"
)

func TestRunLendsAWorkerToAnIdleServe(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [3, 4]}")
	serve := s.start("coordinator", "serve")
	serve.says("serving")
	run := s.start("coordinator", "run", "s.yaml")
	cores := run.says(`repeat this command with --cores (\d+)`)
	serve.says(`sweep "s": Jobs wait for a worker.*--cores`)
	run.signal(syscall.SIGINT).exits(130)
	s.run(0, "run", "s.yaml", "--cores", cores).says("2 of 2 jobs done")
	serve.says("the lent worker has left")
}

func TestCommandsSayThatTheCoordinatorIsSuspended(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 3}")
	s.write("other.yaml", "params: {n: 4}")
	serve := s.start("coordinator", "serve")
	serve.says("serving")
	s.run(0, "submit", "s.yaml")
	serve.suspend()
	s.statusSays("does not answer")
	commands := []*process{
		s.start("coordinator", "cancel", "s"), s.start("coordinator", "submit", "other.yaml"),
		s.start("coordinator", "run", "other.yaml", "--set", "name=third", "--set", "n=5", "--cores", "1"),
	}
	for _, command := range commands {
		if id := command.says(`kill -CONT (\d+)`); id != strconv.Itoa(serve.cmd.Process.Pid) {
			t.Fatalf("%q names process %s", command.cmd.Args, id)
		}
	}
	serve.signal(syscall.SIGCONT)
	for _, command := range commands {
		command.exits(0)
	}
}

func TestServeRestoresItsTemporaryFiles(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	serve := s.start("coordinator", "serve", "--cores", "1")
	serve.says("serving")
	for i, name := range []string{"control", "", "jetstream"} {
		s.write("s.yaml", fmt.Sprintf("params: {n: %d}\nrepeats: 50", 3+i))
		s.run(0, "submit", "s.yaml", "--wait", "--set", "name=before")
		path := filepath.Join(store.Advertised(s.path(s.db)), name)
		eventually(t, func() (bool, string) { return os.RemoveAll(path) == nil, "it is being written to" })
		s.write("s.yaml", fmt.Sprintf("params: {n: %d}\nrepeats: 50", 30+i))
		s.run(0, "submit", "s.yaml", "--wait")
	}
	serve.says("made it again")
}

// lockDatabase begins a transaction as a user might, and returns what ends it.
func (s *study) lockDatabase() (unlock func()) {
	s.t.Helper()
	db, err := sql.Open("sqlite3", s.path(s.db)+"?_txlock=immediate&_busy_timeout=60000")
	must(s.t, err)
	s.t.Cleanup(func() { db.Close() })
	tx, err := db.Begin()
	must(s.t, err)
	s.t.Cleanup(func() { _ = tx.Rollback() }) // it may have ended
	return func() { must(s.t, tx.Rollback()) }
}

func TestLockedDatabaseCostsNoLease(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	s.write("s.yaml", slowSweep(1, endless))
	s.write("other.yaml", "params: {n: 3}")
	serve := s.coordinator("serve", longLease)
	serve.says("serving")
	s.worker()
	s.run(0, "submit", "s.yaml")
	s.await("select running from sweeps", "1")
	unlock := s.lockDatabase()
	submit := s.start("coordinator", "submit", "other.yaml", "--wait")
	serve.says("locked by another program")
	submit.says("locked by another program.*This command waits")
	s.statusSays("locked by another program")
	unlock()
	submit.exits(0)
	s.expect("select outcome from attempts order by 1", "done\nrunning")
}

func TestInterruptEndsARunThatWaitsForTheLock(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, endless))
	run := s.start("coordinator", "run", "s.yaml", "--cores", "1")
	s.await("select running from sweeps", "1")
	s.lockDatabase()
	run.signal(syscall.SIGINT).exits(130).says("stopping while the database is locked")
}

func TestRunSurvivesChangesToItsFolder(t *testing.T) {
	t.Parallel()
	for name, mishap := range map[string]func(s *study) error{
		"lock file removed": func(s *study) error { return os.Remove(s.path("data/x.db.lock")) },
		"folder renamed":    func(s *study) error { return os.Rename(s.path("data"), s.path("moved")) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, false)
			must(t, os.Mkdir(s.path("data"), 0o700))
			s.write("s.yaml", "params: {n: [3, 4]}")
			run := s.coordinator("run", "s.yaml", "--db", "data/x.db", longLease)
			run.says("Jobs wait for a worker")
			must(t, mishap(s.study))
			s.worker()
			run.exits(0).says("2 of 2 jobs done")
		})
	}
}

func TestTimeoutIsChangedWhileAJobRuns(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(1, endless)+"timeout: 1h")
	run := s.start("coordinator", "run", "s.yaml", "--cores", "1")
	s.await("select running from sweeps", "1")
	s.run(0, "submit", "s.yaml", "--set", "timeout=10ms")
	run.exits(1)
	s.expect("select outcome, reason from attempts", "failed,timeout")
}
