package coordinator

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

var seeds = flag.Uint64("seeds", 24, "how many random sequences TestWorkMovesOrSaysWhyNot tries")

const (
	little = 8 << 20 // of memory: too little for n = 1500
	plenty = 1 << 40
	never  = 1000 * time.Hour
)

func TestWorkMovesOrSaysWhyNot(t *testing.T) {
	t.Parallel()
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			sim := simulate(t, seed)
			for range 60 {
				sim.randomEvent()
				sim.pass(time.Duration(sim.random.IntN(8)) * step)
				sim.checkNothingIsUnexplained()
			}

			// Passing faults end. Workers that are too small, drop orders or cannot deliver stay.
			if sim.scheduler == nil {
				sim.startCoordinator()
			}
			for _, w := range sim.workers {
				w.loss = 0
				if w.uploadTime != never {
					w.uploadTime = 0
				}
			}
			sim.note("no more events")
			sim.settle()
			for _, s := range sim.sweeps() {
				sim.checkReasons(s)
			}

			for _, w := range slices.Clone(sim.workers) {
				w.stop()
			}
			sim.note("one good worker replaces the others")
			sim.addWorker(8, plenty)
			sim.settle()
			sim.expect("select sweep || ' ' || n || ' ' || state from results where state in ('queued', 'running')", "")
			sim.expect("select job from attempts where outcome = 'running'", "")
			sim.expect("select job from results where state <> 'done' and reason is null", "")
			sim.expect("select job from attempts where outcome <> 'done' and reason is null", "")
			// A job that its file has dropped is not run again.
			for _, row := range sim.column(`select j.n || ' ' || coalesce(m.timeout, s.timeout) from member m
				join job j on j.id = m.job join sweep s on s.id = m.sweep where m.reasons = 'timeout' and m.in_file`) {
				var n int
				var limit time.Duration
				_, err := fmt.Sscan(row, &n, &limit)
				must(t, err)
				if limit == 0 || solveTime(n) <= limit {
					t.Errorf("a job of %v has failed for a timeout of %v", solveTime(n), limit)
				}
			}
		})
	}
}

func pick[T any](sim *simulation, choices ...T) T { return choices[sim.random.IntN(len(choices))] }

func (sim *simulation) randomEvent() {
	switch sweeps, die := sim.sweeps(), sim.random.IntN(20); {
	case sim.scheduler == nil && die < 8:
		sim.note("the coordinator starts")
		sim.startCoordinator()
	case die < 5 || len(sweeps) == 0:
		sim.randomSubmit()
	case die < 7:
		name, where := pick(sim, sweeps...).Name, pick(sim, "", "n > 20", "n % 2 = 0")
		sim.note("cancel %s %s", name, where)
		sim.cancel(name, where)
	case die < 9:
		r := Rerun{Jobs: Jobs{pick(sim, sweeps...).Name, store.Filter{Failed: true, Converged: pick(sim, false, true)}}}
		r.Timeout = pick(sim, nil, new(time.Duration(0)), new(5*time.Second))
		r.Set = pick(sim, nil, nil, []string{"eta=3"})
		sim.note("rerun %+v %v %v", r.Jobs, r.Timeout, r.Set)
		sim.rerun(r)
	case die < 10:
		sim.note("the coordinator is killed")
		sim.scheduler = nil
	case die < 11:
		sim.note("NATS is down")
		sim.outageUntil = sim.now.Add(pick[time.Duration](sim, 1, 4, 10) * time.Second)
		sim.reconnections++
	case die < 15 || len(sim.workers) == 0:
		limit := pick[time.Duration](sim, 0, 0, 0, 3, 6, 15) * time.Second
		w := sim.addWorkerFor(limit, pick(sim, 1, 2, 4), pick[int64](sim, little, plenty))
		switch sim.random.IntN(8) {
		case 0:
			w.dropsOrders = true
		case 1:
			w.uploadTime = pick(sim, 10*time.Second, never)
		case 2, 3:
			w.loss = pick(sim, 0.1, 0.4)
		}
		sim.note("%s starts with %v for %v, dropsOrders %v, upload %v, loss %v", w.name, w.budget, limit, w.dropsOrders, w.uploadTime, w.loss)
	default:
		w, fate := pick(sim, sim.workers...), pick(sim, "stops", "stops", "is killed", "stalls")
		sim.note("%s %s", w.name, fate)
		switch fate {
		case "stops":
			w.stop()
		case "is killed":
			w.kill()
		default:
			w.stalledUntil = sim.now.Add(pick[time.Duration](sim, 2, 6, 12) * time.Second)
		}
	}
}

