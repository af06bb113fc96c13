//go:build model

package team

import (
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// With the build tag "model" a team of any size runs on one thread, and times its tasks.
const modelled = true

// loopCost is what it takes to start a parallel loop and to see it end.
const loopCost = 2 * time.Microsecond

// A Model is what some work would take if each thread of its teams had a core. Each parallel loop gets the
// time of a greedy schedule of its tasks, and the rest stays serial. Memory bandwidth is ignored.
type Model struct {
	OneCore, AllCores time.Duration
	Sites             map[string]Site // by the code that starts the loops

	since time.Duration // when the latest loop ended
}

// A Site is the part of a model's time that belongs to the loops of one place in the code.
type Site struct {
	Loops             int
	OneCore, AllCores time.Duration
	Before            time.Duration // serial, since the loop before
}

// current is the model that is being measured, if any.
var current *Model

// Measure models work that runs on the calling goroutine. Calls must not overlap.
func Measure(work func()) Model {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	clockCost() // is measured before the work begins
	m := Model{Sites: map[string]Site{}, since: threadTime()}
	current = &m
	defer func() { current = nil }()
	work()
	m.add("the end", threadTime(), 0, 0)
	return m
}

// Gain returns the time on one core over the time on all.
func (m Model) Gain() float64 { return float64(m.OneCore) / float64(m.AllCores) }

func (m *Model) add(name string, began, oneCore, allCores time.Duration) {
	before, site := between(m.since, began), m.Sites[name]
	m.Sites[name] = Site{site.Loops + 1, site.OneCore + oneCore, site.AllCores + allCores, site.Before + before}
	m.OneCore += before + oneCore
	m.AllCores += before + allCores
	m.since = threadTime()
}

func (t *Team) runModelled(tasks int, job Job) {
	began := threadTime()
	times := make([]time.Duration, 0, tasks)
	var sum time.Duration
	for task := 0; task < tasks && t.Err() == nil; task++ {
		start := threadTime()
		job(task, task*t.Size()/tasks)
		times = append(times, between(start, threadTime()))
		sum += times[task]
	}
	if current != nil {
		current.add(callers(), began, sum, greedy(times, t.Size())+loopCost)
	}
}

// greedy returns when the tasks end if each in turn goes to the first core that is free.
func greedy(tasks []time.Duration, cores int) time.Duration {
	free := make([]time.Duration, cores)
	for _, task := range tasks {
		free[slices.Index(free, slices.Min(free))] += task
	}
	return slices.Max(free)
}

// threadTime is the processor time of the calling thread, which other programs do not lengthen.
func threadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // every system that we build for has this clock
	return time.Duration(now.Nano())
}

// between returns the time from one reading of the clock to another, without that of the reading itself.
func between(start, end time.Duration) time.Duration { return max(end-start-clockCost(), 0) }

// clockCost is the least time between two readings, each of which is a system call.
var clockCost = sync.OnceValue(func() time.Duration {
	const trials = 200
	least := time.Second
	for range trials {
		start := threadTime()
		least = min(least, threadTime()-start)
	}
	return least
})

// callers names the innermost lines that led to Run.
func callers() string {
	const ownFrames, depth = 3, 3
	var lines []string
	for skip := range depth {
		_, file, line, _ := runtime.Caller(ownFrames + skip)
		lines = append(lines, fmt.Sprintf("%s/%s:%d", path.Base(path.Dir(file)), path.Base(file), line))
	}
	return strings.Join(lines, " ")
}
