package coordinator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// timedJob is a job as it behaves in a timed run.
type timedJob struct {
	seconds float64 // on one core
	memory  int64
	scaling solver.Scaling
}

func (j timedJob) secondsOn(threads int) float64 { return j.seconds / j.scaling.SpeedUp(threads) }

// timedRun is a simulation in which jobs take time according to their threads, and messages take none.
type timedRun struct {
	*simulation
	jobs    map[string]timedJob
	threads map[string]int // of the jobs that are done
}

// startTimed submits a sweep to workers. Each job takes its estimate times a factor from misjudged.
func startTimed(t *testing.T, text string, budgets []bus.Resources, misjudged func() float64) *timedRun {
	t.Helper()
	r := &timedRun{simulate(t, 0), map[string]timedJob{}, map[string]int{}}
	for _, budget := range budgets {
		r.addWorker(budget.Cores, budget.Memory)
	}
	r.deliver()
	parsed, err := sweep.Parse("s.yaml", []byte(text), sweep.Options{})
	must(t, err)
	_, err = parsed.Expand(r.ctx, func(job sweep.Job) error {
		cost := job.Config.Cost()
		r.jobs[job.ID()] = timedJob{cost.Seconds * misjudged(), cost.Memory, job.Config.Scaling()}
		return nil
	})
	must(t, err)
	r.submit("s", text)
	return r
}

func asEstimated() float64 { return 1 }

// deliver passes messages and starts orders until nothing more happens at this instant.
func (r *timedRun) deliver() {
	for again := true; again; again = len(r.messages) > 0 {
		messages := r.messages
		r.messages = nil
		for _, m := range messages {
			m.deliver()
		}
		for _, w := range r.workers {
			for len(w.waiting) > 0 && w.budget.Covers(w.used.Plus(w.waiting[0].Resources)) {
				w.startNext()
			}
		}
	}
}

func (r *timedRun) endOf(t *simulatedTask) time.Time {
	return t.started.Add(time.Duration(r.jobs[t.Job].secondsOn(t.Threads) * float64(time.Second)))
}

// finish runs every job, and returns the seconds that it took. To save commits, an ending is noticed
// up to a small share of the bound late.
func (r *timedRun) finish() float64 {
	const looks = 500
	began, least := r.now, time.Duration(r.lowerBound()/looks*float64(time.Second))
	for r.deliver(); len(r.threads) < len(r.jobs); r.deliver() {
		var ends []time.Time
		for _, w := range r.workers {
			for _, t := range w.running {
				ends = append(ends, r.endOf(t))
			}
		}
		if len(ends) == 0 {
			r.t.Fatalf("nothing runs, and %d of %d jobs are done", len(r.threads), len(r.jobs))
		}
		r.now = r.now.Add(max(slices.MinFunc(ends, time.Time.Compare).Sub(r.now), least))
		r.handle(func(s *scheduler) error { return s.handleTick(r.ctx) })
		for _, w := range r.workers {
			r.endDue(w)
		}
	}
	return r.now.Sub(began).Seconds()
}

func (r *timedRun) endDue(w *simulatedWorker) {
	for _, t := range slices.Clone(w.running) {
		if end := r.endOf(t); !end.After(r.now) {
			done := bus.Completion{Ending: bus.Solved}
			done.Result.Status, done.Result.SolveTime, done.Result.Threads = solver.Converged, end.Sub(t.started), t.Threads
			w.end(t, done)
			r.threads[t.Job] = t.Threads
		}
	}
	w.report(false)
}

// capacity returns the sum of the workers' budgets, and the most cores of any.
func (r *timedRun) capacity() (total bus.Resources, widest int) {
	for _, w := range r.workers {
		total, widest = total.Plus(w.budget), max(widest, w.budget.Cores)
	}
	return total, widest
}

// lowerBound returns the larger of the total work over the cores, and the longest job at its best speed-up.
func (r *timedRun) lowerBound() float64 {
	total, widest := r.capacity()
	var work, longest float64
	for _, j := range r.jobs {
		work, longest = work+j.seconds, max(longest, j.secondsOn(widest))
	}
	return max(work/float64(total.Cores), longest)
}

