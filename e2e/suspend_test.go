package e2e

import (
	"fmt"
	"syscall"
	"testing"
	"time"
)

const (
	// secondsElapsed is how long an attempt took, pauses included, in SQL.
	secondsElapsed = "(julianday(finished_at) - julianday(started_at)) * 86400"

	suspension = 3 * time.Second

	// leastDiscount allows for the worker's tick.
	leastDiscount = suspension - 200*time.Millisecond
)

// suspendedInItsSolve runs a sweep of one job to its end, and suspends the run in the middle of the solve.
// The database shows a job as running from when it is sent, so a try may come too early as well as too late.
func suspendedInItsSolve(t *testing.T, sweep string, status int) *study {
	t.Helper()
	const tries = 10
	for range tries {
		s := newStudy(t)
		s.write("s.yaml", sweep)
		run := s.start("coordinator", "run", "s.yaml", "--cores", "1")
		s.await("select count(*) > 0 from attempts", "1")
		run.suspend()
		stopped := time.Now().UTC()
		time.Sleep(suspension)
		run.signal(syscall.SIGCONT).exits(status)
		solving := fmt.Sprintf("select julianday('%s') between julianday(started_at) and julianday(finished_at) from attempts",
			stopped.Format(time.RFC3339Nano))
		if s.query(solving) == "1" {
			return s
		}
	}
	t.Fatalf("%d suspensions missed the solve", tries)
	return nil
}

func TestSuspendedJobKeepsItsTimes(t *testing.T) {
	t.Parallel()
	s := suspendedInItsSolve(t, slowSweep(1, 5000), 0)
	s.expect(fmt.Sprintf("select message like '%%was suspended for%%', %s - seconds > %g, seconds > 0 from results",
		secondsElapsed, leastDiscount.Seconds()), "1,1,1")
}

func TestSuspendedJobKeepsItsTimeout(t *testing.T) {
	t.Parallel()
	const timeout = 2 * time.Second
	s := suspendedInItsSolve(t, slowSweep(1, endless)+"timeout: "+timeout.String(), 1)
	s.expect("select outcome, message from attempts", "failed,timeout: not finished after 2s")
	if elapsed := s.number("select " + secondsElapsed + " from attempts"); elapsed < (timeout + leastDiscount).Seconds() {
		t.Errorf("with a suspension of %v, it ended after %g s", suspension, elapsed)
	}
}
