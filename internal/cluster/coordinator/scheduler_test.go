package coordinator

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"
)

const states = "select sweep || ' ' || state from results order by sweep"

func TestJobIsComputedAgainForItsSolution(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.addWorker(1, plenty)
	sim.submit("a", "params: {n: 21}")
	sim.pass(time.Second)
	sim.submit("a", "params: {n: 21}\nsave_solution: true")
	sim.pass(6 * time.Second)
	sim.expect(states, "a done")
	sim.expect("select count(*) from solution", "1")
}

func TestChangedTimeoutAppliesToARunningAttempt(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, before, after string
		lost                bool // the command to the worker
		want, attempts      string
	}{
		{"raised", "timeout: 5s", "timeout: 1h", false, "a done", "done"},
		{"removed", "timeout: 5s", "", false, "a done", "done"},
		{"lowered", "timeout: 1h", "timeout: 5s", false, "a failed", "failed"},
		{"added, and the worker is told late", "", "timeout: 10s", true, "a failed", "failed"},
		{"raised, and the worker is told too late", "timeout: 3s", "timeout: 1h", true, "a done", "failed, done"},
	} {
		t.Run(c.name, func(t *testing.T) {
			sim := simulate(t, 0)
			w := sim.addWorker(1, plenty)
			sim.submit("a", "params: {n: 23}\n"+c.before)
			sim.pass(2 * time.Second)
			if c.lost {
				w.loss = 1
			}
			sim.submit("a", "params: {n: 23}\n"+c.after)
			sim.pass(2 * time.Second)
			w.loss = 0
			sim.settle()
			sim.expect(states, c.want)
			sim.expect("select outcome from attempts order by attempt", c.attempts)
		})
	}
}

func TestSharedJobMeetsEachSweepsOwnTimeout(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.addWorker(1, plenty)
	sim.submit("a", "params: {n: 20}\ntimeout: 5s")
	sim.pass(time.Second)
	for _, name := range []string{"b", "c"} {
		sim.submit(name, "params: {n: 20}\ntimeout: 20s")
	}
	sim.pass(3 * time.Second)
	sim.expect(states, "a running, b running, c running")
	sim.pass(6 * time.Second)
	sim.expect(states, "a failed, b running, c running")
	sim.pass(12 * time.Second)
	sim.expect("select sweep || ' ' || reason from results order by sweep", "a timeout, b timeout, c timeout")
	sim.expect("select count(*) from attempts", "1")
}

func TestSharedJobOutlivesTheSweepThatStartedIt(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.addWorker(1, plenty)
	sim.submit("a", "params: {n: 23}\ntimeout: 5s")
	sim.pass(time.Second)
	sim.submit("b", "params: {n: 23}")
	sim.cancel("a", "")
	sim.settle()
	sim.expect("select state from results where sweep = 'b'", "done")
	sim.expect("select count(*) from attempts", "1")
	if log := sim.trace.String(); !strings.Contains(log, `"a" was cancelled`) || strings.Contains(log, `"a" finished`) {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestLongJobsDoNotUseUpShortLivedWorkers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, long, short string }{
		{"few", "{n: 23, eta: [2, 3, 4]}", "3"},
		{"many", "{n: 23, eta: {from: 2, to: 41, step: 1}}", "3"},
		{"estimated like the short ones", "{n: 23, eta: [2, 3]}", "18"},
	} {
		t.Run(c.name, func(t *testing.T) {
			sim := simulate(t, 0)
			sim.submit("a", fmt.Sprintf("cases: [%s, {n: %s, eta: {from: 2, to: 201, step: 1}}]", c.long, c.short))
			for range 8 {
				w := sim.addWorker(1, plenty)
				sim.pass(3 * time.Second)
				w.stop()
			}
			sim.pass(time.Second)
			sim.expect("select done from sweeps", "200")
			sim.expectStatus("a", "cut short by workers that stopped")
			sim.addWorker(64, plenty)
			sim.settle()
			sim.expect("select jobs - done from sweeps", "0")
		})
	}
}

func TestSoundWorkerRescuesJobsFromAFaultyOne(t *testing.T) {
	t.Parallel()
	for reason, fault := range map[string]func(*simulatedWorker){
		"until it has sent its results":   func(w *simulatedWorker) { w.uploadTime = never },
		"did not receive its last orders": func(w *simulatedWorker) { w.dropsOrders = true },
	} {
		t.Run(reason, func(t *testing.T) {
			sim := simulate(t, 0)
			faulty := sim.addWorker(2, plenty)
			fault(faulty)
			sim.submit("a", "params: {n: 3}\nrepeats: 200\nsave_solution: true")
			sim.pass(10 * time.Second)
			sim.expectStatus("a", reason)
			sim.addWorker(1, plenty)
			sim.settle()
			sim.expect("select done from sweeps", "200")
			if faulty.orders > 6 {
				t.Errorf("a worker that delivered nothing was sent %d orders", faulty.orders)
			}
		})
	}
}

func TestWaitWithoutAKnownCauseIsNamed(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.addWorker(1, plenty)
	sim.submit("a", "params: {n: 3}")
	sim.scheduler.queue.find(1).cursors[cursorKey{anyWorker, unbounded}] = &cursor{drained: true} // hides the job, as a fault might
	sim.pass(2 * time.Second)
	if status := sim.status("a"); status != "" {
		t.Errorf("a short wait is explained as %q", status)
	}
	sim.pass(explainAfter)
	sim.expectStatus("a", "beside an idle worker that fits them")
}

// BenchmarkSecondOfManyWorkers should take twice as long for twice as many.
func BenchmarkSecondOfManyWorkers(b *testing.B) {
	for _, workers := range []int{1000, 2000, 4000} {
		b.Run(strconv.Itoa(workers), func(b *testing.B) {
			sim := simulate(b, 0)
			for i := range workers {
				sim.addWorker(2, []int64{little, plenty}[i%2])
			}
			sim.submit("a", fmt.Sprintf("params: {n: %d}\nrepeats: %d", endlessN, workers))
			sim.submit("b", fmt.Sprintf("params: {n: 1500}\nrepeats: %d", workers))
			sim.pass(2 * time.Second)
			for b.Loop() {
				sim.pass(time.Second)
			}
		})
	}
}

func TestOverridesWithdrawNothingFromARunningSweep(t *testing.T) {
	t.Parallel()
	sim, _ := withEndlessJob(t)
	file := fmt.Sprintf("params: {n: %d}", endlessN)
	sim.submitWith("a", file, false, "eta=2")
	sim.submitWith("a", file, false, "eta=3")
	sim.pass(3 * time.Second)
	sim.expect("select state from results order by eta", "running, queued, queued")
	sim.expect(attemptOutcomes, "running")

	sim.submitWith("a", "params: {n: 9}", false, "eta=3") // an edit of the file still does
	sim.expect("select n from results", "9")
}
