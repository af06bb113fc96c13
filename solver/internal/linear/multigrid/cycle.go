package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
)

// coarsestN is the most nodes a side at which the smoother alone serves as a solver. In two
// dimensions it is then exact, which a nearly singular matrix needs.
const coarsestN = 2

// A level is one grid of the hierarchy. The next is reached by halving axes in turn.
type level struct {
	*smoother
	transfers []*transfer
	next      *level // nil at the coarsest
}

// toHalve lists the axes to coarsen, with x last as it takes no vector instructions. In three dimensions
// the smoother needs couplings of like strength, so an axis waits while another has far shorter cells. In two, x waits
// for y where the smoother has no strips.
func (s shape) toHalve() (axes []int) {
	for axis := s.dim - 1; axis >= 0; axis-- {
		farShorter := func(other int) bool { return s.n[other] > coarsestN && s.h[axis] > 2*s.h[other] }
		waits := s.dim == 3 && (farShorter(0) || farShorter(1) || farShorter(2))
		waits = waits || axis == 0 && !s.mixed && farShorter(1)
		if s.n[axis] > coarsestN && !waits {
			axes = append(axes, axis)
		}
	}
	return axes
}

func newLevel(m *matrix, w *workers, arena *grid.Arena) *level {
	l := &level{smoother: newSmoother(m, w, arena)}
	axes := m.toHalve()
	if axes == nil {
		return l
	}
	var t *transfer
	for _, axis := range axes {
		t = newTransfer(m, axis, w, arena)
		l.transfers = append(l.transfers, t)
		m = t.coarse
	}
	t.x = arena.Floats(m.size())
	l.next = newLevel(m, w, arena)
	return l
}

// levelFloats returns the number of values in a level and all below it.
func levelFloats(s shape, offsets []Offset) int64 {
	count := int64(len(offsets))*int64(s.size()) + smootherFloats(s)
	axes := s.toHalve()
	if axes == nil {
		return count
	}
	for i, axis := range axes {
		count += int64(s.size()) // the weights of the interpolation
		s, offsets = halve(s, offsets, axis)
		count += int64(s.size()) // the coarse b
		if i+1 < len(axes) {     // the last matrix counts with the next level
			count += int64(len(offsets)) * int64(s.size())
		}
	}
	return count + int64(s.size()) + levelFloats(s, offsets)
}

// arrays returns those that a level and all below it add to its matrix, each once.
func (l *level) arrays() (all [][]float64) {
	for ; l != nil; l = l.next {
		all = append(all, l.smoother.arrays()...)
		for _, t := range l.transfers {
			all = append(all, t.weights, t.b, t.coarse.weights)
		}
		if l.next != nil {
			all = append(all, l.transfers[len(l.transfers)-1].x)
		}
	}
	return all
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
		l.smooth(x, b)
		return
	}
	coarseX, coarseB := l.start, b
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
