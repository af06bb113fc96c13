package team

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEachTaskRunsOnce(t *testing.T) {
	for _, size := range []int{1, 2, 5} {
		workers, busy := New(t.Context(), size), make([]atomic.Bool, size)
		for round := range 500 {
			runs := make([]int, round%23)
			workers.Run(len(runs), func(task, thread int) {
				if busy[thread].Swap(true) {
					t.Errorf("thread %d runs two tasks at once", thread)
				}
				runs[task]++
				busy[thread].Store(false)
			})
			for task, count := range runs {
				if count != 1 {
					t.Fatalf("size %d: task %d of %d ran %d times", size, task, len(runs), count)
				}
			}
		}
		workers.Close()
	}
}

// Task 0 waits for all the rest, so the others must wake and take over the share that it is in.
func TestAStalledThreadLosesItsShare(t *testing.T) {
	workers := New(t.Context(), 3)
	defer workers.Close()
	for workers.start.sleepers.Load() < 2 {
		runtime.Gosched()
	}
	var rest sync.WaitGroup
	rest.Add(11)
	var finished atomic.Int32
	workers.Run(12, func(task, _ int) {
		if task == 0 {
			rest.Wait()
		} else {
			rest.Done()
		}
		finished.Add(1)
	})
	if finished.Load() != 12 {
		t.Errorf("Run returned after %d tasks", finished.Load())
	}
}

func TestPanicOnAnotherThread(t *testing.T) {
	workers := New(t.Context(), 2)
	defer workers.Close()
	defer func() {
		if got := recover(); got != "thrown" {
			t.Errorf("recovered %v", got)
		}
	}()
	begun := make(chan struct{})
	workers.Run(2, func(_, thread int) {
		if thread == 0 {
			<-begun
			return
		}
		close(begun)
		panic("thrown")
	})
}

func TestCancellationSkipsTasks(t *testing.T) {
	for _, size := range []int{1, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		workers := New(ctx, size)
		var ran atomic.Int32
		workers.Run(100, func(_, _ int) {
			cancel()
			ran.Add(1)
		})
		if int(ran.Load()) > size || workers.Err() == nil {
			t.Errorf("size %d: %d tasks ran, with error %v", size, ran.Load(), workers.Err())
		}
		workers.Close()
		cancel()
	}
}
