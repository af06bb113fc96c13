package e2e

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// Under dataLimit, killer's first grid cannot be allocated, which ends a Go program at once.
const (
	dataLimit = "-d 800000"
	killer    = "{n: 16000, threads: 1}"

	bystanders    = "{n: 250, threads: 1, eta: [100001, 100002], max_iterations: 200}, {n: 3, eta: {from: 2, to: 301, step: 1}}"
	bystanderJobs = 302
)

func (s *study) writeKillerSweep(retries int) {
	s.t.Helper()
	if runtime.GOOS != "linux" {
		s.t.Skip("only Linux limits mapped memory by ulimit -d")
	}
	s.write("s.yaml", fmt.Sprintf("cases: [%s, %s]\nretries: %d", killer, bystanders, retries))
}

// onlyTheKillerFailed checks the reason, and that the other jobs are as in a quiet run.
func (s *study) onlyTheKillerFailed() {
	s.t.Helper()
	s.expect("select n, state, message like 'too many lost attempts%kills it%' from results where state <> 'done'", "16000,failed,1")
	s.expect("select count(*), count(distinct job) from attempts where outcome = 'done'", fmt.Sprint(bystanderJobs, ",", bystanderJobs))
	quiet := s.with()
	quiet.db = "quiet.db"
	quiet.write("quiet.yaml", "cases: ["+bystanders+"]")
	quiet.run(0, "run", "quiet.yaml", "--db", quiet.db)
	s.expect(strings.Replace(numbers, "order by", "where state = 'done' order by", 1), quiet.query(numbers))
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
			var worker *process
			eventually(t, func() (bool, string) {
				if worker == nil || !worker.running() {
					worker = s.limited(dataLimit, "worker", "--nats", s.url, "--cores", "2", "--memory", "1TiB")
				}
				return !run.running(), "the run goes on"
			})
			run.exits(1).says("too many lost attempts")
			s.onlyTheKillerFailed()
			// With no retries it takes a second loss if the first was shared with other jobs.
			losses := int(s.number("select count(*) from attempts join results using (job) where n = 16000 and outcome = 'lost'"))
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
	for deaths := 0; ; deaths++ {
		run := s.limited(dataLimit, "coordinator", "run", "s.yaml", "--cores", "2", "--memory", "1TiB")
		eventually(t, func() (bool, string) { return !run.running(), "the run goes on" })
		if deaths == 2 {
			run.says("died 2 times while it was solving job")
		}
		if run.cmd.ProcessState.ExitCode() == 1 {
			break
		}
		if run.says("out of memory|cannot allocate"); deaths == 7 {
			t.Fatal("five free deaths and two lost attempts have not failed the job")
		}
	}
	s.onlyTheKillerFailed()
}
