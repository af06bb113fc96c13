package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/masweep/masweep/internal/base/cause"
	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep"
)

// timeoutError is the cause of an attempt's cancellation when it has reached this limit.
type timeoutError time.Duration

func (e timeoutError) Error() string {
	return fmt.Sprintf("timeout: not finished after %v", time.Duration(e))
}

// attempt runs one order and describes how it ended.
func attempt(ctx context.Context, o bus.Order, clock *pauseClock, solve solveFunc, progress *progress) bus.Completion {
	out := bus.Completion{Ticket: o.Ticket, Ending: bus.Solved}
	var err error
	out.Result, err = solve(ctx, o, progress)
	started := progress.limit.start()
	out.Result.Started, out.Result.Finished = started, time.Now()
	var timeout timeoutError
	var failure *solver.Error
	switch cancelled := errors.Is(err, context.Canceled); {
	case err == nil:
		discountPauses(&out.Result, clock)
	case errors.Is(err, errFetch):
		out.Ending, out.Reason, out.Message = bus.HandedBack, sweep.ReasonInterrupted, err.Error()
	case errors.As(err, &timeout), cancelled && errors.As(context.Cause(ctx), &timeout):
		out.Ending, out.Reason, out.Message, out.Timeout = bus.Failed, sweep.ReasonTimeout, timeout.Error(), time.Duration(timeout)
	case cancelled:
		out.Ending, out.Reason, out.Message = bus.HandedBack, cause.CutShort, "its worker was stopped"
		if clock.paused(started, out.Result.Finished) > 0 {
			out.Reason, out.Message = sweep.ReasonInterrupted, "its worker was suspended, and later stopped"
		}
	case errors.As(err, &failure):
		out.Ending, out.Reason, out.Message = bus.Failed, failure.Reason, err.Error()
	default:
		out.Ending, out.Reason, out.Message = bus.Failed, solver.ReasonInvalid, err.Error()
	}
	return out
}

// discountPauses takes the time for which the process was suspended out of a result's times. It
// also flags the result, as the length of a pause is known only roughly.
func discountPauses(r *sweep.Result, clock *pauseClock) {
	total := clock.paused(r.Started, r.Finished)
	if total == 0 {
		return
	}
	solving := r.Finished.Add(-r.SolveTime)
	r.SolveTime -= clock.paused(solving, r.Finished)
	r.SetupTime -= clock.paused(solving.Add(-r.SetupTime), solving)
	r.Reasons = append(r.Reasons, sweep.ReasonPaused)
	if r.Message != "" {
		r.Message += "; "
	}
	r.Message += fmt.Sprintf("its worker was suspended for %v, which its times leave out to within about 0.1 s; rerun it for exact times",
		total.Round(tick))
}

// progress holds the time and the last step of a solve, for heartbeats to read while it runs.
type progress struct {
	limit *timeLimit // nil until it starts

	brackets atomic.Bool  // any iterate of the solve bounds the distance, so its step is worth finishing
	passed   atomic.Int64 // the limit that such a solve has reached, or 0

	mu   sync.Mutex
	last bus.SolveProgress
}

func (p *progress) set(last bus.SolveProgress) {
	p.mu.Lock()
	p.last = last
	p.mu.Unlock()
}

func (p *progress) get() bus.SolveProgress {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.last
}

// solveFunc is the type of solve, which tests replace by one that takes only simulated time.
type solveFunc func(context.Context, bus.Order, *progress) (sweep.Result, error)

func (f *dataFiles) solve(ctx context.Context, o bus.Order, progress *progress) (result sweep.Result, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = &solver.Error{Reason: sweep.ReasonPanic, Err: fmt.Errorf("panic: %v", p)}
		}
	}()
	if o.Refusal != "" {
		return result, &solver.Error{Reason: sweep.ReasonTooLarge, Err: errors.New(o.Refusal)}
	}
	config, err := sweep.ParseConfig(o.Config)
	if err != nil {
		return result, err
	}
	if hashes := config.Files(); len(hashes) > 0 {
		progress.limit.hold()
		if err := f.await(ctx, hashes); err != nil {
			return result, err
		}
		progress.limit.restart()
	}
	problem, err := config.ProblemWith(f.images)
	if err != nil {
		return result, err
	}
	outputs, err := outputsOf(o, config)
	if err != nil {
		return result, err
	}
	settings := config.Settings()
	settings.Threads = o.Threads
	settings.DiscardU = !o.SaveSolution
	if o.SaveSolution && settings.N > config.MaxSavedN() {
		return result, &solver.Error{Reason: sweep.ReasonTooLarge, Err: fmt.Errorf("save_solution works up to n = %d", config.MaxSavedN())}
	}
	progress.set(bus.SolveProgress{N: settings.N})
	misplaced := settings.Scheme == solver.Laguerre
	onStep := func(iteration int, step solver.Step) {
		progress.set(bus.SolveProgress{N: settings.N, Iteration: iteration, UpdateNorm: bus.Float(step.UpdateNorm), Misplaced: misplaced})
	}
	progress.brackets.Store(settings.Scheme == solver.Laguerre)
	stop := func() bool { return progress.passed.Load() > 0 }
	result.Result, err = solver.SolveWith(ctx, problem, settings, solver.Options{Outputs: outputs.forSolver, OnStep: onStep, Stop: stop})
	if errors.Is(err, solver.ErrStopped) {
		bracket := solver.Result{Transport: true, WassersteinLow: result.WassersteinLow, WassersteinHigh: result.WassersteinHigh}
		return sweep.Result{Result: bracket}, timeoutError(progress.passed.Load())
	}
	result.OutputValues = outputs.with(result.Outputs)
	return result, err
}