// randomSubmit draws on few names and few jobs, so that most submissions edit a sweep or share its jobs.
func (sim *simulation) randomSubmit() {
	cases := []string{"{n: [3, 4, 5, 6, 7, 8]}"}
	for _, c := range []string{"{n: 19}", "{n: 21, eta: [2, 3]}", "{n: 22}", "{n: 23}", "{n: 1500}", "{n: 9, threads: 4}"} {
		if pick(sim, false, true) {
			cases = append(cases, c)
		}
	}
	name, force := pick(sim, "a", "b", "c"), sim.random.IntN(4) == 0
	text := fmt.Sprintf("{cases: [%s], timeout: %s, retries: %d, priority: %d, save_solution: %v, exclusive: %v, outputs: {%s}}",
		strings.Join(cases, ", "),
		pick(sim, "1s", "5s", "10s", "1h"), pick(sim, 0, 2), pick(sim, 0, 0, 1), pick(sim, false, false, true), sim.random.IntN(8) == 0,
		pick(sim, "", "", "m: {integral: u}", "m: {at: [0, 0]}, k: {integral: u}"))
	if pick(sim, false, true) {
		text = strings.Replace(text, "timeout: 1h, ", "", 1)
	}
	sim.note("submit %s %s, force %v", name, text, force)
	sim.submitWith(name, text, force)
}

// settle lets time pass until all is finished, or no job has finished for longer than any recovery takes.
func (sim *simulation) settle() {
	const look = 5 * time.Second
	for before, quiet := -1, time.Duration(0); quiet < 100*time.Second; quiet += look {
		sim.pass(look)
		sim.checkNothingIsUnexplained()
		left := 0
		for _, s := range sim.sweeps() {
			left += s.Left()
		}
		if left == 0 {
			return
		} else if left != before {
			before, quiet = left, 0
		}
	}
}

func (sim *simulation) checkNothingIsUnexplained() {
	for _, s := range sim.sweeps() {
		if sim.scheduler != nil && strings.Contains(sim.status(s.Name), unexplained) {
			sim.t.Fatalf("sweep %s: %s", s.Name, sim.status(s.Name))
		}
	}
}

// checkReasons compares the status of a sweep that has come to rest with the truth about each unfinished job.
func (sim *simulation) checkReasons(s store.Summary) {
	status := sim.status(s.Name)
	jobs, err := sim.db.Queue(sim.ctx, s.ID, 1000, plenty, nil, 1000)
	must(sim.t, err)
	for _, job := range jobs {
		fitting := slices.DeleteFunc(slices.Clone(sim.workers), func(w *simulatedWorker) bool {
			return !w.budget.Covers(bus.Resources{Cores: job.Threads, Memory: job.Memory})
		})
		switch {
		case len(sim.workers) == 0:
			sim.expectStatus(s.Name, "none is connected")
		case len(fitting) == 0:
			sim.expectStatus(s.Name, "no connected worker has that")
		case slices.ContainsFunc(fitting, (*simulatedWorker).sound) && !sim.onFaultyWorker(job.Job):
			sim.t.Fatalf("sweep %s: %s stays queued beside a sound worker; status: %s", s.Name, job.Config, status)
		default:
			sim.expectStatus(s.Name, "Worker w")
		}
	}
	for _, job := range sim.column("select job from results where state = 'running' and sweep = '" + s.Name + "'") {
		if !sim.onFaultyWorker(job) {
			sim.t.Fatalf("sweep %s: job %s stays running; status: %s", s.Name, job, status)
		}
		sim.expectStatus(s.Name, "Worker w")
	}
	for _, w := range sim.workers {
		if w.sound() && strings.Contains(status, "Worker "+w.name+" ") {
			sim.t.Fatalf("sweep %s: the status blames a sound worker: %s", s.Name, status)
		}
	}
}

func (w *simulatedWorker) sound() bool { return !w.dropsOrders && w.uploadTime == 0 }

func (sim *simulation) onFaultyWorker(job string) bool {
	a := sim.scheduler.queue.assignmentOf(job)
	return a != nil && slices.ContainsFunc(sim.workers, func(w *simulatedWorker) bool { return w.name == a.worker.Name && !w.sound() })
}
