package coordinator

import (
	"testing"
	"time"
)

func TestJobGoesOnlyToAWorkerWithTimeForIt(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.submit("a", "cases: [{n: 23}, {n: 3}]") // of 20 s and 1 ms
	sim.submit("b", "params: {n: 23}")
	attempts := "select count(distinct worker) from attempts where job in (select job from results where n = 23)"
	sim.addWorkerFor(10*time.Second, 1, plenty)
	sim.pass(12 * time.Second)
	for range 2 {
		sim.addWorkerFor(10*time.Second, 1, plenty)
		sim.pass(8 * time.Second)
		sim.expect(attempts, "1")
		sim.expect("select state from results where n = 3", "done")
		sim.expectStatus("a", "1 job can never finish")
		sim.expectStatus("b", "1 job can never finish")
		sim.checkNothingIsUnexplained()
		sim.pass(4 * time.Second)
		sim.startCoordinator()
	}

	sim.addWorkerFor(15*time.Second, 1, plenty)
	sim.pass(17 * time.Second)
	sim.expect(attempts, "2")
	sim.addWorkerFor(30*time.Second, 1, plenty)
	sim.settle()
	sim.expect("select sum(jobs - done) from sweeps", "0")
}

func TestJobThatWasPreemptedWaitsForAFreshWorker(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.submit("a", "params: {n: 23}")
	first := sim.addWorkerFor(30*time.Second, 1, plenty)
	sim.pass(time.Second)
	old := sim.addWorkerFor(30*time.Second, 1, plenty)
	sim.pass(17 * time.Second)
	first.stop()
	sim.pass(8 * time.Second)
	sim.expectStatus("a", "1 job waits for a worker with more time left")
	if old.orders > 0 {
		t.Error("a worker with 13 s left was sent a job that had lasted 17 s")
	}
	sim.addWorkerFor(30*time.Second, 1, plenty)
	sim.settle()
	sim.expect("select done from sweeps", "1")
}
