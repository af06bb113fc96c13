package multigrid

import "github.com/masweep/masweep/solver/internal/kernel"

// A secondCycle improves on a level's first, as in a W-cycle.
type secondCycle struct {
	level            *level
	x, b             []float64 // of the pass under way
	residual, change []float64
	subtract, add    func()
}

// cycleTwice has the level at the given depth below this one take two cycles for one, if there is such a level.
func (l *level) cycleTwice(depth int) {
	for ; l != nil && depth > 0; depth-- {
		l = l.next
	}
	if l == nil {
		return
	}
	c := &secondCycle{level: l, residual: l.memory.doubles(l.size()), change: l.memory.doubles(l.size())}
	c.subtract = l.workers.byRows(l.matrix, func(row int, _ *scratch) {
		l.subtract(l.part(c.residual, row), l.part(c.b, row), c.x, l.visited(row).first, row)
	})
	c.add = l.workers.byRows(l.matrix, func(row int, _ *scratch) {
		x := l.part(c.x, row)
		kernel.Combine(x, 1, x, 1, l.part(c.change, row))
	})
	l.second = c
}

func (c *secondCycle) improve(x, b []float64) {
	c.x, c.b = x, b
	c.subtract()
	c.level.cycle(c.change, c.residual)
	c.add()
}
