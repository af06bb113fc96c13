package worker

import (
	"context"
	"errors"
	"io"
	"log"
	"testing"
	"testing/synctest"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
	"github.com/masweep/masweep/sweep"
)

func TestALaguerreJobThatTimesOutKeepsItsBracket(t *testing.T) {
	const distance = 0.271989
	parsed, err := sweep.Parse("s.yaml", []byte(`params: {problem: bells, cells: 32, scheme: laguerre}
problems: {bells: {source: "exp(-2*(x^2+y^2))", target: "exp(-8*(x^2+y^2))", domain: [-1, 1, -1, 1]}}`), sweep.Options{})
	if err != nil {
		t.Fatal(err)
	}
	job := &task{}
	_, err = parsed.Expand(t.Context(), func(j sweep.Job) error {
		job.Config, job.Threads = j.Config.String(), 1
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) { // no time passes while it solves
		var ctx context.Context
		ctx, job.cancel = context.WithCancelCause(t.Context())
		job.progress.limit = &timeLimit{}
		job.progress.brackets.Store(true)
		job.expire(time.Minute)
		files := newDataFiles(nil, log.New(io.Discard, "", 0))
		got := attempt(ctx, job.Order, nil, files.solve, &job.progress)
		if got.Ending != bus.Failed || got.Reason != sweep.ReasonTimeout || got.Timeout != time.Minute {
			t.Errorf("the attempt ended as %+v", got)
		}
		if low, high := got.Result.WassersteinLow, got.Result.WassersteinHigh; !(0.2 < low && low < distance && distance < high && high < 1) {
			t.Errorf("the bracket is [%v, %v]", low, high)
		}
		time.Sleep(time.Minute)
		if !errors.Is(context.Cause(ctx), timeoutError(time.Minute)) {
			t.Errorf("a step that does not end is cancelled with %v", context.Cause(ctx))
		}
	})
}
