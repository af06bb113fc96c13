package worker

import (
	"context"
	"runtime"
	"sync"
	"syscall"
	"time"
)

// shortestPause is longer than a busy machine keeps a process waiting.
const shortestPause = time.Second

// pauseClock knows when this process was suspended, by Ctrl-Z, a batch system or a container
// engine. A pause is a long gap between its ticks in which the process used no processor time.
type pauseClock struct {
	cpuTime func() time.Duration

	mu      sync.Mutex
	seen    time.Time
	seenCPU time.Duration
	pauses  []interval
}

type interval struct{ from, to time.Time }

// startPauseClock watches for pauses until ctx ends.
func startPauseClock(ctx context.Context) *pauseClock {
	c := &pauseClock{cpuTime: processCPUTime, seen: time.Now(), seenCPU: processCPUTime()}
	go func() {
		ticker := time.NewTicker(tick)
		defer ticker.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
				c.observe()
			}
		}
	}()
	return c
}

func processCPUTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// observe records the time since the last call as a pause, if it was one. Every core may have
// worked for a moment before the pause and after it.
func (c *pauseClock) observe() {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, cpu := time.Now(), c.cpuTime()
	const mostWork = 2 * tick
	worked := (cpu - c.seenCPU) / time.Duration(runtime.GOMAXPROCS(0))
	if now.Sub(c.seen) >= shortestPause && worked < mostWork {
		c.pauses = append(c.pauses, interval{c.seen.Add(tick), now})
	}
	c.seen, c.seenCPU = now, cpu
}

// paused returns how long the process was suspended between two times.
func (c *pauseClock) paused(from, to time.Time) (total time.Duration) {
	c.mu.Lock()
	late := time.Since(c.seen) >= shortestPause // the caller has woken from a pause before the ticker
	c.mu.Unlock()
	if late {
		c.observe()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := len(c.pauses) - 1; i >= 0 && c.pauses[i].to.After(from); i-- {
		p := c.pauses[i]
		begins := max(p.from.Sub(from), 0)
		ends := min(p.to.Sub(from), to.Sub(from))
		total += max(0, ends-begins)
	}
	return total
}

// since is like time.Since, without the pauses.
func (c *pauseClock) since(t time.Time) time.Duration {
	now := time.Now()
	return now.Sub(t) - c.paused(t, now)
}

// timeLimit calls expire once an attempt has run for its limit, not counting pauses.
type timeLimit struct {
	clock  *pauseClock
	expire func(limit time.Duration)

	mu      sync.Mutex
	started time.Time
	held    bool // the attempt waits for its data, which takes none of its time
	limit   time.Duration
	timer   *time.Timer
}

// set replaces the limit. Zero is none.
func (l *timeLimit) set(limit time.Duration) {
	l.mu.Lock()
	l.limit = limit
	l.mu.Unlock()
	l.check()
}

// hold stops the count until restart.
func (l *timeLimit) hold() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held = true
}

// restart counts from zero again.
func (l *timeLimit) restart() {
	l.mu.Lock()
	l.held, l.started = false, time.Now()
	l.mu.Unlock()
	l.check()
}

// start returns when the count began.
func (l *timeLimit) start() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.held {
		return time.Now()
	}
	return l.started
}

func (l *timeLimit) check() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.timer != nil {
		l.timer.Stop()
	}
	if l.limit <= 0 || l.held {
		return
	}
	if left := l.limit - l.clock.since(l.started); left > 0 {
		l.timer = time.AfterFunc(left, l.check)
	} else {
		l.expire(l.limit)
	}
}
