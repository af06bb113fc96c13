package worker

import (
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/masweep/masweep/sweep"
)

// testClock is ticked by the test, on the fake time of a synctest bubble.
type testClock struct {
	pauseClock
	cpu atomic.Int64
}

func newTestClock() *testClock {
	c := &testClock{}
	c.seen, c.cpuTime = time.Now(), func() time.Duration { return time.Duration(c.cpu.Load()) }
	return c
}

// run lets time pass with a tick after each gap, while the process gets this share of its cores.
func (c *testClock) run(total, gap time.Duration, share float64) {
	for range total / gap {
		c.cpu.Add(int64(float64(gap) * share * float64(runtime.GOMAXPROCS(0))))
		time.Sleep(gap)
		c.observe()
	}
	synctest.Wait()
}

func TestLoadIsNoPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, began := newTestClock(), time.Now()
		c.run(time.Minute, 900*time.Millisecond, 0.01) // other processes take the machine
		c.run(time.Minute, 5*time.Second, 0.5)         // this one keeps its own ticker waiting
		if got := c.paused(began, time.Now()); got != 0 {
			t.Errorf("paused for %v", got)
		}
	})
}

func TestTimeLimitLeavesOutPausesAndCanChange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newTestClock()
		var expired atomic.Int64
		limit := &timeLimit{clock: &c.pauseClock, started: time.Now(), expire: func(d time.Duration) { expired.Store(int64(d)) }}
		expect := func(want time.Duration) {
			t.Helper()
			if got := time.Duration(expired.Swap(0)); got != want {
				t.Fatalf("after %v the limit that expired is %v, want %v", time.Since(limit.started), got, want)
			}
		}
		limit.set(12 * time.Second)
		c.run(time.Second, tick, 1)
		c.run(14*time.Second, 14*time.Second, 0)
		c.run(10*time.Second, tick, 1)
		expect(0)
		limit.set(20 * time.Second)
		c.run(8*time.Second, tick, 1)
		expect(0)
		c.run(time.Second, tick, 1)
		expect(20 * time.Second)

		limit.set(30 * time.Second)
		limit.set(0)
		c.run(time.Minute, tick, 1)
		expect(0)
		limit.set(time.Second)
		expect(time.Second)
	})
}

func TestPausesAreTakenOutOfTheRightTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newTestClock()
		c.run(time.Hour, time.Hour, 0) // before the job
		r := sweep.Result{Started: time.Now()}
		c.run(time.Second, tick, 1)
		c.run(3*time.Second, 3*time.Second, 0)
		c.run(2*time.Second, tick, 1)
		time.Sleep(14 * time.Second) // the job ends before the next tick
		r.Finished, r.SetupTime, r.SolveTime = time.Now(), 4*time.Second, 16*time.Second
		discountPauses(&r, &c.pauseClock)
		if r.SetupTime != time.Second+tick || r.SolveTime != 2*time.Second+tick || !slices.Contains(r.Reasons, sweep.ReasonPaused) {
			t.Errorf("got %v and %v, with reasons %v", r.SetupTime, r.SolveTime, r.Reasons)
		}
	})
}
