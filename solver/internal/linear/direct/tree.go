package direct

import "github.com/masweep/masweep/solver/internal/grid"

// leafArea bounds the mean number of mesh cells in a box that is not cut any further.
const leafArea = 25

// paddedOrder is the least order of a front whose rows are worth padding against cache conflicts.
const paddedOrder = 256

// A tree is the nested dissection of the grid. Level l has 2^l boxes, parted by lines of
// unknowns; even levels cut theirs across x, odd ones across y, and the last not at all.
type tree struct {
	n       int
	corners bool
	last    int
}

func newTree(n int, corners bool) tree {
	t := tree{n: n, corners: corners}
	for (n+1)*(n+1) > leafArea<<t.last {
		t.last++
	}
	return t
}

// cuts returns how often each axis has been halved above a level.
func cuts(level int) (x, y int) { return (level + 1) / 2, level / 2 }

// interval returns the first unknown and the length of the i-th of the 2^cuts pieces of an axis.
func (t tree) interval(cuts, i int) (first, length int) {
	cells := t.n + 1
	first = (i * cells) >> cuts
	next := ((i + 1) * cells) >> cuts
	return first, next - first - 1 // a separator lies between the two
}

// children returns the numbers, in the next level, of the halves of a box.
func children(level, box int) [2]int {
	if level%2 == 0 {
		return [2]int{2 * box, 2*box + 1}
	}
	x, _ := cuts(level)
	perRow, row := 1<<x, box>>x
	low := box + row*perRow // each row of boxes below has become two
	return [2]int{low, low + perRow}
}

// A part is a rectangle of unknowns, which a front numbers from start, along x first.
type part struct{ x, y, w, h, start int }

func (p *part) size() int { return p.w * p.h }

// A shape lists the unknowns of the front of a box: first the pivots, which are its separator
// or the whole of a leaf, and then the ring of their neighbours around the box.
type shape struct {
	parts        [9]part // three by three, with the pivots in the middle
	nodes        []int32 // in place of the parts, for a graph
	pivots, ring int
}

const middle = 4

func (s *shape) set(t tree, level, box int) {
	cx, cy := cuts(level)
	i, k := box&(1<<cx-1), box>>cx
	x, w := t.interval(cx, i)
	y, h := t.interval(cy, k)
	inner := part{x: x, y: y, w: w, h: h}
	switch {
	case level == t.last: // a leaf is all pivots
	case level%2 == 0:
		_, half := t.interval(cx+1, 2*i)
		inner.x, inner.w = x+half, 1
	default:
		_, half := t.interval(cy+1, 2*k)
		inner.y, inner.h = y+half, 1
	}
	// The ring is one unknown thick, and absent where the box meets the boundary.
	xs, ws := [3]int{x - 1, x, x + w}, [3]int{min(x, 1), w, min(t.n-x-w, 1)}
	ys, hs := [3]int{y - 1, y, y + h}, [3]int{min(y, 1), h, min(t.n-y-h, 1)}
	next := inner.size()
	for q := range s.parts {
		p := &s.parts[q]
		p.x, p.w = xs[q%3], ws[q%3]
		p.y, p.h = ys[q/3], hs[q/3]
		p.start = next
		corner := q%2 == 0
		if q == middle || (corner && !t.corners) {
			p.w = 0
		}
		next += p.size()
	}
	s.parts[middle] = inner
	s.pivots, s.ring = inner.size(), next-inner.size()
}

func (s *shape) order() int { return s.pivots + s.ring }

// pivotNodes returns the pivots of a graph's front. That of a rectangle lists none.
func (s *shape) pivotNodes() []int32 {
	if s.nodes == nil {
		return nil
	}
	return s.nodes[:s.pivots]
}

// position returns the number in the front of unknown (x, y), or -1.
func (s *shape) position(x, y int) int {
	low, high, q := &s.parts[0], &s.parts[8], middle
	switch x {
	case low.x:
		q--
	case high.x:
		q++
	}
	switch y {
	case low.y:
		q -= 3
	case high.y:
		q += 3
	}
	p := &s.parts[q]
	x, y = x-p.x, y-p.y
	if x < 0 || x >= p.w || y < 0 || y >= p.h {
		return -1
	}
	return p.start + y*p.w + x
}

// stride is the spacing of the pivot rows.
func (s *shape) stride() int {
	if s.order() < paddedOrder {
		return s.order()
	}
	return grid.Stride(s.order())
}

// An extent counts values in each of the solver's arrays: the size of some fronts, or the
// offset of the next.
type extent struct{ factors, updates, vectors, swaps int }

// add counts the given number of fronts of a shape. Products read a little past the pivot rows.
func (e *extent) add(s *shape, count int) {
	e.factors += count * (s.pivots*s.stride() + max(s.ring*s.pivots, strip))
	e.updates += count * s.ring * s.ring
	e.vectors += count * s.order()
	e.swaps += count * s.pivots
}

// A class is a number of intervals of an axis that have the same length and the same ends on
// the boundary as the given one.
type class struct{ example, count int }

// classes sorts the intervals of an axis. They have two lengths: the first is short, and the
// last long unless all are equal.
func (t tree) classes(cuts int) [4]class {
	count := 1 << cuts
	if count <= 2 {
		return [4]class{{0, 1}, {1, count - 1}}
	}
	long := (t.n + 1) % count
	if long == 0 {
		return [4]class{{0, 1}, {count - 1, 1}, {1, count - 2}}
	}
	// Interval i is long when floor(i·long/count) steps up after it.
	short := count - long
	firstLong, lastShort := (count-1)/long, (short-1)*count/short
	return [4]class{{0, 1}, {count - 1, 1}, {firstLong, long - 1}, {lastShort, short - 1}}
}

// total returns the sizes of the arrays in O(log n). A level's updates are needed only by the
// level above, so even and odd levels each share one array, of the sizes returned.
func (t tree) total() (all extent, updates [2]int) {
	var s shape
	updates = [2]int{t.n * t.n, t.n * t.n} // Solver.probe borrows this much
	for level := range t.last + 1 {
		cx, cy := cuts(level)
		all.updates = 0
		for _, y := range t.classes(cy) {
			for _, x := range t.classes(cx) {
				if count := x.count * y.count; count > 0 {
					s.set(t, level, (y.example<<cx)+x.example)
					all.add(&s, count)
				}
			}
		}
		updates[level%2] = max(updates[level%2], all.updates)
	}
	return all, updates
}
