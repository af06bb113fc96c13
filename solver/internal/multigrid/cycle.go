package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
)

// coarsestN is the most nodes a side at which the smoother alone serves as a solver.
const coarsestN = 3

// A level is one grid of the hierarchy. The next is reached by halving each axis in turn.
type level struct {
	*smoother
	transfers []*transfer
	next      *level // nil at the coarsest
}

func newLevel(m *matrix, w *workers, arena *grid.Arena) *level {
	l := &level{smoother: newSmoother(m, w, arena)}
	if m.n[0] <= coarsestN {
		return l
	}
	var t *transfer
	for axis := m.dim - 1; axis >= 0; axis-- { // x comes last, as it takes no vector instructions
		t = newTransfer(m, axis, w, arena)
		l.transfers, m = append(l.transfers, t), t.coarse
	}
	t.x, l.next = arena.Floats(m.size()), newLevel(m, w, arena)
	return l
}

// levelFloats returns the number of values in a level and all below it.
func levelFloats(s shape, offsets []Offset) int64 {
	count := int64(len(offsets)+4) * int64(s.size())
	if s.n[0] <= coarsestN {
		return count
	}
	for axis := s.dim - 1; axis >= 0; axis-- {
		count += int64(s.size())
		s, offsets = halve(s, offsets, axis)
		if count += int64(s.size()); axis > 0 {
			count += int64(len(offsets)) * int64(s.size())
		}
	}
	return count + int64(s.size()) + levelFloats(s, offsets)
}

// setUp follows any change in the matrix.
func (l *level) setUp() {
	for ; l != nil; l = l.next {
		l.factorise()
		for _, t := range l.transfers {
			t.weigh()
			t.multiply()
		}
	}
}

// cycle sets x to an approximation of A⁻¹b that is linear in b: a V-cycle that smooths on the way up.
func (l *level) cycle(x, b []float64) {
	if l.next == nil {
		clear(x)
		l.smooth(x, b)
		return
	}
	coarseX, coarseB := x, b
	for _, t := range l.transfers {
		t.fineX, t.fineB = coarseX, coarseB
		t.restrict()
		coarseX, coarseB = t.x, t.b
	}
	l.next.cycle(coarseX, coarseB)
	for _, t := range slices.Backward(l.transfers) {
		t.interpolate()
	}
	l.smooth(x, b)
}
