package worker

import (
	"slices"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/cluster/bus"
)

func TestResultOutlastsTheIdleTimeoutWhileTheCoordinatorIsSilent(t *testing.T) {
	withWorker(t, Options{IdleTimeout: 3 * time.Second}, func(t *testing.T, f *fakeBus) {
		f.assign("10s")
		time.Sleep(5 * time.Minute)
		f.expect(bus.Solved) // which nobody hears
		f.announce(beacon("a"))
		f.confirm(f.expect(bus.Solved))
		time.Sleep(4 * time.Second)
		if len(f.ended) == 0 {
			t.Error("the worker stayed after its result was stored")
		}
	})
}

func TestWorkerInSlurmWaitsWithAResultForAsLongAsItTook(t *testing.T) {
	withWorker(t, Options{IdleTimeout: 3 * time.Second, SlurmJob: "7"}, func(t *testing.T, f *fakeBus) {
		began := time.Now()
		f.assign("20s")
		if err := <-f.ended; err != nil || time.Since(began).Truncate(5*time.Second) != 40*time.Second {
			t.Errorf("the worker ended after %v with %v", time.Since(began), err)
		}
	})
}

func TestWorkerThatServedAnotherCoordinatorBringsItsResultBack(t *testing.T) {
	withWorker(t, Options{}, func(t *testing.T, f *fakeBus) {
		f.assign("10s")
		time.Sleep(time.Minute)
		f.expect(bus.Solved) // which nobody hears
		f.announce(beacon("b"))
		time.Sleep(time.Minute)
		f.expect()
		back := beacon("a")
		back.Waiting = false
		f.announce(back)
		time.Sleep(tick)
		f.confirm(f.expect(bus.Solved))
		f.locked(func() {
			if !slices.Equal(f.joined, []string{"a", "b", "a"}) {
				t.Errorf("the worker joined %q", f.joined)
			}
		})
	})
}
