package coordinator

import (
	"testing"

	"github.com/masweep/masweep/internal/cluster/bus"
)

func TestThreadsAndBusyCores(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, text    string
		running, busy int
	}{
		{"a deep queue", cases(jobsAt("400", 640)), 64, 64},
		{"a few jobs", cases(jobsAt("4095", 4)), 4, 64},
		{"a job that can use five threads", "params: {n: 400}", 1, 5},
		{"threads that are given", "params: {n: 4095, threads: 3}", 1, 3},
		{"more threads than it can use", "params: {n: 400, threads: 32}\nrepeats: 9", 2, 10},
		{"exclusive", "params: {n: 1023}\nrepeats: 900\nexclusive: true", 1, 32},
		{"small and exclusive", "params: {n: 20}\nrepeats: 9\nexclusive: true", 1, 1},
		{"a timeout that one thread would miss", cases(jobsAt("400", 640)) + "\ntimeout: 1ms", 12, 60},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := startTimed(t, c.text, nodes(plenty, 64), asEstimated)
			r.deliver()
			r.handle(func(s *scheduler) error { return s.handleTick(r.ctx) })
			w := r.scheduler.live.Load().Workers[0]
			if w.Running != c.running || w.BusyCores != c.busy {
				t.Errorf("%d jobs run on %d cores, want %d on %d", w.Running, w.BusyCores, c.running, c.busy)
			}
		})
	}
}

func TestBusyCoresSurviveARestart(t *testing.T) {
	t.Parallel()
	sim := simulate(t, 0)
	sim.addWorker(16, plenty)
	sim.submit("s", "params: {n: 20}\nexclusive: true")
	sim.pass(8 * step)
	sim.startCoordinator()
	sim.pass(8 * step)
	if got := sim.scheduler.live.Load().Workers[0].BusyCores; got != 1 {
		t.Errorf("%d cores are busy, want 1", got)
	}
}

func TestThreadsStayWithinMemory(t *testing.T) {
	t.Parallel()
	const text = "params: {n: 4095}"
	for _, job := range startTimed(t, text, nil, asEstimated).jobs {
		r := startTimed(t, text, []bus.Resources{{Cores: 64, Memory: job.memory + 2*job.scaling.MemoryPerThread}}, asEstimated)
		r.finish()
		r.expect("select threads from results", "3")
	}
}
