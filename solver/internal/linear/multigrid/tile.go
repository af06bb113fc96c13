package multigrid

import (
	"cmp"
	"slices"
	"sync"

	"github.com/masweep/masweep/solver/internal/grid"
)

// A box is a span of nodes along each axis.
type box [3]span

// A tile is the part of a matrix within a window. Its solution is kept only in the core, away from the cuts.
type tile struct {
	matrix       *matrix // the level's, or a strip's copy of its part
	core, window box
	rows         []tileRow // all those of the window
	order        []int     // of the elimination of those that hold unknowns
	firstKept    int       // in that order

	factors        []float32 // the three of each row's line in turn
	origin, stride int       // node j is at j - origin in a vector's row
}

type tileRow struct {
	*rowKind
	row        int  // of the matrix
	span, kept span // the nodes within the window, and those whose solution is kept
}

// A rowKind has a row's couplings to the other rows of its tile.
type rowKind struct {
	situation
	earlier, later []coupling
}

// A situation decides a row's kind.
type situation struct {
	before, after [3]int // how far the tile goes on along each axis, up to 1
	side          int    // of the middle of the last axis: -1, 0 or 1
}

// fromMiddle returns how far a node is beyond the middle of the last axis. The rows are eliminated from both ends of
// that axis towards its middle, as a sweep that ends at a singular corner is unstable.
func (s shape) fromMiddle(at [3]int) int { return at[s.dim-1] - (s.n[s.dim-1]+1)/2 }

func (s shape) situation(at [3]int, window box) situation {
	found := situation{side: cmp.Compare(s.fromMiddle(at), 0)}
	for axis := 1; axis < s.dim; axis++ {
		found.before[axis], found.after[axis] = min(at[axis]-window[axis].first, 1), min(window[axis].end-1-at[axis], 1)
	}
	return found
}

// rowKinds returns a function that makes each kind once. Several threads may call it.
func (m *matrix) rowKinds() func(situation) *rowKind {
	var mu sync.Mutex
	known := map[situation]*rowKind{}
	return func(s situation) *rowKind {
		mu.Lock()
		defer mu.Unlock()
		if known[s] == nil {
			known[s] = m.rowKind(s)
		}
		return known[s]
	}
}

func (m *matrix) rowKind(s situation) *rowKind {
	kind := &rowKind{situation: s}
	for _, c := range m.couplings[1:] {
		within := func(axis int) bool { return -s.before[axis] <= c.to[axis] && c.to[axis] <= s.after[axis] }
		earlier := c.shift < 0
		if step := c.to[m.dim-1]; step != 0 {
			earlier = step != -s.side
		}
		switch {
		case !within(1) || !within(2):
		case earlier:
			kind.earlier = append(kind.earlier, c)
		default:
			kind.later = append(kind.later, c)
		}
	}
	return kind
}

// newTile returns nil if the core holds no unknowns.
func newTile(m *matrix, core, window box, kinds func(situation) *rowKind) *tile {
	t := &tile{matrix: m, core: core, window: window}
	t.rows = make([]tileRow, 0, window[1].length()*window[2].length())
	t.order = make([]int, 0, cap(t.rows))
	var reach span
	var kind *rowKind
	for l := window[2].first; l < window[2].end; l++ {
		for k := window[1].first; k < window[1].end; k++ {
			at := [3]int{window[0].first, k, l}
			if here := m.situation(at, window); kind == nil || here != kind.situation {
				kind = kinds(here)
			}
			r := tileRow{rowKind: kind, row: m.row(at)}
			r.span = m.visited(r.row).meet(window[0])
			if core[1].holds(k) && core[2].holds(l) {
				r.kept = r.span.meet(core[0])
			}
			if !r.span.empty() {
				t.order = append(t.order, len(t.rows))
			}
			reach = reach.join(r.span)
			t.rows = append(t.rows, r)
		}
	}
	t.turnInwards(m)
	t.firstKept = slices.IndexFunc(t.order, func(i int) bool { return !t.rows[i].kept.empty() })
	if t.firstKept < 0 {
		return nil
	}
	t.origin, t.stride = tileLayout(reach)
	return t
}

// turnInwards rearranges the order beyond the middle of the last axis. Rows at one place along that axis keep theirs.
func (t *tile) turnInwards(m *matrix) {
	beyond := func(i int) int { return m.fromMiddle(m.node(t.rows[i].row)) }
	middle, _ := slices.BinarySearchFunc(t.order, 0, func(i, _ int) int { return beyond(i) })
	rest := t.order[middle:]
	slices.Reverse(rest)
	for len(rest) > 0 {
		place, count := beyond(rest[0]), 1
		for count < len(rest) && beyond(rest[count]) == place {
			count++
		}
		slices.Reverse(rest[:count])
		rest = rest[count:]
	}
}

// tileLayout leaves a zero on each side of the nodes, and puts the same ones at the start of a cache line as a shape does.
func tileLayout(nodes span) (origin, stride int) {
	origin = (margin+nodes.first-1)/lineValues*lineValues - margin
	return origin, grid.RoundUp(nodes.end+1-origin, lineValues)
}

func (t *tile) factorValues() int { return factorCount * len(t.rows) * t.stride }

// neighbour returns the row of the tile to which a coupling leads from row i.
func (t *tile) neighbour(i int, c *coupling) int { return i + c.to[1] + c.to[2]*t.window[1].length() }

// part returns some nodes of row i of a vector that is laid out as the tile.
func (t *tile) part(vector []float64, i int, nodes span) []float64 {
	return vector[i*t.stride+nodes.first-t.origin:][:nodes.length()]
}

// clearAround sets such a vector to zero outside the rows' spans.
func (t *tile) clearAround(vector []float64) {
	from := 0
	for i := range t.rows {
		if nodes := t.rows[i].span; !nodes.empty() {
			clear(vector[from : i*t.stride+nodes.first-t.origin])
			from = i*t.stride + nodes.end - t.origin
		}
	}
	clear(vector[from : len(t.rows)*t.stride])
}

func (t *tile) line(i int) line {
	nodes := t.rows[i].span
	factor := func(k int) []float32 {
		return t.factors[(factorCount*i+k)*t.stride+nodes.first-t.origin:][:nodes.length()]
	}
	return line{lower: factor(0), inverse: factor(1), upper: factor(2)}
}
