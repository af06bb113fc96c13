package e2e

import (
	"syscall"
	"testing"
)

func TestRerunWithALongerTimeout(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(2, 3000)+"timeout: 1ns")
	s.run(1, "run", "s.yaml").says(`2 jobs failed: timeout(?s).*coordinator rerun s --timeout 0`)
	s.run(1, "rerun").says(`selected 2 jobs \(failed or cancelled\)`)
	s.run(1, "rerun", "--timeout", "1h", "--failed", "--where", "eta = 100001").says("selected 1 job ")
	s.run(0, "rerun", "s", "--timeout", "0")
	s.doneOnce(2)
	s.expect("select attempt, outcome, count(*) from attempts group by 1, 2", "1,failed,2\n2,failed,2\n3,done,2")
}

func TestRerunWithChanges(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 50, guess: [poisson, saddle], eta: [1.1, 1.2]}")
	s.run(0, "run", "s.yaml")
	s.run(0, "rerun").says(`nothing to rerun(?s).*2 jobs did not converge.*--unconverged`)
	s.run(2, "rerun", "--unconverged", "--set", "etta=2").says(`did you mean "eta"`)
	s.run(2, "rerun", "--unconverged", "--set", "linear=gmres-amg").says("cannot use")
	s.expect("select jobs from sweeps", "4")

	s.run(0, "rerun", "--unconverged", "--set", "method=guarded").says("selected 2 jobs.*2 added")
	s.expect(`select old.eta, old.status, new.eta, new.method, new.status
		from results new join results old on old.job = new.rerun_of order by 1`,
		"1.1,diverged,1.1,guarded,converged\n1.2,diverged,1.2,guarded,converged")
	s.run(0, "rerun", "--unconverged", "--set", "method=guarded").says("0 added to the sweep, 0 to compute, 2 already done")
	s.run(0, "run", "s.yaml")
	s.doneOnce(6)
}

// Both failed jobs become the same one, as local has no eta.
func TestRerunThatReplacesFailuresSucceeds(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(2, endless)+"timeout: 20ms")
	s.run(1, "run", "s.yaml")
	s.run(0, "rerun", "--set", "method=local", "--timeout", "1h").says("2 replaced by a rerun")
	s.expect("select state, count(*), count(rerun_of) from results group by 1", "done,1,1\nfailed,2,0")
}

func TestRerunWhereKeepsEarlierFigures(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [10, 20]}")
	s.write("other.yaml", "params: {n: 30}")
	s.run(0, "run", "other.yaml")
	s.run(0, "run", "s.yaml")
	s.run(0, "rerun", "--where", "n > 10 -- the finer one").says("selected 1 job ")
	s.expect("select n, attempts from results order by n", "10,1\n20,2\n30,1")
	s.expect("select count(*), count(error_max) from attempts where not is_current", "1,1")
	s.run(0, "rerun", "--where", "n > 100").says("nothing to rerun")
	for _, where := range []string{"", "nn > 1", "1); delete from job; --", "n >", "n = ?"} {
		s.run(2, "rerun", "--where", where).says("--where")
		s.run(2, "cancel", "--where", where).says("--where")
	}
	s.run(2, "rerun", "nonesuch").says("no sweep named")
	s.run(2, "rerun", "--db", "absent.db").says("no database")
	s.run(2, "cancel", "--db", "absent.db").says("no database")
	s.expect("select count(*) from attempts", "4")
}

func TestServeSubmitCancelAndRerun(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("long.yaml", slowSweep(3, endless))
	s.write("short.yaml", "params: {n: [10, 20]}")
	serve := s.start("coordinator", "serve", "--cores", "1")
	serve.says("serving")
	s.run(1, "serve").says("another coordinator")
	s.run(0, "submit", "long.yaml").says("3 jobs, 3 new")
	s.await("select running from sweeps", "1")
	if got := s.runUntilItSays(`(?s)^worker,.*\n.`, "workers", "--format", "csv").exits(0).records(); len(got) != 2 || got[1][2] != "1" {
		t.Errorf("workers: %q", got)
	}

	s.run(0, "cancel", "--where", "state = 'queued'").says("cancelled 2 jobs")
	s.expect("select running, cancelled from sweeps", "1,2")
	waiting := s.start("coordinator", "submit", "short.yaml", "--wait")
	s.await("select queued from sweeps where name = 'short'", "2")
	s.run(0, "cancel", "long").says("cancelled 1 job")
	waiting.exits(0).says("2 of 2 jobs done") // so the only core is free again
	s.expect("select outcome, count(*) from attempts group by 1", "cancelled,1\ndone,2")
	s.run(0, "cancel", "long").says("nothing to cancel")

	s.run(0, "rerun", "long", "--set", "max_iterations=5").says("3 replaced by a rerun")
	serve.signal(syscall.SIGTERM).exits(0)
	s.run(1, "workers").says("no coordinator")
}

func TestCancelWithoutACoordinator(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(3, endless))
	run := s.start("coordinator", "run", "s.yaml", "--cores", "1")
	s.await("select running from sweeps", "1")
	run.kill()
	s.run(0, "cancel").says("cancelled 3 jobs")
	s.expect("select count(*) from attempts where outcome = 'running'", "0")
	s.run(1, "run", "s.yaml").says("3 jobs cancelled(?s).*coordinator rerun s")
}

func TestCancelEndsARun(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", slowSweep(3, endless))
	run := s.start("coordinator", "run", "s.yaml")
	s.await("select running > 0 from sweeps", "1")
	s.run(0, "cancel")
	run.exits(1).says("3 jobs cancelled")
}

func TestSubmitNeedsACoordinator(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 3}")
	s.run(1, "submit", "s.yaml").says("coordinator serve")
}

func TestFailedRecomputationLosesNoResult(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: [10, 600]}")
	s.run(0, "run", "s.yaml")
	s.run(1, "rerun", "--where", "n = 600", "--timeout", "1ns")
	s.run(0, "plan", "s.yaml").says("0 new, 1 already done, 1 failed or cancelled")
	s.run(1, "run", "s.yaml").says("0 new, 1 already done, 1 failed or cancelled")
	s.run(0, "run", "s.yaml", "--set", "n=10")
	s.expect("select n, status, error_max > 0 from results order by n", "10,converged,1\n600,converged,1")
}
