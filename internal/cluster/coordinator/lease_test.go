package coordinator

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const attemptOutcomes = "select outcome from attempts order by attempt"

// withEndlessJob returns a simulation whose one worker has been running a job for a while.
func withEndlessJob(t *testing.T) (*simulation, *simulatedWorker) {
	sim := simulate(t, 0)
	w := sim.addWorker(1, plenty)
	sim.submit("a", fmt.Sprintf("params: {n: %d}", endlessN))
	sim.pass(3 * time.Second)
	sim.expect(attemptOutcomes, "running")
	return sim, w
}

func TestLeaseEndsOnlyAfterAWholeLeaseOfSilence(t *testing.T) {
	t.Parallel()
	sim, w := withEndlessJob(t)
	lease := sim.scheduler.Lease
	for range 3 {
		w.loss = 1
		sim.pass(lease - 2*time.Second)
		w.loss = 0
		sim.pass(2 * time.Second)
	}
	sim.expect(attemptOutcomes, "running")
	w.loss = 1
	sim.pass(lease + 2*time.Second)
	sim.expect(attemptOutcomes, "lost")
	sim.expect(states, "a queued")
}

func TestLeaseStandsStillInAnOutage(t *testing.T) {
	t.Parallel()
	for loss, want := range map[float64]string{0: "running", 1: "interrupted"} {
		sim, w := withEndlessJob(t)
		lease := sim.scheduler.Lease
		sim.outageUntil, w.loss = sim.now.Add(3*lease), loss
		sim.pass(4*lease - 2*time.Second)
		sim.expect(attemptOutcomes, "running")
		sim.pass(4 * time.Second)
		sim.expect(attemptOutcomes, want)
	}
}

func TestRestartedCoordinatorGivesWorkersANewLease(t *testing.T) {
	t.Parallel()
	for loss, want := range map[float64]string{0: "running", 1: "interrupted"} {
		sim, w := withEndlessJob(t)
		lease := sim.scheduler.Lease
		sim.scheduler, w.loss = nil, loss
		sim.pass(2 * lease)
		sim.startCoordinator()
		sim.pass(lease - time.Second)
		sim.expect(attemptOutcomes, "running")
		sim.pass(4 * time.Second)
		sim.expect(attemptOutcomes, want)
	}
}

func TestWorkerThatFindsARestartedCoordinatorLateKeepsItsSolve(t *testing.T) {
	t.Parallel()
	sim, late := withEndlessJob(t)
	sim.pass(time.Minute)
	sim.scheduler, late.loss = nil, 1
	sim.pass(time.Second)
	sim.startCoordinator()
	other := sim.addWorker(1, plenty)
	sim.pass(2 * sim.scheduler.Lease)
	sim.expect(attemptOutcomes, "interrupted, running")
	late.loss = 0
	sim.pass(5 * time.Second)
	if len(late.running) != 1 || late.orders != 1 || len(other.running) != 0 {
		t.Fatalf("the late worker runs %d of its %d orders, and the other %d", len(late.running), late.orders, len(other.running))
	}
	sim.expect(attemptOutcomes, "running, interrupted")
	sim.expect(states, "a running")
}

func TestOrdersHandedBackWhileTheCoordinatorIsDownLeaveNoAttempt(t *testing.T) {
	t.Parallel()
	for _, silence := range []time.Duration{0, 3 * time.Second} { // of the worker, after the restart
		sim := simulate(t, 0)
		w := sim.addWorker(1, plenty)
		sim.submit("a", fmt.Sprintf("params: {n: %d}\nrepeats: 3", endlessN))
		sim.pass(time.Second)
		if len(w.running) != 1 || len(w.waiting) == 0 {
			t.Fatalf("%d orders run and %d wait", len(w.running), len(w.waiting))
		}
		sim.scheduler, w.loss, w.uploadTime = nil, 1, 10*time.Second // so its heartbeats come before its report
		sim.pass(3 * time.Second)
		sim.startCoordinator()
		sim.pass(silence)
		w.loss = 0
		for range 15 {
			sim.pass(time.Second)
			sim.expect(attemptOutcomes, "running")
		}
		if held := sim.scheduler.byName[w.name].holds(); held != 1 {
			t.Errorf("after its report the worker is thought to hold %d orders", held)
		}
	}
}

func TestAJobThatFreezesEveryHostFailsInTheEnd(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.submit("a", fmt.Sprintf("retries: 0\nparams: {n: %d}", endlessN))
	for range endingsBeforeBlame + 1 {
		sim.expect(states, "a queued")
		w := sim.addWorker(1, plenty)
		sim.scheduler.excused.set(w.name, true)
		sim.pass(3 * time.Second)
		w.loss = 1
		sim.pass(sim.scheduler.Lease + 2*time.Second)
	}
	sim.expect(attemptOutcomes, strings.Repeat("interrupted, ", endingsBeforeBlame)+"lost")
	sim.expect(states, "a failed")
}
