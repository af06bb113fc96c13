package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/masweep/masweep/internal/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// maxSavedN keeps a solution well within what one report can hold.
const maxSavedN = 16384

// attempt runs one order to its end, whatever that is.
func attempt(ctx context.Context, o bus.Order) bus.Outcome {
	if o.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.Timeout)
		defer cancel()
	}
	out := bus.Outcome{Ticket: o.Ticket, Ending: bus.Solved}
	var err error
	out.Result.Started = time.Now()
	out.Result.Result, err = solve(ctx, o)
	out.Result.Finished = time.Now()
	switch {
	case errors.Is(err, context.Canceled):
		out.Ending, out.Message = bus.HandedBack, "its worker was stopped"
	case errors.Is(err, context.DeadlineExceeded):
		out.Ending, out.Message = bus.Failed, fmt.Sprintf("timeout: not finished after %v", o.Timeout)
	case err != nil:
		out.Ending, out.Message = bus.Failed, err.Error()
	}
	return out
}

func solve(ctx context.Context, o bus.Order) (result solver.Result, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	config, err := sweep.ParseConfig(o.Config)
	if err != nil {
		return result, err
	}
	problem, err := config.Problem()
	if err != nil {
		return result, err
	}
	settings := config.Settings()
	settings.Threads, settings.DiscardU = o.Threads, !o.SaveSolution
	if o.SaveSolution && settings.N > maxSavedN {
		return result, fmt.Errorf("save_solution works up to n = %d", maxSavedN)
	}
	return solver.Solve(ctx, problem, settings)
}
