package coordinator

import (
	"context"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/store"
)

// Client commands whichever coordinator holds the database that it names. With none, its methods
// return [control.ErrGone].
type Client string

// Rerun queues jobs again and schedules their sweep.
func (c Client) Rerun(ctx context.Context, r Rerun) (store.RerunPlan, error) {
	return control.Call[store.RerunPlan](ctx, string(c), "rerun", r)
}

// Cancel stops jobs, and counts them.
func (c Client) Cancel(ctx context.Context, jobs Jobs) (int, error) {
	return control.Call[int](ctx, string(c), "cancel", jobs)
}

// Remove takes away a part of a sweep, and frees its space.
func (c Client) Remove(ctx context.Context, plan store.Removal) (Removed, error) {
	return control.Call[Removed](ctx, string(c), "remove", plan)
}

// Merge adds the database at an absolute path to the coordinator's.
func (c Client) Merge(ctx context.Context, path string) (store.Merged, error) {
	return control.Call[store.Merged](ctx, string(c), "merge", path)
}

// Live returns what the coordinator knows.
func (c Client) Live(ctx context.Context) (*Live, error) {
	return control.Call[*Live](ctx, string(c), "live", struct{}{})
}

// Lend has the coordinator run a local worker with this budget, until ctx ends or the worker fails.
func (c Client) Lend(ctx context.Context, budget bus.Resources) error {
	_, err := control.Call[struct{}](ctx, string(c), "lend", budget)
	return err
}

// Process returns the coordinator's process id without asking it, or 0 if that is not known.
func (c Client) Process() int { return control.Process(string(c)) }
