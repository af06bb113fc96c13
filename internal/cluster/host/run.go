package host

import (
	"cmp"
	"context"
	"errors"
	"log"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// Run queues jobs, and follows their sweep until it finishes.
func (h *Host) Run(ctx context.Context, queue Queue) (sweep string, err error) {
	if h.Workerless() && h.otherCoordinator(ctx) == nil {
		return "", cli.Usagef("with --cores 0 nothing would solve the jobs; " +
			"add --listen HOST:PORT or --nats URL for workers to join, or --ssh or --slurm to start them")
	}
	err = hereOrRemote(ctx, func() (err error) {
		sweep, err = h.runHere(ctx, queue)
		return err
	}, func() (err error) {
		sweep, err = h.handOver(ctx, queue)
		return err
	})
	return sweep, err
}

// runHere is the coordinator for as long as its own sweep, and any that others hand to it, take.
func (h *Host) runHere(ctx context.Context, queue Queue) (sweep string, err error) {
	c, err := h.start(ctx)
	if err != nil {
		return "", err
	}
	db := c.DB()
	path := db.Path()
	sweep, err = queue(c)
	if err == nil {
		err = follow(ctx, db, c.Coordinator, sweep, h.Log, false)
	}
	if err == nil || errors.Is(err, errDeleted) {
		err = cmp.Or(stayForOthers(ctx, c.Coordinator, sweep, h.Log), err)
	}
	if fault := c.Close(); fault != nil {
		return sweep, fault
	}
	if db.Path() != path { // the file or its folder was moved
		h.Database = db.Path()
	}
	if errors.Is(err, context.Canceled) {
		h.Log.Print("interrupted; the results so far are stored, and 'coordinator run' on the sweep's file resumes")
	}
	return sweep, err
}

// stayForOthers waits until the sweeps that other commands have handed over have ended too.
func stayForOthers(ctx context.Context, c *coordinator.Coordinator, sweep string, logger *log.Logger) error {
	reasons := explainer{log: logger}
	for told := false; ; told = true {
		if retired, err := c.Retire(ctx); err != nil || retired {
			return err
		}
		if !told {
			ending := "was deleted"
			if summary, err := c.DB().Sweep(ctx, sweep); err == nil {
				ending = coordinator.Ending(summary)
			} else if !errors.Is(err, store.ErrInput) {
				return err
			}
			logger.Printf("%s %s; staying for the other sweeps that were submitted", sweep, ending)
		}
		for live := FetchLive(ctx, c); live != nil && len(live.Sweeps) > 0; live = FetchLive(ctx, c) {
			reasons.explainAll(ctx, c)
			if err := pause(ctx, poll); err != nil {
				return err
			}
		}
	}
}
