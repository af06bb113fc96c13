package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/store"
)

// Serve runs the database's unfinished sweeps, and whatever is submitted, until ctx ends.
func (h *Host) Serve(ctx context.Context) error {
	h.Options.Serve = true
	h.Log.SetFlags(log.LstdFlags)
	c, err := h.start(ctx)
	if errors.Is(err, store.ErrLocked) {
		if refusal := h.database().CheckRelease(ctx); refusal != nil {
			return refusal
		}
		return fmt.Errorf("%w; hand it sweeps with '%s FILE', or name another with --db", err, h.Suggest("submit", ""))
	}
	if err != nil {
		return err
	}
	h.Log.Printf("serving %s; add a sweep with '%s FILE'", c.DB().Path(), h.Suggest("submit", ""))
	if h.Workerless() {
		h.Log.Print("nothing can solve jobs yet: give 'coordinator run' the flag --cores K, " +
			"or start this command with --cores K, --listen HOST:PORT or --nats URL")
	}
	reasons := explainer{log: h.Log}
	running := true
	for running && pause(ctx, poll) == nil {
		running = reasons.explainAll(ctx, c.Coordinator)
	}
	if cli.Terminated(ctx) {
		return c.Close()
	}
	return cmp.Or(c.Close(), ctx.Err())
}
