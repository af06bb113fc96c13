package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"
)

// startEndlessSolve returns when a worker that was started by hand is solving the one job of s.yaml.
func (s *site) startEndlessSolve() (run, worker *process) {
	s.t.Helper()
	s.write("s.yaml", slowSweep(1, endless)+"retries: 0")
	run, worker = s.coordinator("run", "s.yaml", longLease), s.worker()
	s.await("select outcome from attempts", "running")
	return run, worker
}

// resume runs s.yaml again, and returns when the worker has joined.
func (s *site) resume(worker *process) (run *process) {
	s.t.Helper()
	run = s.coordinator("run", "s.yaml", longLease)
	run.says("worker " + worker.says(`worker (\S+) serves`) + " joined")
	return run
}

// keptItsSolve sees the solve go on, and stops the worker. That must end each job's only attempt.
func (s *site) keptItsSolve(worker *process) {
	s.t.Helper()
	s.runUntilItSays("Running job", "status", "s").exits(0)
	worker.signal(syscall.SIGTERM).exits(0)
	s.await("select count(*) from attempts where outcome = 'running'", "0")
	s.expect("select distinct attempt, message like 'its worker was %stopped%' from attempts", "1,1")
	if joined := strings.Count(worker.text(), "serves coordinator"); joined != 1 {
		s.t.Errorf("the worker took the database for %d different ones", joined)
	}
}

func TestSolveOutlastsRestarts(t *testing.T) {
	t.Parallel()
	for name, external := range map[string]bool{"embedded NATS": false, "external NATS": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, external)
			if external {
				s.broker.up()
			}
			run, worker := s.startEndlessSolve()
			run.signal(syscall.SIGINT).says("interrupted")
			<-run.ended
			run = s.resume(worker)

			must(t, os.Remove(s.path(s.db)))
			run.says("has been restored")
			run.kill()
			run = s.resume(worker)

			run.kill()
			moved := s.with("TMPDIR=" + t.TempDir())
			moved.dir = t.TempDir() + "/moved"
			must(t, os.Rename(s.dir, moved.dir))
			s.study = moved
			s.resume(worker)
			s.keptItsSolve(worker)
		})
	}
}

func TestSolveOutlastsASuspensionThatBreaksTheConnection(t *testing.T) {
	t.Parallel()
	s := newSite(t, false)
	run, worker := s.startEndlessSolve()
	run.suspend()
	worker.says("no connection to NATS")
	run.signal(syscall.SIGCONT)
	worker.says("(?s)no connection to NATS.*connected to NATS")
	s.keptItsSolve(worker)
}

func TestCopyIsNotGivenTheSolveOfItsOriginal(t *testing.T) {
	t.Parallel()
	s := newSite(t, true)
	s.broker.up()
	run, worker := s.startEndlessSolve()
	s.run(0, "backup", "copy.db")
	run.kill()
	s.coordinator("run", "s.yaml", "--db", "copy.db").says("did not come back")
	s.resume(worker)
	s.keptItsSolve(worker)
}
