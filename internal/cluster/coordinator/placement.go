package coordinator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// placement is how a job runs on a worker.
type placement struct {
	room    bus.Resources // what it occupies
	threads int           // what it uses
	nearEnd bool          // so little work is left that the job is not sent ahead: another worker may be free first
}

// scaling is worked out from the configuration, and only when it is needed: so tiny jobs do not pay
// for it, and it does not matter which release queued the job.
func (e *entry) scaling() solver.Scaling {
	if e.knownScaling.MaxThreads == 0 {
		config, _ := sweep.ParseConfig(e.Config) // the zero Config has one thread, and the worker reports the error
		e.knownScaling = config.Scaling()
	}
	return e.knownScaling
}

// secondsOn estimates the job's time on so many threads.
func (e *entry) secondsOn(threads int) float64 {
	if threads <= 1 {
		return e.Seconds
	}
	return e.Seconds / e.scaling().SpeedUp(threads)
}

// mouldable reports whether the job's threads are chosen by the state of the queue.
func (e *entry) mouldable() bool { return e.Parallel && e.Threads == 0 && !e.alone() }

// on returns the placement on so many threads of the scheduler's choice.
func (e *entry) on(threads int) placement {
	room := bus.Resources{Cores: threads, Memory: e.Memory}
	if threads > 1 {
		room.Memory += int64(threads-1) * e.scaling().MemoryPerThread
	}
	return placement{room: room, threads: threads}
}

// mostThreads returns how many threads the job can use within a budget that it fits.
func (e *entry) mostThreads(budget bus.Resources) int {
	threads := min(budget.Cores, e.scaling().MaxThreads)
	for threads > 1 && !budget.Covers(e.on(threads).room) {
		threads--
	}
	return threads
}

// usefulThreads returns the fewest threads that are nearly as fast as the most.
func (e *entry) usefulThreads(budget bus.Resources) int {
	const nearly = 1.02
	threads := e.mostThreads(budget)
	best := e.secondsOn(threads)
	for threads > 1 && e.secondsOn(threads-1) <= nearly*best {
		threads--
	}
	return threads
}

// narrowest returns the least that the job can run in. Unless it is mouldable, it has no other placement.
func (e *entry) narrowest(budget bus.Resources) placement {
	p := e.on(1)
	switch {
	case e.Threads > 1: // its estimate of memory counts them
		p.room.Cores, p.threads = e.Threads, min(e.Threads, e.scaling().MaxThreads)
	case e.Threads == 0 && e.Parallel && e.alone():
		p = e.on(e.mostThreads(budget))
	}
	if e.alone() {
		p.room.Cores = max(p.room.Cores, budget.Cores)
	}
	return p
}

// lastRounds is how many jobs for each core make a queue short.
const lastRounds = 2

// place chooses how a job that fits a worker should run there. The worker may not have that room yet.
//
// More threads end a job sooner, but take more core-seconds from the rest. So it chooses the number
// with which both the job and the work beside it are forecast to end soonest.
func (s *scheduler) place(ctx context.Context, w *workerState, e *entry) (placement, error) {
	if !e.mouldable() || w.budget.Cores == 1 {
		return e.narrowest(w.budget), nil
	}
	f, err := s.currentForecast(ctx)
	if err != nil {
		return placement{}, err
	}
	next, err := s.queue.upcoming(ctx, e.Sweep, w.budget, max(w.budget.Cores, min(f.cores, cursorBatch)))
	if err != nil {
		return placement{}, err
	}
	work := f.workBeside(e, &s.queue)
	blocked := coresBlocked(e, next, w.budget)
	least := s.leastThreads(w, e)
	nearEnd := work < lastRounds*float64(f.cores)*e.Seconds
	if nearEnd && f.stale { // only here does it matter which cores are free
		s.queue.forecast = nil
		return s.place(ctx, w, e)
	}
	if least == 1 && blocked <= 1 && !nearEnd {
		return e.on(1), nil
	}
	endings := s.endings(w)
	best, soonest := e.on(least), math.Inf(1)
	most := e.usefulThreads(w.budget)
	for threads := least; threads <= most; threads++ {
		p := e.on(threads)
		seconds := e.secondsOn(threads)
		wait, idle := endings.waitFor(p.room, w.budget)
		own := idle + max(float64(threads), blocked)*seconds
		end := max(wait+seconds, f.timeFor(own+work))
		end = max(end, f.timeFor(own+work+widening(next, end, e.scaling())))
		if end < soonest {
			best, soonest = p, end
		}
	}
	best.nearEnd = nearEnd
	return best, nil
}

