package coordinator

import (
	"context"
	"slices"
	"sync"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/launch"
)

// pendingWorkers holds the last report of each launcher.
type pendingWorkers struct {
	mu      sync.Mutex
	reports [][]launch.Pending
}

func (p *pendingWorkers) set(launcher int, report []launch.Pending) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reports[launcher] = slices.Clone(report)
}

func (p *pendingWorkers) all() []launch.Pending {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Concat(p.reports...)
}

// excusedWorkers are those whose launcher would have seen them die, and has not. It is safe for concurrent use.
type excusedWorkers struct {
	mu    sync.Mutex
	names map[string]bool
}

func (e *excusedWorkers) set(worker string, excused bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.names == nil {
		e.names = map[string]bool{}
	}
	e.names[worker] = excused
}

func (e *excusedWorkers) has(worker string) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.names[worker]
}

// startLaunchers runs the launchers until Close. It calls halt if nothing is left to solve the jobs.
func (c *Coordinator) startLaunchers(o Options, remote bus.Access, halt func()) {
	c.pending.reports = make([][]launch.Pending, len(o.Launchers))
	for i, launcher := range o.Launchers {
		view := launch.Coordinator{
			Local: c.access, Remote: remote, Pool: o.Pool, DB: c.DB(), Log: o.Log, State: c.launchState,
			Database: c.scheduler.db.ID(), Excuse: c.scheduler.excused.set,
			Alone:  o.closed() && o.Local.Cores == 0 && !o.Serve && len(o.Launchers) == 1,
			Report: func(report []launch.Pending) { c.pending.set(i, report) },
		}
		c.spawn(func(ctx context.Context) error {
			switch err := launcher.Run(ctx, view); {
			case err == nil || ctx.Err() != nil:
			case view.Alone:
				halt()
				return err
			default:
				o.Log.Print(err)
				view.Report([]launch.Pending{{Name: "A launcher", Failing: true, Cause: err.Error()}})
			}
			return nil
		})
	}
}

func (c *Coordinator) launchState(ctx context.Context) (state launch.State, err error) {
	live, err := c.Live(ctx)
	if err != nil {
		return state, err
	}
	for _, w := range live.Workers {
		state.Workers = append(state.Workers, launch.Worker{Budget: w.Budget, Running: w.Running, Life: w.Life, SlurmJob: w.SlurmJob})
	}
	sweeps, err := c.DB().Sweeps(ctx)
	if err != nil {
		return state, err
	}
	for _, s := range sweeps {
		sweep, scheduled := live.Sweep(s.ID)
		if !scheduled {
			continue
		}
		needs, err := c.DB().Needs(ctx, s.ID, needsSample)
		if err != nil {
			return state, err
		}
		state.Queued += s.Queued
		state.Running += s.Running
		state.Needs = append(state.Needs, needs...)
		for _, long := range sweep.TooLong {
			state.Long = append(state.Long, launch.LongJobs{Need: long.Need, Time: long.Time})
		}
	}
	return state, nil
}
