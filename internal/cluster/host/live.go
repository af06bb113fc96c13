package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/masweep/masweep/internal/cluster/control"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/store"
)

// answerWithin is how long a coordinator may take to answer before it counts as silent. A busy machine needs much of it.
const answerWithin = 2 * time.Second

// FetchLive returns nil if there is no coordinator, and a Silent view if it is slow to answer.
func FetchLive(ctx context.Context, c coordinator.Commander) *coordinator.Live {
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	live, err := c.Live(ctx)
	if err == nil || errors.Is(err, control.ErrGone) {
		return live
	}
	live = &coordinator.Live{Silent: true}
	if elsewhere, ok := errors.AsType[control.ElsewhereError](err); ok {
		live.Elsewhere = elsewhere.Host
	}
	live.OtherRelease, _ = errors.AsType[control.ReleaseError](err)
	if client, ok := c.(coordinator.Client); ok {
		live.Process = client.Process()
	}
	return live
}

// WhyWaiting says what keeps a sweep's jobs from running, or why that cannot be told.
func WhyWaiting(ctx context.Context, db *store.DB, s store.Summary, live *coordinator.Live) []string {
	reasons, err := live.WhyWaiting(ctx, db, s)
	if err != nil && ctx.Err() == nil {
		return []string{fmt.Sprintf("cannot tell why jobs wait: %v", err)}
	}
	return reasons
}
