package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/store"
)

// standInSlurm answers a launcher's commands and questions, on the clock of a synctest bubble.
type standInSlurm struct {
	t        *testing.T
	dir      string
	states   []string   // of the jobs, whose ids are their positions
	args     [][]string // of each call of sbatch
	squeues  int
	refuse   func(args []string) error
	down     bool
	state    State
	sweeps   []store.Summary
	reported string
	launcher *slurm
}

func withSlurm(t *testing.T, options string, test func(*standInSlurm)) {
	synctest.Test(t, func(t *testing.T) {
		c := &standInSlurm{t: t, dir: t.TempDir(), refuse: func([]string) error { return nil }}
		c.restart(options)
		test(c)
	})
}

// restart replaces the launcher without warning, as kill -9 does.
func (c *standInSlurm) restart(options string) {
	parsed, err := parseSbatchOptions(options)
	if err != nil {
		c.t.Fatal(err)
	}
	c.launcher = &slurm{sizing: sizing{options: parsed}, maxWorkers: 3, command: c.command, dir: c.dir, Coordinator: Coordinator{
		Log:    log.New(io.Discard, "", 0),
		State:  func(context.Context) (State, error) { return c.state, nil },
		Report: func(p []Pending) { c.reported = fmt.Sprint(p) },
	}}
	c.launcher.sweeps = func(context.Context) ([]store.Summary, error) { return c.sweeps, nil }
}

func (c *standInSlurm) command(_ context.Context, _, name string, args ...string) (out string, err error) {
	switch {
	case c.down:
		return "", errors.New("Unable to contact slurm controller")
	case name == "sbatch":
		c.args = append(c.args, args)
		if err := c.refuse(args); err != nil {
			return "", err
		}
		c.states = append(c.states, "PENDING")
		return fmt.Sprintln(len(c.states) - 1), nil
	case name == "squeue":
		c.squeues++
	}
	for id, state := range c.states {
		out += fmt.Sprintln(id, "test", state, "OK", "Resources")
		if name == "scancel" && slices.Contains(args, fmt.Sprint(id)) {
			c.states[id] = "CANCELLED"
		}
	}
	return out, nil
}

func (c *standInSlurm) pass(d time.Duration) {
	for range d / lookEvery {
		c.launcher.look(c.t.Context())
		time.Sleep(lookEvery)
	}
}

func (c *standInSlurm) queue(jobs int, memory int64) {
	c.state.Queued, c.state.Needs = jobs, []store.Need{{Jobs: jobs, Cores: 1, Memory: memory}}
}

func (c *standInSlurm) join(id, running int) {
	c.states[id] = "RUNNING"
	budget := bus.Resources{Cores: 4, Memory: 1 << 30}
	c.state.Workers = append(c.state.Workers, Worker{SlurmJob: fmt.Sprint(id), Budget: budget, Life: time.Hour, Running: running})
	c.pass(lookEvery)
}

func (c *standInSlurm) end(id int, state string) {
	c.states[id] = state
	c.state.Workers = slices.DeleteFunc(c.state.Workers, func(w Worker) bool { return w.SlurmJob == fmt.Sprint(id) })
}

func (c *standInSlurm) expect(after time.Duration, states, reported string) {
	c.t.Helper()
	c.pass(after)
	if strings.Join(c.states, " ") != states || !strings.Contains(c.reported, reported) {
		c.t.Fatalf("Slurm has %v and the report is %s; want %s and %q", c.states, c.reported, states, reported)
	}
}

func TestSlurmWorkersFollowTheQueue(t *testing.T) {
	withSlurm(t, "-c 4", func(c *standInSlurm) {
		c.expect(time.Minute, "", "")
		c.queue(5, 1<<20)
		c.expect(time.Minute, "PENDING PENDING", "Slurm job 0 (and 1 more) is pending: in Slurm's queue (Resources)")
		c.queue(500, 1<<20)
		c.join(0, 4)
		c.expect(time.Minute, "RUNNING PENDING PENDING", "")
		c.squeues = 0
		c.pass(10 * time.Minute)
		if c.squeues > 20 {
			t.Errorf("%d calls of squeue in ten quiet minutes", c.squeues)
		}

		c.down = true
		c.restart("-c 4")
		c.expect(time.Minute, "RUNNING PENDING PENDING", "Unable to contact")
		c.down = false
		c.expect(time.Minute, "RUNNING PENDING PENDING", "Slurm job 1 (and 1 more)")

		c.end(0, "PREEMPTED")
		c.expect(5*time.Second, "PREEMPTED PENDING PENDING PENDING", "")
		c.join(1, 1)
		c.join(2, 0)
		c.queue(0, 0)
		c.state.Running = 1
		c.expect(10*time.Second, "PREEMPTED RUNNING RUNNING CANCELLED", "")
		c.expect(time.Minute, "PREEMPTED RUNNING CANCELLED CANCELLED", "")
		c.launcher.finish(t.Context())
		c.expect(0, "PREEMPTED RUNNING CANCELLED CANCELLED", "")
		c.state.Running = 0
		c.launcher.finish(t.Context())
		c.expect(0, "PREEMPTED CANCELLED CANCELLED CANCELLED", "")
	})
}

