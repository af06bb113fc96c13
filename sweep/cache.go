package sweep

import (
	"strings"
	"sync"
)

// cache keeps what was compiled from a text, so that a worker compiles it once and not for each job.
type cache[T any] struct {
	mu     sync.Mutex
	byText map[string]T
}

const maxCached = 256

func (c *cache[T]) get(text string, compile func() (T, error)) (T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if compiled, ok := c.byText[text]; ok {
		return compiled, nil
	}
	compiled, err := compile()
	if err != nil {
		return compiled, err
	}
	if c.byText == nil || len(c.byText) == maxCached {
		c.byText = map[string]T{}
	}
	c.byText[strings.Clone(text)] = compiled
	return compiled, nil
}
