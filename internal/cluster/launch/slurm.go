package launch

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/store"
)

const (
	// lookEvery is how often the launcher looks at the coordinator's queue, which costs Slurm nothing.
	lookEvery = time.Second

	// The time between two calls of squeue doubles while nothing changes.
	shortestPoll, longestPoll = 3 * time.Second, 30 * time.Second

	// The wait after a failure doubles likewise.
	shortestBackOff, longestBackOff = 10 * time.Second, 10 * time.Minute

	// A pending worker keeps its place in Slurm's queue, and an idle one its node, through a short lull.
	surplusFor, idleFor = 5 * time.Second, 30 * time.Second

	// joinWithin is how long a worker may run before it is a fault that it has not joined.
	joinWithin = 30 * time.Second

	// earlyDeath is for how long after it joined a worker's crash suggests that the next will crash too.
	earlyDeath = time.Minute

	// queuedWithin is how long 'run' may take to queue the jobs that adopted workers are for.
	queuedWithin = time.Minute

	// finishWithin bounds the last commands to Slurm, when the coordinator stops.
	finishWithin = 15 * time.Second

	// forgetFailureAfter is when the wait after a failure starts from the shortest again.
	forgetFailureAfter = 2 * longestBackOff
)

// slurm submits workers as the queue needs them. Slurm's own list is its only record of them, so a
// restarted coordinator knows as much as the one before.
type slurm struct {
	Coordinator
	sizing
	slurmClusters
	maxWorkers        int
	command           slurmCommand
	sweeps            func(context.Context) ([]store.Summary, error)
	name, dir, script string
	owner             string
	workerArgs        []string

	jobs      []*slurmJob
	listed    bool             // jobs is complete, so that submitting cannot double a worker
	silent    map[string]error // the clusters that squeue could not list
	polled    time.Time
	pollEvery time.Duration

	sawWork  bool
	unserved bool      // jobs wait for a first worker
	short    bool      // there were too few workers at the last look
	needed   time.Time // when every pending worker was last needed

	plainRefusal string // what sbatch last said against the user's options alone

	trouble string // the last failure, until a success
	dying   bool   // it was a worker's early end, so one worker at a time is tried
	failed  time.Time
	wait    time.Duration // after that
}

// NewSlurm returns a launcher that keeps up to maxWorkers workers in Slurm, with the given options of sbatch.
func NewSlurm(options string, maxWorkers int) (Launcher, error) {
	parsed, err := parseSbatchOptions(options)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return nil, fmt.Errorf("%s is not on PATH; run the coordinator where you submit Slurm jobs", name)
		}
	}
	return &slurm{sizing: sizing{options: parsed, wholeNodes: parsed.exclusive}, maxWorkers: maxWorkers, command: runSlurmCommand}, nil
}

func (s *slurm) Run(ctx context.Context, c Coordinator) error {
	database, err := filepath.Abs(c.DB.Path())
	if err != nil {
		return err
	}
	s.Coordinator = c
	s.name = slurmJobName(database)
	s.dir = database + ".slurm"
	s.sweeps = c.DB.Sweeps
	s.used = s.lines(clustersFile)
	s.Report(s.pendingWorkers(""))
	if err := s.prepare(ctx); err != nil && ctx.Err() == nil {
		return fmt.Errorf("prepare the workers for Slurm: %w", err)
	}
	s.supervise(ctx)
	return nil
}

func (s *slurm) supervise(ctx context.Context) {
	s.needed = time.Now().Add(queuedWithin)
	for ctx.Err() == nil {
		s.look(ctx)
		select {
		case <-ctx.Done():
		case <-time.After(lookEvery):
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), finishWithin)
	defer cancel()
	s.finish(ctx)
}

