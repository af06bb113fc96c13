package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// startUp is how long Submit waits for a coordinator that was started at the same time.
const startUp = 3 * time.Second

// Submit queues jobs through the coordinator in another process, and names their sweep.
func (h *Host) Submit(ctx context.Context, queue Queue) (string, error) {
	sweep, err := queue(h.database().remote())
	deadline := time.Now().Add(startUp)
	for errors.Is(err, control.ErrGone) {
		if time.Now().After(deadline) {
			return "", fmt.Errorf("no coordinator is running on %s; start one with '%s', or use 'coordinator run'",
				h.Database, h.Suggest("serve", ""))
		}
		if err := pause(ctx, retryEvery); err != nil {
			return "", err
		}
		sweep, err = queue(h.database().remote())
	}
	return sweep, err
}

// Wait follows a submitted sweep until it finishes, across restarts of the coordinator.
func (h *Host) Wait(ctx context.Context, sweep string) error { return h.followRemote(ctx, sweep, true) }

// handOver is Run where another coordinator holds the database.
func (h *Host) handOver(ctx context.Context, queue Queue) (string, error) {
	sweep, err := queue(h.database().remote())
	if err != nil {
		return sweep, err
	}
	h.Log.Print("handed to the coordinator that holds the database")
	stopLending := h.lendWorker(ctx)
	defer stopLending()
	return sweep, h.followRemote(ctx, sweep, false)
}

func (h *Host) followRemote(ctx context.Context, sweep string, waitForRestart bool) error {
	db, err := store.Open(h.Database)
	if err != nil {
		return err
	}
	defer db.Close()
	err = follow(ctx, db, h.database().client(), sweep, h.Log, waitForRestart)
	if errors.Is(err, context.Canceled) {
		h.Log.Printf("the sweep goes on without this command; to stop it: %s", h.Suggest("cancel", sweep))
	}
	return err
}

// lendWorker honours --cores where another coordinator has the sweep, until stop is called. It
// says which flags have no effect there, and how to get a worker if there is none.
func (h *Host) lendWorker(ctx context.Context) (stop func()) {
	live := h.otherCoordinator(ctx)
	noLocalWorker := live != nil && live.LocalCores == 0
	lend := noLocalWorker && slices.Contains(h.GivenFlags, "cores") && h.Local.Cores > 0
	for _, name := range h.GivenFlags {
		sizesWorker := name == "cores" || name == "memory"
		switch {
		case sizesWorker && lend:
		case sizesWorker && live != nil && !noLocalWorker:
			h.Log.Printf("--%s has no effect on that coordinator, whose own worker has %s", name, english.Plural(live.LocalCores, "core", ""))
		default:
			h.Log.Printf("--%s has no effect on that coordinator", name)
		}
	}
	if !lend {
		if noLocalWorker && !live.Silent && len(live.Workers) == 0 {
			h.Log.Printf("it has no worker; to solve the jobs on this machine, press Ctrl-C and repeat this command with --cores %d", solver.Cores())
		}
		return func() {}
	}
	h.Log.Printf("lending it a worker with %s until this command ends", english.Plural(h.Local.Cores, "core", ""))
	ctx, cancel := context.WithCancel(ctx)
	var lending sync.WaitGroup
	lending.Go(func() {
		if err := h.database().client().Lend(ctx, h.Local); err != nil && ctx.Err() == nil {
			h.Log.Print(err)
		}
	})
	return func() {
		cancel()
		lending.Wait()
	}
}
