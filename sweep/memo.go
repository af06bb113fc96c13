package sweep

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/masweep/masweep/solver"
)

// A memo remembers a fact about the problems of one family by the values of their constants,
// since finding it samples the formulas.
type memo[T any] struct {
	mu       sync.Mutex
	byValues map[string]T
}

const maxRemembered = 1 << 16

// get returns what find says of the family's problem at p.
func (m *memo[T]) get(c compiled, p *point, find func(solver.Problem) T) T {
	const usualConstants, valueBytes = 8, 8
	values := c.appendValues(make([]float64, 0, usualConstants), p)
	key := make([]byte, 0, usualConstants*valueBytes)
	for _, v := range values {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	fact, known := m.byValues[string(key)]
	if !known {
		if m.byValues == nil || len(m.byValues) == maxRemembered {
			m.byValues = map[string]T{}
		}
		fact = find(c.family.Problem(values...))
		m.byValues[string(key)] = fact
	}
	return fact
}