func TestSlurmBacksOffWhileSbatchRefuses(t *testing.T) {
	withSlurm(t, "", func(c *standInSlurm) {
		c.refuse = func([]string) error { return errors.New("invalid partition") }
		c.queue(1, 1<<20)
		c.expect(time.Hour, "", "sbatch refuses: invalid partition")
		if len(c.args) > 12 {
			t.Errorf("%d calls of sbatch in an hour", len(c.args))
		}
		c.refuse = func([]string) error {
			c.states = append(c.states, "PENDING")
			return errors.New("timed out")
		}
		c.expect(time.Hour, "PENDING", "Slurm job 0 is pending")
	})
}

func TestSlurmTriesOneWorkerAtATimeWhileTheyDie(t *testing.T) {
	withSlurm(t, "", func(c *standInSlurm) {
		c.queue(100, 1<<20)
		for range 600 {
			c.pass(time.Second)
			for id := range c.states {
				c.end(id, "FAILED")
				if err := os.WriteFile(filepath.Join(c.dir, fmt.Sprint(id, ".log")), []byte("exec format error\n"), 0o600); err != nil {
					t.Fatal(err)
				}
			}
		}
		c.expect(10*time.Minute, strings.Repeat("FAILED ", 6)+"PENDING", "exec format error")
		c.join(6, 1)
		c.expect(time.Minute, strings.Repeat("FAILED ", 6)+"RUNNING PENDING PENDING", "")
		if strings.Contains(c.reported, "failing") {
			t.Errorf("after a worker has joined, the report is %s", c.reported)
		}
	})
}

func TestSlurmAsksForMemoryThatFitsTheJobsAndTheNodes(t *testing.T) {
	withSlurm(t, "-c 4", func(c *standInSlurm) {
		var asked int
		c.refuse = func(args []string) error {
			if _, err := fmt.Sscanf(args[len(args)-3], "--mem=%dM", &asked); err == nil && asked > 8000 {
				return errors.New("Memory specification can not be satisfied")
			}
			return nil
		}
		c.queue(4, 1<<30)
		c.expect(time.Minute, "PENDING", "")
		if asked*9/10 < 4096 {
			t.Errorf("asked for %d MiB for four jobs of 1 GiB", asked)
		}
		c.queue(8, 5<<30)
		c.expect(time.Minute, "PENDING PENDING", "")
		if asked*9/10 < 5120 {
			t.Errorf("asked for %d MiB for a job of 5 GiB", asked)
		}
		c.queue(8, 9<<30)
		c.end(0, "CANCELLED")
		c.end(1, "CANCELLED")
		c.expect(time.Minute, "CANCELLED CANCELLED PENDING PENDING", "") // without --mem, Slurm may grant enough
		c.join(2, 0)
		c.expect(time.Minute, "CANCELLED CANCELLED CANCELLED CANCELLED", "no node has so much memory")
	})
}

func TestSlurmStopsSubmittingForJobsThatNoWorkerCouldFinish(t *testing.T) {
	withSlurm(t, "--mem 1200", func(c *standInSlurm) {
		c.queue(1, 2<<30)
		c.expect(time.Minute, "PENDING", "")
		c.join(0, 0)
		c.expect(time.Hour, "CANCELLED", "raise the memory in --slurm")
		if args := strings.Join(c.args[0], " "); strings.Count(args, "--mem") != 1 {
			t.Errorf("sbatch %s", args)
		}
		c.queue(1, 1<<20)
		c.state.Long = []LongJobs{{c.state.Needs[0], 61 * time.Minute}}
		c.expect(time.Hour, "CANCELLED", "")
		c.state.Long[0].Time = 50 * time.Minute
		c.expect(time.Minute, "CANCELLED PENDING", "")
	})
}

func TestSbatchOptionsAreData(t *testing.T) {
	o, err := parseSbatchOptions(`-c16 --comment 'a b; $(c)' -C "x|y" --wait-all-nodes=1 --exclusive`)
	want := []string{"-c16", "--comment", "a b; $(c)", "-C", "x|y", "--wait-all-nodes=1", "--exclusive"}
	if err != nil || !slices.Equal(o.words, want) || o.cores != 16 {
		t.Errorf("got %+v, %v", o, err)
	}
	for _, text := range []string{"scavenge", "-p a b", "--time=1 job.sh", "-p 'a", "--array=1-9", "-Jx", "--job=x", "-c many", "-- x"} {
		if _, err := parseSbatchOptions(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestSlurmSubmitsNothingForAJobOnItsWayToAWorker(t *testing.T) {
	withSlurm(t, "", func(c *standInSlurm) {
		c.queue(1, 1<<20)
		c.expect(2*lookEvery, "PENDING", "")
		c.join(0, 1)
		c.queue(0, 0)
		c.expect(time.Minute, "RUNNING", "")
	})
}

func TestSlurmCancelsWorkersAtTheEndOnlyIfNoneOfAnotherRunMaySolve(t *testing.T) {
	withSlurm(t, "", func(c *standInSlurm) {
		c.states, c.sweeps = []string{"RUNNING"}, []store.Summary{{}}
		c.sweeps[0].Running = 1
		c.launcher.finish(t.Context())
		c.expect(0, "RUNNING", "")

		c.sweeps[0].Running = 0
		if err := writeSecret(filepath.Join(c.dir, ownerFile), "a successor"); err != nil {
			t.Fatal(err)
		}
		c.launcher.finish(t.Context())
		c.expect(0, "RUNNING", "")

		c.launcher.owner = "a successor"
		c.launcher.finish(t.Context()) // it has never seen a queued job
		c.expect(0, "CANCELLED", "")
	})
}
