package coordinator

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/store"
)

// needsSample bounds the jobs that WhyWaiting looks at, so that it stays quick for any sweep.
const needsSample = 20_000

// WhyWaiting explains what keeps a sweep's jobs from running, other than busy workers. A nil Live
// stands for no coordinator.
func (l *Live) WhyWaiting(ctx context.Context, db *store.DB, s store.Summary) ([]string, error) {
	state, scheduled := l.Sweep(s.ID)
	switch {
	case s.Left() == 0 || l != nil && l.Storing != "":
		return nil, nil
	case l == nil:
		return []string{"No coordinator is running: 'coordinator run' on the sweep's file resumes it, and so does 'coordinator serve'."}, nil
	case l.Silent:
		return []string{"The coordinator does not answer."}, nil
	case !l.Connected:
		return []string{"Jobs wait for NATS: the coordinator has no connection, or JetStream is not ready."}, nil
	case !scheduled:
		return []string{"The coordinator is running another sweep: 'coordinator run' on this one's file adds it."}, nil
	case s.Queued == 0:
		return nil, nil
	}
	needs, err := db.Needs(ctx, s.ID, needsSample)
	var reasons []string
	if len(l.Workers) == 0 && len(needs) > 0 {
		reasons = append(reasons, fmt.Sprintf("Jobs wait for a worker: none is connected. The largest needs %s.", needs[0]))
		needs = nil
	}
	for _, n := range needs {
		if !slices.ContainsFunc(l.Workers, func(w WorkerState) bool { return w.Budget.Holds(bus.Room{Cores: n.Cores, Memory: n.Memory}) }) {
			jobs := english.Plural(n.Jobs, "job needs", "jobs need")
			if s.Queued > needsSample {
				jobs = "At least " + jobs
			}
			reasons = append(reasons, fmt.Sprintf("%s a worker with %s; no connected worker has that.", jobs, n))
		}
	}
	if slices.ContainsFunc(l.Sweeps, func(other SweepState) bool { return other.Priority > state.Priority }) {
		reasons = append(reasons, "A sweep of higher priority goes first.")
	}
	return reasons, err
}