// tightBound raises lowerBound by what memory forbids, and by what jobs lose on the threads that they need to end in time.
func (r *timedRun) tightBound() float64 {
	bound := r.lowerBound()
	for !r.mightEndIn(1.01 * bound) {
		bound *= 1.01
	}
	return bound
}

// mightEndIn checks, for several weights of cores against memory, that the jobs' shares of the workers fit into the time.
func (r *timedRun) mightEndIn(seconds float64) bool {
	total, widest := r.capacity()
	for weight := 0.0; weight <= 1; weight += 1.0 / 16 {
		sum := 0.0
		for _, j := range r.jobs {
			least := math.Inf(1)
			for threads := min(widest, j.scaling.MaxThreads); threads >= 1 && j.secondsOn(threads) <= seconds; threads-- {
				share := weight*float64(threads)/float64(total.Cores) + (1-weight)*float64(j.memory)/float64(total.Memory)
				least = min(least, share*j.secondsOn(threads))
			}
			sum += least
		}
		if sum > seconds {
			return false
		}
	}
	return true
}

func (r *timedRun) expectWithin(factor, bound float64) {
	r.t.Helper()
	ratio := r.finish() / bound
	r.t.Logf("%.3f times the lower bound", ratio)
	if ratio < 0.999 || ratio > factor {
		r.t.Errorf("the sweep took %.3f times the lower bound, want 1 to %g", ratio, factor)
	}
}

// nodes describes workers with so many cores, and so much memory for each core.
func nodes(memoryPerCore int64, cores ...int) (budgets []bus.Resources) {
	for _, c := range cores {
		budgets = append(budgets, bus.Resources{Cores: c, Memory: int64(c) * memoryPerCore})
	}
	return budgets
}

// jobsAt describes so many jobs of equal cost on each of some meshes.
func jobsAt(meshes string, jobs int) string {
	return fmt.Sprintf("{n: [%s], sigma: {from: 1, to: %d, step: 1}}", meshes, jobs)
}

func cases(list ...string) string { return "cases: [" + strings.Join(list, ", ") + "]" }

func TestSweepsEndNearTheLowerBound(t *testing.T) {
	t.Parallel()
	const ample, scarce = 4 << 30, 128 << 20
	study := cases(jobsAt("100, 255, 511, 1023, 2047, 4095", 50))
	for _, c := range []struct {
		name, text    string
		memoryPerCore int64
	}{
		{"equal jobs", cases(jobsAt("400", 2000)), ample},
		{"mesh study", study, ample},
		{"huge among small", cases("{n: 8191}", jobsAt("255", 200)), ample},
		{"huge among many", cases("{n: 8191}", jobsAt("1023", 400)), ample},
		{"equal jobs in scarce memory", cases(jobsAt("4095", 200)), scarce},
		{"mesh study in scarce memory", study, scarce},
	} {
		for _, cores := range [][]int{{16}, {64}, {16, 64}} {
			t.Run(fmt.Sprint(c.name, cores), func(t *testing.T) {
				t.Parallel()
				r := startTimed(t, c.text, nodes(c.memoryPerCore, cores...), asEstimated)
				bound := r.lowerBound()
				if c.memoryPerCore == scarce {
					bound = r.tightBound()
				}
				r.expectWithin(1.15, bound)
			})
		}
	}
}

// The bound is not attainable for every mix, and here the estimates are wrong as well.
func TestRandomSweepsEndNearTheLowerBound(t *testing.T) {
	t.Parallel()
	for seed := range uint64(24) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 17))
			var list []string
			for range 1 + random.IntN(4) {
				list = append(list, jobsAt(fmt.Sprint(200+random.IntN(3800)), 1+random.IntN(1<<random.IntN(8))))
			}
			cores := [][]int{{16}, {64}, {16, 16, 16}, {16, 64}}[random.IntN(4)]
			slowness := math.Pow(3, 2*random.Float64()-1)
			misjudged := func() float64 { return slowness * (0.9 + 0.2*random.Float64()) }
			budgets := nodes(128<<20<<random.IntN(4), cores...)
			t.Log(list, budgets)
			r := startTimed(t, cases(list...), budgets, misjudged)
			r.expectWithin(1.3, r.tightBound())
		})
	}
}
