package host

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// remote is a client whose commands say why they wait, if the coordinator is slow to answer.
type remote struct{ coordinator.Client }

func (r remote) Submit(ctx context.Context, s coordinator.Submission) (store.Plan, error) {
	defer r.explainWait(ctx)()
	return r.Client.Submit(ctx, s)
}

func (r remote) Rerun(ctx context.Context, rerun coordinator.Rerun) (store.RerunPlan, error) {
	defer r.explainWait(ctx)()
	return r.Client.Rerun(ctx, rerun)
}

func (r remote) explainWait(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		said := ""
		for pause(ctx, time.Second) == nil {
			live := FetchLive(ctx, r.Client)
			if live == nil || ctx.Err() != nil {
				continue
			}
			reason := live.WhyBlocked()
			if reason == "" && live.Storing != "" {
				reason = fmt.Sprintf("The coordinator is storing the jobs of %s.", live.Storing)
			}
			if reason != "" && reason != said {
				fmt.Fprintln(os.Stderr, reason, "This command waits for it.")
				said = reason
			}
		}
	})
	return func() {
		cancel()
		watching.Wait()
	}
}
