//go:build model

package team

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// Graham's bounds hold for any greedy schedule.
func TestModelSchedulesGreedily(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		tasks, cores := make([]time.Duration, 1+random.IntN(50)), 1+random.IntN(20)
		var sum time.Duration
		for i := range tasks {
			tasks[i] = time.Duration(random.IntN(1000))
			sum += tasks[i]
		}
		even, longest := sum/time.Duration(cores), slices.Max(tasks)
		if got := greedy(tasks, cores); got < max(even, longest) || got > even+longest {
			t.Fatalf("%v on %d cores ends at %v", tasks, cores, got)
		}
	}
}

func TestModelCountsEachLoopAndTask(t *testing.T) {
	workers := New(t.Context(), 16)
	defer workers.Close()
	runs := make([]int, 40)
	m := Measure(func() {
		for range 3 {
			workers.Run(len(runs), func(task, _ int) { runs[task]++ })
		}
	})
	loops := 0
	for _, site := range m.Sites {
		loops += site.Loops
	}
	if slices.Min(runs) != 3 || slices.Max(runs) != 3 || loops != 3+1 { // the end counts as one
		t.Errorf("%d loops ran the tasks %v times", loops, runs)
	}
}