// look compares the queue with the workers, and submits or cancels some.
func (s *slurm) look(ctx context.Context) {
	if s.superseded() {
		return
	}
	if (len(s.jobs) > 0 || !s.listed) && time.Since(s.polled) >= s.pollEvery {
		s.poll(ctx)
	}
	state, err := s.State(ctx)
	if err != nil { // the coordinator shows what is wrong with its database
		return
	}
	s.noteWorkers(state.Workers)
	if !s.sawWork && state.Queued+state.Running > 0 {
		s.sawWork, s.needed = true, time.Now()
	}
	if time.Since(s.failed) > forgetFailureAfter {
		s.wait = 0
	}
	s.replaceMisfits(ctx)
	d := s.plan(state)
	coming := s.jobsWhere((*slurmJob).coming)
	if len(coming) > 0 {
		s.provideWanted(ctx)
	}
	missing := min(s.mayBeComing(d, coming)-len(coming), s.maxWorkers-len(s.jobs), submitAtOnce)
	// The first look at a shortage may only have caught jobs on their way to a worker.
	if missing > 0 && s.short && s.listed && time.Since(s.failed) >= s.wait {
		s.submit(ctx, missing, state)
		s.replaceMisfits(ctx)
		missing = 0
	}
	s.short = missing > 0
	s.unserved = d.workers > 0 && len(state.Workers) == 0
	kept := s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled })
	s.cancelSurplus(ctx, max(len(coming)-d.workers, len(kept)-s.maxWorkers))
	if ctx.Err() == nil {
		s.Report(s.pendingWorkers(d.unfit))
	}
}

// backOff holds back submissions, for longer at each failure. Deaths during one wait count as one.
func (s *slurm) backOff(cause string) {
	if time.Since(s.failed) >= s.wait {
		s.failed = time.Now()
		s.wait = min(max(2*s.wait, shortestBackOff), longestBackOff)
	}
	s.trouble = fmt.Sprintf("%s; trying again after %v", cause, s.wait)
}

// cancelSurplus cancels workers that stay idle, and up to so many pending ones, the newest first.
func (s *slurm) cancelSurplus(ctx context.Context, surplus int) {
	pending := s.jobsWhere(func(j *slurmJob) bool { return j.pending() && !j.cancelled })
	surplus = min(surplus, len(pending))
	if surplus <= 0 && s.sawWork {
		s.needed = time.Now()
	}
	unwanted := s.jobsWhere(func(j *slurmJob) bool { return j.connected && !j.cancelled && time.Since(j.busy) > idleFor })
	if surplus > 0 && time.Since(s.needed) > surplusFor {
		unwanted = append(unwanted, pending[len(pending)-surplus:]...)
	}
	s.cancel(ctx, unwanted)
}

// cancel leaves the jobs that it cannot cancel for another lull.
func (s *slurm) cancel(ctx context.Context, jobs []*slurmJob) {
	clusters, groups := byCluster(jobs)
	for _, cluster := range clusters {
		var numbers []string
		for _, j := range groups[cluster] {
			numbers = append(numbers, j.id.number)
		}
		err := s.scancel(ctx, cluster, numbers)
		for _, j := range groups[cluster] {
			j.cancelled, j.busy = err == nil, time.Now()
		}
		if err != nil {
			s.needed = time.Now().Add(longestPoll)
			s.Log.Printf("'scancel %s' failed: %v", strings.Join(slices.Concat(onCluster(cluster), numbers), " "), err)
			continue
		}
		s.pollSoon()
		s.Log.Printf("cancelled %s in Slurm", english.Plural(len(numbers), "unneeded worker", ""))
	}
}

// solving reports whether any sweep may have a running job, even one that this coordinator has not been asked to run.
func (s *slurm) solving(ctx context.Context) bool {
	sweeps, err := s.sweeps(ctx)
	return err != nil || slices.ContainsFunc(sweeps, func(sweep store.Summary) bool { return sweep.Running > 0 })
}

// finish cancels every worker if no work is left for them. Otherwise those that run are left for the next
// coordinator, since a solve that is stopped must start again.
func (s *slurm) finish(ctx context.Context) {
	if s.superseded() {
		return
	}
	if len(s.jobs) > 0 || !s.listed {
		s.poll(ctx)
	}
	state, err := s.State(ctx)
	s.noteWorkers(state.Workers)
	done := err == nil && state.Running == 0 && s.plan(state).workers == 0 && !s.solving(ctx)
	s.cancel(ctx, s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled && (done || j.pending()) }))
	left := s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled && j.state != "COMPLETING" })
	clusters, groups := byCluster(left)
	for _, cluster := range clusters {
		command := shell.Join(slices.Concat([]string{"scancel"}, onCluster(cluster), []string{"--name=" + s.name})...)
		s.Log.Printf("leaving %s in Slurm for the next coordinator, until idle for %v; '%s' ends them at once",
			english.Plural(len(groups[cluster]), "worker", ""), orphanTimeout, command)
	}
	if len(left) == 0 && s.listed {
		s.removeWorkerFiles()
	}
}
