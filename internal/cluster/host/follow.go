package host

import (
	"context"
	"errors"
	"log"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// poll is the pause between looks at a sweep. Each look delays a solve that is on every core.
const poll = 200 * time.Millisecond

var errCoordinatorStopped = errors.New("the coordinator stopped before the sweep finished; " +
	"the results so far are stored, and the same command resumes")

var errDeleted = errors.New("the sweep was deleted while it ran")

// follow shows a sweep's progress until it finishes. With waitForRestart, it waits for the next
// coordinator if this one stops.
func follow(ctx context.Context, db *store.DB, c coordinator.Commander, sweep string, logger *log.Logger, waitForRestart bool) error {
	progress := newProgress(logger)
	defer progress.close()
	reasons := explainer{log: logger}
	var drained <-chan struct{}
	if own, ok := c.(*coordinator.Coordinator); ok {
		drained = own.Drained()
	}
	for {
		live := FetchLive(ctx, c)
		summary, err := db.Sweep(ctx, sweep)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, store.ErrInput):
			return errDeleted
		case err != nil || summary.Left() == 0:
			return err
		case live != nil && live.OtherRelease != "":
			return live.OtherRelease
		case live == nil && !waitForRestart:
			return errCoordinatorStopped
		}
		progress.show(summary, live)
		if live == nil || !live.BlockLogged {
			reasons.explain(summary.Running > 0, func() []string { return WhyWaiting(ctx, db, summary, live) })
		}
		select {
		case <-ctx.Done():
		case <-drained:
		case <-time.After(poll):
		}
	}
}
