package web

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

const (
	cacheEntries = 8

	// restFactor is the wait between builds, as a multiple of the time that the last one took. An open
	// page therefore costs about 2% of a core, however large its sweep.
	restFactor = 50

	// maxAge catches the change that a dataVersion misses: a rerun that leaves every count as it was.
	maxAge = time.Minute

	// restsAtMaxAge lengthens maxAge for a value that is costly to build.
	restsAtMaxAge = 10

	buildTimeout = 5 * time.Minute
)

// cache keeps the latest few values that are costly to build, and builds one at a time, apart from
// any request.
type cache[T any] struct {
	ctx     context.Context
	working *sync.WaitGroup
	minRest time.Duration
	turn    sync.Mutex

	mu      sync.Mutex
	entries []*entry[T] // the last used last
}

// dataVersion identifies the state of what a value is built from.
type dataVersion struct {
	state string
	final bool // no further change is expected, so there is no reason to rest
}

type entry[T any] struct {
	key         string
	dataVersion dataVersion
	value       *T
	err         error
	built       time.Time
	cost        time.Duration
	building    chan struct{} // nil between builds
}

func newCache[T any](ctx context.Context, working *sync.WaitGroup, minRest time.Duration) *cache[T] {
	return &cache[T]{ctx: ctx, working: working, minRest: minRest}
}

// get returns the key's value, first building it anew if that is due. When ctx ends sooner, the
// build goes on and get returns the previous value, or nil.
func (c *cache[T]) get(ctx context.Context, key string, now dataVersion, build func(context.Context) (T, error)) (*T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.use(key)
	if e.building == nil && c.due(e, now) && c.ctx.Err() == nil {
		e.building = make(chan struct{})
		c.working.Go(func() { c.build(e, now, build) })
	}
	if building := e.building; building != nil {
		c.mu.Unlock()
		select {
		case <-building:
		case <-ctx.Done():
		}
		c.mu.Lock()
	}
	return e.value, e.err
}

func (c *cache[T]) use(key string) *entry[T] {
	e := &entry[T]{key: key}
	if i := slices.IndexFunc(c.entries, func(e *entry[T]) bool { return e.key == key }); i >= 0 {
		e = c.entries[i]
		c.entries = slices.Delete(c.entries, i, i+1)
	} else if len(c.entries) == cacheEntries {
		c.entries = slices.Delete(c.entries, 0, 1)
	}
	c.entries = append(c.entries, e)
	return e
}

func (c *cache[T]) due(e *entry[T], now dataVersion) bool {
	age := time.Since(e.built)
	rest := max(c.minRest, restFactor*e.cost)
	if e.dataVersion != now {
		return now.final || age >= rest
	}
	if e.err != nil {
		return age >= rest
	}
	return age >= max(maxAge, restsAtMaxAge*rest)
}

func (c *cache[T]) build(e *entry[T], now dataVersion, build func(context.Context) (T, error)) {
	c.turn.Lock()
	defer c.turn.Unlock()
	ctx, cancel := context.WithTimeout(c.ctx, buildTimeout)
	defer cancel()
	began := time.Now()
	value, err := recoverPanic(func() (T, error) { return build(ctx) })
	c.mu.Lock()
	defer c.mu.Unlock()
	close(e.building)
	e.building = nil
	e.dataVersion = now
	e.value, e.err = &value, err
	e.built, e.cost = time.Now(), time.Since(began)
}

// recoverPanic turns a panic into an error: gonum panics at data that it cannot scale, and a plot
// must not stop the coordinator.
func recoverPanic[T any](f func() (T, error)) (value T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
