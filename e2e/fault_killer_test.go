package e2e

import (
	"fmt"
	"strings"
	"testing"
)

// The tests kill whichever process runs the killer, as the kernel does to one that takes too much memory.
const (
	killer = "{n: 251, threads: 1, eta: 100001, max_iterations: 10000000}"

	bystanders = "{n: 250, threads: 1, eta: [100001, 100002], max_iterations: 200}, " +
		"{n: 3, eta: {from: 2, to: 301, step: 1}, max_iterations: 20}"
	bystanderJobs = 302
)

func (s *study) writeKillerSweep(retries int) {
	s.t.Helper()
	s.write("s.yaml", fmt.Sprintf("cases: [%s, %s]\nretries: %d", killer, bystanders, retries))
}

// killOnceItRunsTheKiller reports whether it killed the victim, which it does unless the run ends first.
func (s *study) killOnceItRunsTheKiller(victim, run *process) (killed bool) {
	s.t.Helper()
	eventually(s.t, func() (bool, string) {
		running, _ := s.tryQuery(fmt.Sprintf(`select count(*) from attempts a join results r using (job)
			where r.n = 251 and a.outcome = 'running' and a.worker like '%%-%d-%%'`, victim.cmd.Process.Pid)) // there may be no database yet
		killed = running == "1"
		if killed {
			victim.kill()
		}
		return killed || !run.running(), "the run goes on"
	})
	return killed
}

// onlyTheKillerFailed checks the reason, and that the other jobs are as in a quiet run.
func (s *study) onlyTheKillerFailed() {
	s.t.Helper()
	s.expect("select n, state, message like 'too many lost attempts%kills it%' from results where state <> 'done'", "251,failed,1")
	s.expect("select count(*), count(distinct job) from attempts where outcome = 'done'", fmt.Sprint(bystanderJobs, ",", bystanderJobs))
	done := strings.Replace(numbers, "order by", "where state = 'done' order by", 1)
	s.expect(done, s.quietNumbers("cases: ["+bystanders+"]"))
}

func TestJobThatKillsItsWorkerFailsAlone(t *testing.T) {
	t.Parallel()
	for _, retries := range []int{0, 1, 3} {
		t.Run(fmt.Sprint("retries ", retries), func(t *testing.T) {
			t.Parallel()
			s := newSite(t, false)
			s.writeKillerSweep(retries)
			run := s.coordinator("run", "s.yaml")
			s.await("select count(*) from sweeps", "1")
			for s.killOnceItRunsTheKiller(s.start("worker", "--nats", s.url, "--cores", "2", "--memory", "1TiB"), run) {
			}
			run.exits(1).says("too many lost attempts")
			s.onlyTheKillerFailed()
			// With no retries it takes a second loss if the first was shared with other jobs.
			losses := int(s.number("select count(*) from attempts join results using (job) where n = 251 and outcome = 'lost'"))
			if losses <= retries || losses > max(retries+1, 2) {
				t.Errorf("it failed after %d lost attempts", losses)
			}
		})
	}
}

func TestJobThatKillsTheCoordinatorFailsInTheEnd(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.writeKillerSweep(1)
	const fiveFreeAndTwoLost = 7
	for deaths := range fiveFreeAndTwoLost + 1 {
		run := s.start("coordinator", "run", "s.yaml", "--cores", "2", "--memory", "1TiB")
		killed := s.killOnceItRunsTheKiller(run, run)
		if killed != (deaths < fiveFreeAndTwoLost) {
			t.Fatalf("after %d deaths, the job ran again: %v", deaths, killed)
		}
		if !killed {
			run.exits(1)
		}
		if deaths == 2 {
			run.says("died 2 times while it was solving job")
		}
	}
	s.onlyTheKillerFailed()
}