// leastThreads returns the threads with which a job should end well within its timeout and its worker's time.
func (s *scheduler) leastThreads(w *workerState, e *entry) int {
	const margin = 3 // estimates are rough
	if s.queue.cutShort[e.Job].times > 0 {
		return e.usefulThreads(w.budget)
	}
	limit := w.timeLeft()
	if e.Timeout > 0 {
		limit = min(limit, e.Timeout)
	}
	allowed := s.queue.pace.estimated(limit) / margin
	if e.Seconds <= allowed {
		return 1
	}
	threads := e.usefulThreads(w.budget)
	for threads > 1 && e.secondsOn(threads-1) <= allowed {
		threads--
	}
	return threads
}

// atFullSpeed returns how long the part that an attempt has done would take on all its useful threads,
// which a job gets once it has been cut short.
func (a *assignment) atFullSpeed(ran time.Duration) time.Duration {
	if !a.entry.mouldable() {
		return ran
	}
	scaling := a.entry.scaling()
	return time.Duration(float64(ran) * scaling.SpeedUp(a.Threads) / scaling.SpeedUp(a.entry.usefulThreads(a.worker.budget)))
}

// coresBlocked returns the cores that a job's memory denies to others: its share of the worker, if
// it and the next jobs would use up the memory before the cores. Otherwise it returns 0.
func coresBlocked(e *entry, next []*entry, budget bus.Resources) float64 {
	memory := e.Memory
	for _, other := range next[:min(len(next), budget.Cores-1)] {
		if memory+other.Memory > budget.Memory {
			return float64(budget.Cores) * float64(e.Memory) / float64(memory)
		}
		memory += other.Memory
	}
	return 0
}

// widening returns the core-seconds that jobs, the costliest first, would lose by taking enough
// threads to last no longer than so many seconds. It takes them all to scale alike.
func widening(jobs []*entry, seconds float64, scaling solver.Scaling) (lost float64) {
	threads := scaling.MaxThreads
	for _, e := range jobs {
		for threads > 1 && e.Seconds/scaling.SpeedUp(threads-1) <= seconds {
			threads--
		}
		lost += e.Seconds * (float64(threads)/scaling.SpeedUp(threads) - 1)
	}
	return lost
}

// ending is room that a worker regains after so many estimated seconds.
type ending struct {
	room    bus.Resources
	seconds float64
}

// endings are those of all that a worker holds, the soonest first.
type endings []ending

func (s *scheduler) endings(w *workerState) (all endings) {
	for _, a := range w.assignments() {
		all = append(all, ending{a.Resources, s.secondsLeft(a)})
	}
	slices.SortFunc(all, func(a, b ending) int { return cmp.Compare(a.seconds, b.seconds) })
	return all
}

// waitFor returns the seconds until so much of the budget is free, and the core-seconds that go unused meanwhile.
func (all endings) waitFor(room, budget bus.Resources) (wait, idle float64) {
	free := budget
	for _, e := range all {
		free = free.Minus(e.room)
	}
	for _, e := range all {
		if free.Covers(room) {
			break
		}
		idle += float64(max(free.Cores, 0)) * (e.seconds - wait)
		wait = e.seconds
		free = free.Plus(e.room)
	}
	return wait, idle
}
