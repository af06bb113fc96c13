package launch

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"
)

const (
	// lookEvery is how often the launcher looks at the coordinator's queue, which costs Slurm nothing.
	lookEvery = time.Second

	// The time between two calls of squeue doubles while nothing changes.
	shortestPoll, longestPoll = 3 * time.Second, 30 * time.Second

	// The wait after a failure doubles likewise.
	shortestBackOff, longestBackOff = 10 * time.Second, 10 * time.Minute

	// submitAtOnce bounds the calls of sbatch for each look.
	submitAtOnce = 10

	// A pending worker keeps its place in Slurm's queue, and an idle one its node, through a short lull.
	surplusFor, idleFor = 5 * time.Second, 30 * time.Second

	// joinWithin is how long a worker may run before it is a fault that it has not joined.
	joinWithin = 30 * time.Second

	// earlyDeath is for how long after it joined a worker's crash suggests that the next will crash too.
	earlyDeath = time.Minute
)

// slurm submits workers as the queue needs them. Slurm's own list is its only record, so a
// restarted coordinator knows as much as the one before.
type slurm struct {
	Coordinator
	sizing
	maxWorkers        int
	command           slurmCommand
	name, dir, script string

	jobs      []*slurmJob
	listed    bool // jobs is complete, so that submitting cannot double a worker
	listError error
	polled    time.Time
	pollEvery time.Duration

	sawWork bool
	short   bool      // there were too few workers at the last look
	needed  time.Time // when every pending worker was last needed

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
	return &slurm{sizing: sizing{options: parsed}, maxWorkers: maxWorkers, command: runSlurmCommand}, nil
}

func (s *slurm) Run(ctx context.Context, c Coordinator) error {
	database, err := filepath.Abs(c.DB.Path())
	if err != nil {
		return err
	}
	s.Coordinator, s.name, s.dir = c, slurmJobName(database), database+".slurm"
	program, err := findProgram(ctx, Native, c.Log)
	if err == nil {
		err = s.prepare(program)
	}
	if err != nil {
		return fmt.Errorf("prepare the workers for Slurm: %w", err)
	}
	s.supervise(ctx)
	return nil
}

func (s *slurm) supervise(ctx context.Context) {
	s.needed = time.Now().Add(time.Minute) // 'run' has yet to queue the jobs that adopted workers are for
	for ctx.Err() == nil {
		s.look(ctx)
		select {
		case <-ctx.Done():
		case <-time.After(lookEvery):
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 15*time.Second)
	defer cancel()
	s.finish(ctx)
}

// look compares the queue with the workers, and submits or cancels some.
func (s *slurm) look(ctx context.Context) {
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
	if time.Since(s.failed) > 2*longestBackOff {
		s.wait = 0
	}
	wanted, size, unfit := s.plan(state)
	coming := len(s.jobsWhere((*slurmJob).coming))
	missing := min(wanted-coming, s.maxWorkers-len(s.jobs), submitAtOnce)
	if s.dying {
		missing = min(missing, 1-coming)
	}
	// The first look at a shortage may only have caught jobs on their way to a worker.
	if missing > 0 && s.short && s.listed && time.Since(s.failed) >= s.wait {
		s.submit(ctx, missing, size)
		missing = 0
	}
	s.short = missing > 0
	s.cancelSurplus(ctx, max(coming-wanted, len(s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled }))-s.maxWorkers))
	if ctx.Err() == nil {
		s.Report(s.pendingWorkers(unfit))
	}
}

func (s *slurm) submit(ctx context.Context, count int, size workerSize) {
	var ids []string
	for range count {
		id, err := s.sbatch(ctx, size)
		if err != nil {
			s.listed = false // an sbatch that timed out may have submitted the job all the same
			if !s.options.setMemory && strings.Contains(err.Error(), "Memory specification can not be satisfied") {
				s.refused(size)
			} else if ctx.Err() == nil {
				s.backOff(fmt.Sprintf("sbatch refuses: %v", err))
			}
			break
		}
		if !s.dying {
			s.trouble = ""
		}
		ids, s.jobs = append(ids, id), append(s.jobs, &slurmJob{slurmStatus: slurmStatus{state: "PENDING"}, id: id, since: time.Now()})
	}
	if s.pollSoon(); len(ids) > 0 {
		s.Log.Printf("submitted %s to Slurm: %s %s", english.Plural(len(ids), "worker", ""), english.PluralWord(len(ids), "job", ""), strings.Join(ids, ", "))
	}
}

// backOff holds back submissions, for longer at each failure. Deaths during one wait count as one.
func (s *slurm) backOff(cause string) {
	if time.Since(s.failed) >= s.wait {
		s.failed, s.wait = time.Now(), min(max(2*s.wait, shortestBackOff), longestBackOff)
	}
	s.trouble = fmt.Sprintf("%s; trying again after %v", cause, s.wait)
}

// cancelSurplus cancels workers that stay idle, and up to so many pending ones, the newest first.
func (s *slurm) cancelSurplus(ctx context.Context, surplus int) {
	pending := s.jobsWhere(func(j *slurmJob) bool { return j.pending() && !j.cancelled })
	if surplus = min(surplus, len(pending)); surplus <= 0 && s.sawWork {
		s.needed = time.Now()
	}
	unwanted := s.jobsWhere(func(j *slurmJob) bool { return j.connected && !j.cancelled && time.Since(j.busy) > idleFor })
	if surplus > 0 && time.Since(s.needed) > surplusFor {
		unwanted = append(unwanted, pending[len(pending)-surplus:]...)
	}
	s.cancel(ctx, unwanted)
}

// cancel reports whether it succeeded. If not, the jobs are tried again after another lull.
func (s *slurm) cancel(ctx context.Context, jobs []*slurmJob) bool {
	if len(jobs) == 0 {
		return true
	}
	ids := make([]string, len(jobs))
	for i, j := range jobs {
		ids[i] = j.id
	}
	_, err := s.command(ctx, "", "scancel", append([]string{"--quiet"}, ids...)...)
	for _, j := range jobs {
		j.cancelled, j.busy = err == nil, time.Now()
	}
	if err != nil {
		s.needed = time.Now().Add(longestPoll)
		s.Log.Printf("'scancel %s' failed: %v", strings.Join(ids, " "), err)
		return false
	}
	s.pollSoon()
	s.Log.Printf("cancelled %s in Slurm", english.Plural(len(ids), "unneeded worker", ""))
	return true
}

// finish cancels every worker if the work is done. Otherwise those that run are left for the next
// coordinator, since a solve that is stopped must start again.
func (s *slurm) finish(ctx context.Context) {
	if len(s.jobs) > 0 || !s.listed {
		s.poll(ctx)
	}
	state, err := s.State(ctx)
	done := err == nil && s.sawWork && state.Queued+state.Running == 0
	ok := s.cancel(ctx, s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled && (done || j.pending()) }))
	if left := len(s.jobsWhere(func(j *slurmJob) bool { return !j.cancelled && j.state != "COMPLETING" })); left > 0 {
		s.Log.Printf("leaving %s in Slurm for the next coordinator, until idle for %v; 'scancel --name=%s' ends them at once",
			english.Plural(left, "worker", ""), orphanTimeout, s.name)
	} else if ok && s.listed {
		s.removeWorkerFiles()
	}
}
