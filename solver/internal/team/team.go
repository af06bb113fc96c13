// Package team runs short parallel loops on a fixed set of goroutines.
//
// Which thread runs a task is not fixed. For results that do not depend on the number of
// threads, keep a partial sum for each task and add them in order.
package team

import (
	"context"
	"sync"
	"sync/atomic"
)

// cacheLine is the padding, in bytes, that keeps threads from slowing each other.
const cacheLine = 64

// A Job does one task. Calls that run at the same time have different threads, numbered from 0.
type Job func(task, thread int)

// A Team is the goroutine that calls Run, and Size()-1 others.
type Team struct {
	ctx    context.Context
	abort  atomic.Pointer[error]
	shares []share // nil for a team of one
	job    Job

	round    atomic.Uint64 // rises with each Run, and at Close
	closed   atomic.Bool
	panicked atomic.Pointer[any]
	_        [cacheLine]byte
	pending  atomic.Int64 // tasks of this round that have not finished
	_        [cacheLine]byte

	start, finish gate
	workers       sync.WaitGroup
}

// A share is the range of tasks that a thread does first, so that it meets the same data in
// every round. Threads with nothing left take from the far end of the others' shares.
type share struct {
	bounds atomic.Uint64         // the next task and the end, packed so that they change together
	_      [2*cacheLine - 8]byte // processors fetch lines in pairs
}

func pack(next, end int) uint64 { return uint64(next)<<32 | uint64(end) }

func unpack(bounds uint64) (next, end int) { return int(bounds >> 32), int(uint32(bounds)) }

func (s *share) claim(own bool) (task int, ok bool) {
	for {
		bounds := s.bounds.Load()
		next, end := unpack(bounds)
		if next >= end {
			return 0, false
		}
		task, rest := next, pack(next+1, end)
		if !own {
			task, rest = end-1, pack(next, end-1)
		}
		if s.bounds.CompareAndSwap(bounds, rest) {
			return task, true
		}
	}
}

// New starts a team of the given size, which must be closed. A team of one starts no goroutine.
func New(ctx context.Context, size int) *Team {
	t := &Team{ctx: ctx}
	if size > 1 {
		t.shares = make([]share, size)
		t.start.cond.L, t.finish.cond.L = &t.start.mu, &t.finish.mu
		for thread := 1; thread < size && !modelled; thread++ {
			t.workers.Go(func() { t.serve(thread) })
		}
	}
	return t
}

// Alone returns a team of one that is never cancelled, and need not be closed.
func Alone() *Team { return New(context.Background(), 1) }

// Size returns the number of threads.
func (t *Team) Size() int { return max(len(t.shares), 1) }

// Context returns the context that the team was made with.
func (t *Team) Context() context.Context { return t.ctx }

// Err returns the error of Abort, or of the team's context. Once it is not nil, Run skips tasks,
// and what they would have computed is void.
func (t *Team) Err() error {
	if cause := t.abort.Load(); cause != nil {
		return *cause
	}
	return t.ctx.Err()
}

// Abort ends the team's work as a cancellation does, but with the given error.
func (t *Team) Abort(err error) { t.abort.CompareAndSwap(nil, &err) }

// Run does tasks 0 to tasks-1 and waits for them. If one panics, Run panics with the same
// value once the others have stopped. It allocates nothing, and must not be nested.
func (t *Team) Run(tasks int, job Job) {
	if t.shares == nil || tasks <= 1 {
		for task := 0; task < tasks && t.Err() == nil; task++ {
			job(task, 0)
		}
		return
	}
	t.job = job
	defer func() { t.job = nil }()
	if modelled {
		t.runModelled(tasks, job)
		return
	}
	t.pending.Store(int64(tasks))
	for i := range t.shares {
		t.shares[i].bounds.Store(pack(i*tasks/t.Size(), (i+1)*tasks/t.Size()))
	}
	t.round.Add(1)
	t.start.wake()
	t.work(0)
	t.finish.await(func() bool { return t.pending.Load() == 0 })
	if value := t.panicked.Swap(nil); value != nil {
		panic(*value)
	}
}

// Busy reports whether the threads are in a loop, so that the caller is one of its tasks.
func (t *Team) Busy() bool { return t.job != nil }

// Close stops the team's goroutines and waits for them.
func (t *Team) Close() {
	t.closed.Store(true)
	t.round.Add(1)
	t.start.wake()
	t.workers.Wait()
}

func (t *Team) serve(thread int) {
	for seen := uint64(0); ; {
		t.start.await(func() bool { return t.round.Load() != seen })
		seen = t.round.Load()
		if t.closed.Load() {
			return
		}
		t.work(thread)
	}
}

// work may begin late, even in a later round. That is safe: a round cannot end while one of
// its tasks is claimed, and the job is read only after a claim.
func (t *Team) work(thread int) {
	for i := range t.shares {
		s := &t.shares[(thread+i)%len(t.shares)]
		own := i == 0
		for {
			task, ok := s.claim(own)
			if !ok {
				break
			}
			t.do(task, thread)
		}
	}
}

func (t *Team) do(task, thread int) {
	defer func() {
		if value := recover(); value != nil {
			kept := value // escapes only when there was a panic
			t.panicked.CompareAndSwap(nil, &kept)
		}
		if t.pending.Add(-1) == 0 {
			t.finish.wake()
		}
	}()
	if t.panicked.Load() == nil && t.Err() == nil && !t.closed.Load() {
		t.job(task, thread)
	}
}

// A gate lets goroutines wait for a condition on atomic variables. They spin first, as most
// waits are shorter than the time that the system takes to wake a thread.
type gate struct {
	sleepers atomic.Int32
	mu       sync.Mutex
	cond     sync.Cond
}

// spins take some hundred microseconds. Yielding between them would wake one of the runtime's
// idle threads, which takes a core from the team.
const spins = 1 << 17

func (g *gate) await(ready func() bool) {
	for range spins {
		if ready() {
			return
		}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.sleepers.Add(1)
	for !ready() {
		g.cond.Wait()
	}
	g.sleepers.Add(-1)
}

// wake follows any change that may make a waiter ready.
func (g *gate) wake() {
	if g.sleepers.Load() > 0 {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.cond.Broadcast()
	}
}
