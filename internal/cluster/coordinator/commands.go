package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// Commander is a coordinator in this process, or a [Client] of one in another.
type Commander interface {
	Submit(context.Context, Submission) (store.Plan, error)
	Rerun(context.Context, Rerun) (store.RerunPlan, error)
	Cancel(context.Context, Jobs) (int, error)
	Live(context.Context) (*Live, error)
}

// Submission is a sweep file and how to run it.
type Submission struct {
	File    string // for messages and the default name
	Data    []byte
	Options sweep.Options
	Force   bool
}

// Jobs names some of a sweep's jobs.
type Jobs struct {
	Sweep  string
	Filter store.Filter
}

// Select finds the jobs.
func (j Jobs) Select(ctx context.Context, db *store.DB) (store.Selection, error) {
	summary, err := db.Sweep(ctx, j.Sweep)
	if err != nil {
		return store.Selection{}, err
	}
	return db.Select(ctx, summary, j.Filter)
}

// Rerun is a request to run jobs again.
type Rerun struct {
	Jobs
	store.Rerun
}

// Live returns at once, whatever the coordinator is doing.
func (c *Coordinator) Live(context.Context) (*Live, error) {
	select {
	case <-c.stopped:
		return nil, control.ErrGone
	default:
	}
	live := *c.scheduler.live.Load()
	live.Blocked, live.Pending = c.blockedOn(), c.pending.all()
	live.BlockLogged = live.Blocked != ""
	if live.Blocked == "" && live.Storing == "" && time.Since(live.at) > explainAfter {
		live.Blocked = "a read or write of the database is taking long"
	}
	return &live, nil
}

// do runs a command on the scheduler's goroutine.
func do[T any](ctx context.Context, c *Coordinator, command func(*scheduler) (T, error)) (none T, err error) {
	type answer struct {
		value T
		err   error
	}
	answers := make(chan answer, 1)
	run := func() {
		a := answer{err: control.ErrGone}
		if !c.scheduler.retired {
			a.value, a.err = command(c.scheduler)
		}
		answers <- a
	}
	select {
	case c.scheduler.commands <- run:
	case <-c.stopped:
		return none, control.ErrGone
	case <-ctx.Done():
		return none, ctx.Err()
	}
	select {
	case a := <-answers:
		return a.value, a.err
	case <-c.stopped:
		return none, control.ErrGone
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Submit stores a sweep and schedules it.
func (c *Coordinator) Submit(ctx context.Context, sub Submission) (store.Plan, error) {
	parsed, err := sweep.Parse(sub.File, sub.Data, sub.Options)
	if err != nil {
		return store.Plan{}, err
	}
	return do(ctx, c, func(s *scheduler) (store.Plan, error) { return s.submit(ctx, parsed, sub.Force) })
}

func (s *scheduler) submit(ctx context.Context, parsed *sweep.Sweep, force bool) (store.Plan, error) {
	before := s.live.Load()
	busy := *before
	busy.Storing = parsed.Name
	s.live.Store(&busy)
	submit := s.db.Submit
	if known, err := s.db.Sweep(ctx, parsed.Name); err == nil && s.queue.find(known.ID) != nil {
		submit = s.db.Resubmit
	}
	plan, err := submit(ctx, parsed, force)
	if err != nil {
		s.live.Store(before)
		return plan, err
	}
	if s.Serve {
		s.log.Printf("sweep %q submitted: %d jobs, %d already done", parsed.Name, plan.Jobs, plan.Done)
	}
	return plan, s.schedule(context.WithoutCancel(ctx), parsed.Name)
}

// Rerun queues jobs again and schedules their sweep. The user's SQL runs beside the scheduler, as
// it may take any time.
func (c *Coordinator) Rerun(ctx context.Context, r Rerun) (store.RerunPlan, error) {
	selection, err := r.Select(ctx, c.DB())
	if err != nil {
		return store.RerunPlan{}, err
	}
	return do(ctx, c, func(s *scheduler) (store.RerunPlan, error) { return s.rerun(ctx, selection, r) })
}

func (s *scheduler) rerun(ctx context.Context, selection store.Selection, r Rerun) (store.RerunPlan, error) {
	plan, err := s.db.Rerun(ctx, selection, r.Rerun)
	if err != nil {
		return plan, err
	}
	return plan, s.schedule(context.WithoutCancel(ctx), r.Sweep)
}

// Cancel stops jobs, and counts them.
func (c *Coordinator) Cancel(ctx context.Context, jobs Jobs) (int, error) {
	selection, err := jobs.Select(ctx, c.DB())
	if err != nil {
		return 0, err
	}
	return do(ctx, c, func(s *scheduler) (int, error) { return s.db.Cancel(ctx, selection) })
}

// Removed is what a removal took away, and how many bytes that freed.
type Removed struct {
	store.Removal
	Freed    int64
	NotFreed string // if the space could not be freed, why
}

// Remove carries out a plan on a database, and frees the space.
func Remove(ctx context.Context, db *store.Writer, plan store.Removal) (r Removed, err error) {
	if r.Removal, err = db.Remove(ctx, plan); err != nil {
		return r, err
	}
	if r.Freed, err = db.Compact(ctx); err != nil {
		r.NotFreed = err.Error()
	}
	return r, nil
}

// Remove takes away a part of a sweep, stops the jobs that no sweep wants any more, and frees the space.
func (c *Coordinator) Remove(ctx context.Context, plan store.Removal) (Removed, error) {
	return do(ctx, c, func(s *scheduler) (Removed, error) {
		removed, err := Remove(ctx, s.db, plan)
		return removed, errors.Join(err, s.refreshLive(context.WithoutCancel(ctx)))
	})
}

// Merge adds another database to this one. A coordinator that serves takes up the unfinished
// sweeps, as it would on starting.
func (c *Coordinator) Merge(ctx context.Context, path string) (store.Merged, error) {
	return do(ctx, c, func(s *scheduler) (store.Merged, error) {
		merged, err := s.db.Merge(ctx, path)
		for _, sweep := range merged.Sweeps {
			if err == nil && s.Serve && sweep.Jobs > 0 {
				err = s.schedule(context.WithoutCancel(ctx), sweep.Name)
			}
		}
		return merged, err
	})
}

// schedule starts on a sweep's queued jobs. In a run that no other worker can join, those too big
// for the local one would wait for ever, so they fail.
func (s *scheduler) schedule(ctx context.Context, name string) error {
	summary, err := s.db.Sweep(ctx, name)
	if err != nil {
		return err
	}
	if s.private() && !s.Serve {
		err = s.db.Refuse(ctx, summary.ID, s.Local.Cores, s.Local.Memory, func(need store.Need) string {
			if need.Memory > s.Local.Memory {
				return fmt.Sprintf("it needs %s of memory, and the only worker has %s",
					humanize.IBytes(uint64(need.Memory)), humanize.IBytes(uint64(s.Local.Memory)))
			}
			return fmt.Sprintf("it needs %d cores for its threads, and the only worker has %d", need.Cores, s.Local.Cores)
		})
	}
	s.queue.activate(summary, s.now())
	return errors.Join(err, s.refreshLive(ctx))
}

// Retire makes the coordinator refuse further commands if it has nothing left to schedule, and
// reports whether it did.
func (c *Coordinator) Retire(ctx context.Context) (bool, error) {
	return do(ctx, c, func(s *scheduler) (bool, error) {
		err := s.refreshLive(ctx)
		s.retired = len(s.queue.sweeps) == 0
		return s.retired, err
	})
}
