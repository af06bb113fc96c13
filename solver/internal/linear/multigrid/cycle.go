package multigrid

import "slices"

// coarsestN is the most nodes a side at which the smoother alone serves as a solver. In two
// dimensions it is then exact, which a nearly singular matrix needs.
const coarsestN = 2

// A level is one grid of the hierarchy. The next is reached by halving axes in turn.
type level struct {
	*smoother
	transfers []*transfer
	next      *level       // nil at the coarsest
	second    *secondCycle // nil if one cycle is enough
}

// toHalve lists the axes to coarsen, with x last as it suits vector instructions least. In three dimensions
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

func newLevel(m *matrix, w *workers, memory *allocator) *level {
	l := &level{smoother: newSmoother(m, w, memory)}
	axes := m.toHalve()
	if axes == nil {
		return l
	}
	var t *transfer
	for _, axis := range axes {
		t = newTransfer(m, axis, w, memory)
		l.transfers = append(l.transfers, t)
		m = t.coarse
	}
	t.x = memory.doubles(m.size())
	l.next = newLevel(m, w, memory)
	return l
}

// levelBytes returns the memory of a level and all below it.
func levelBytes(s shape, offsets []Offset) int64 {
	bytes := matrixBytes(s, offsets) + smootherBytes(s)
	axes := s.toHalve()
	if axes == nil {
		return bytes
	}
	for i, axis := range axes {
		bytes += singleBytes * int64(s.size()) // the weights of the interpolation
		s = s.halved(axis)
		bytes += doubleBytes * int64(s.size()) // the coarse b
		if i+1 < len(axes) {                   // the last matrix counts with the next level
			bytes += matrixBytes(s, offsets)
		}
	}
	return bytes + doubleBytes*int64(s.size()) + levelBytes(s, offsets)
}

// largestTile returns the most values that a vector has in any tile of a level or of those below it.
func largestTile(s shape) (values int) {
	for {
		for _, t := range s.tilings() {
			values = max(values, t.size(s).largest)
		}
		axes := s.toHalve()
		if axes == nil {
			return values
		}
		for _, axis := range axes {
			s = s.halved(axis)
		}
	}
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
	if again := l.next.second; again != nil {
		again.improve(coarseX, coarseB)
	}
	for _, t := range slices.Backward(l.transfers) {
		t.interpolate()
	}
	l.smooth(x, b)
}
