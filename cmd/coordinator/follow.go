package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// poll is the pause between looks at a sweep. Each look delays a solve that is on every core.
const poll = 200 * time.Millisecond

var errCoordinatorStopped = errors.New("the coordinator stopped before the sweep finished; the results so far are stored, and the same command resumes")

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
		live := fetchLive(ctx, c)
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
			reasons.explain(summary.Running > 0, func() []string { return whyWaiting(ctx, db, summary, live) })
		}
		select {
		case <-ctx.Done():
		case <-drained:
		case <-time.After(poll):
		}
	}
}

// fetchLive returns nil if there is no coordinator, and a Silent view if it is slow to answer.
func fetchLive(ctx context.Context, c coordinator.Commander) *coordinator.Live {
	ctx, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	live, err := c.Live(ctx)
	if err == nil || errors.Is(err, coordinator.ErrGone) {
		return live
	}
	live = &coordinator.Live{Silent: true}
	if elsewhere, ok := errors.AsType[coordinator.ElsewhereError](err); ok {
		live.Elsewhere = elsewhere.Host
	}
	live.OtherRelease, _ = errors.AsType[coordinator.ReleaseError](err)
	if client, ok := c.(coordinator.Client); ok {
		live.Process = client.Process()
	}
	return live
}

// otherRelease returns an error if the database's coordinator refuses commands of this release.
func (a *app) otherRelease(ctx context.Context) error {
	if live := fetchLive(ctx, a.client()); live != nil && live.OtherRelease != "" {
		return live.OtherRelease
	}
	return nil
}

func (a *app) followRemote(ctx context.Context, sweep string, logger *log.Logger, waitForRestart bool) error {
	err := a.withSweep(ctx, []string{sweep}, func(db *store.DB, _ store.Summary) error {
		return follow(ctx, db, a.client(), sweep, logger, waitForRestart)
	})
	if errors.Is(err, context.Canceled) {
		logger.Printf("the sweep goes on without this command; to stop it: %s", a.suggest("cancel", sweep))
	}
	return err
}

func whyWaiting(ctx context.Context, db *store.DB, s store.Summary, live *coordinator.Live) []string {
	reasons, err := live.WhyWaiting(ctx, db, s)
	if err != nil && ctx.Err() == nil {
		return []string{fmt.Sprintf("cannot tell why jobs wait: %v", err)}
	}
	return reasons
}
