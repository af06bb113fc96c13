package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// An Offset leads from a node to itself or to a neighbour: each entry is -1, 0 or 1.
type Offset [3]int

// maxOffsets is the number of offsets that there are.
const maxOffsets = 3 * 3 * 3

// axes returns along how many axes an offset moves.
func (o Offset) axes() int { return o[0]*o[0] + o[1]*o[1] + o[2]*o[2] }

func (o Offset) isDiagonal() bool { return o.axes() > 1 }

func hasDiagonals(offsets []Offset) bool { return slices.ContainsFunc(offsets, Offset.isDiagonal) }

// padding is the number of zeros along an axis: one before its nodes and two after.
const padding = 3

// lineValues is the number of values in a cache line.
const lineValues = 8

// margin is the number of zeros before node 0 of a row. It puts node 1 at the start of a cache line.
const margin = lineValues - 1

// overhang is the room in a row beyond the padding, for the smoother's shifted diagonals.
const overhang = 2

// A shape lays out vectors by rows along x. The nodes of an axis are numbered from 1 to n, and padded.
type shape struct {
	dim   int
	mixed bool // the finest matrix has mixed derivatives, so its anisotropy may be anything
	n     [3]int
	h     [3]float64 // the spacings
}

func (s shape) stride() int { return grid.RoundUp(margin+s.n[0]+padding+overhang, lineValues) }
func (s shape) size() int   { return s.rows() * s.stride() }

func (s shape) rows() int {
	if s.dim == 2 {
		return s.planeRows()
	}
	return s.planeRows() * (s.n[2] + padding)
}

func (s shape) planeRows() int { return s.n[1] + padding }

// row returns the number of the row through a node, or the distance in rows of an offset.
func (s shape) row(at [3]int) int { return at[1] + at[2]*s.planeRows() }

// node returns node 0 of a row.
func (s shape) node(row int) [3]int { return [3]int{0, row % s.planeRows(), row / s.planeRows()} }

// from returns a vector from node j of a row onwards.
func (s shape) from(vector []float64, j, row int) []float64 { return vector[row*s.stride()+margin+j:] }

// A span is a run of nodes along an axis. That of a row holds all its unknowns.
type span struct{ first, end int }

func (s span) clamp(j int) int  { return min(max(j, s.first), s.end) }
func (s span) length() int      { return s.end - s.first }
func (s span) empty() bool      { return s.end <= s.first }
func (s span) holds(j int) bool { return s.first <= j && j < s.end }

// meet returns the nodes that are in both spans.
func (s span) meet(other span) span { return span{s.clamp(other.first), s.clamp(other.end)} }

// join returns the least span that holds both.
func (s span) join(other span) span {
	switch {
	case s.empty():
		return other
	case other.empty():
		return s
	}
	return span{min(s.first, other.first), max(s.end, other.end)}
}

// A coupling is the tridiagonal block between a row and one next to it.
type coupling struct {
	to    Offset // 0 along x
	shift int    // in rows
	slots [3]int // of the weights for -1, 0 and 1 along x; negative where there are none
}

// A matrix has weights for the same offsets at every node. A node whose own weight is zero is no
// unknown, and all weights from and to it are zero.
type matrix struct {
	shape
	offsets   []Offset
	couplings []coupling // the row's own comes first
	weights   []float64  // by row, then offset
	spans     []span
	used      []int // the rows that hold unknowns
	zeros     []float64
}

func newMatrix(s shape, offsets []Offset, spans []span, arena *grid.Arena) *matrix {
	m := &matrix{
		shape:   s,
		offsets: offsets,
		weights: arena.Floats(len(offsets) * s.size()),
		spans:   spans,
		zeros:   make([]float64, s.stride()),
	}
	for _, o := range append([]Offset{{}}, offsets...) {
		o[0] = 0
		known := slices.ContainsFunc(m.couplings, func(c coupling) bool { return c.to == o })
		if !known {
			m.couplings = append(m.couplings, coupling{to: o, shift: s.row(o), slots: m.slots(o, 0)})
		}
	}
	for row, at := range spans {
		if at.first < at.end {
			m.used = append(m.used, row)
		}
	}
	return m
}

// slots returns the places of the three offsets that differ from o along one axis at most.
func (m *matrix) slots(o Offset, axis int) (slots [3]int) {
	for i := range slots {
		o[axis] = i - 1
		slots[i] = slices.Index(m.offsets, o)
	}
	return slots
}

// at returns the weights in a slot from node j of a row onwards.
func (m *matrix) at(slot, j, row int) []float64 {
	if slot < 0 {
		return m.zeros[margin+j:]
	}
	return m.from(m.weights, j, row*len(m.offsets)+slot)
}

func (m *matrix) diagonal(j, row int) []float64 { return m.at(m.couplings[0].slots[1], j, row) }

// part returns the span of a row of a vector.
func (m *matrix) part(vector []float64, row int) []float64 {
	s := m.spans[row]
	return m.from(vector, s.first, row)[:s.end-s.first]
}

// subtract sets dst to from - A·x along the span of a row, where A holds only the given couplings.
func (m *matrix) subtract(dst, from []float64, couplings []coupling, x []float64, row int) {
	m.subtractAt(dst, from, couplings, x, m.spans[row].first, row)
}

// subtractAt does the same from node j of the row onwards.
func (m *matrix) subtractAt(dst, from []float64, couplings []coupling, x []float64, j, row int) {
	for i := range couplings {
		c := &couplings[i]
		m.subtractBlock(dst, from, c, m.from(x, j-1, row+c.shift), j, row)
		from = dst
	}
}

// subtractBlock does so for one coupling. x is the row to which that leads, from node j - 1 onwards.
func (m *matrix) subtractBlock(dst, from []float64, c *coupling, x []float64, j, row int) {
	if min(c.slots[0], c.slots[1], c.slots[2]) >= 0 {
		kernel.SubtractTridiagonal(dst, from, m.at(c.slots[0], j, row), m.at(c.slots[1], j, row), m.at(c.slots[2], j, row), x)
		return
	}
	for d, slot := range c.slots {
		if slot >= 0 {
			kernel.SubtractProducts(dst, from, m.at(slot, j, row), x[d:])
			from = dst
		}
	}
}

// trim clears the weights of a row that lead beyond the spans.
func (m *matrix) trim(row int, _ *scratch) {
	own := m.spans[row]
	for slot, o := range m.offsets {
		other, weights := m.spans[row+m.row(o)], m.at(slot, 0, row)
		from, to := own.clamp(other.first-o[0]), own.clamp(other.end-o[0]) // the nodes whose neighbour is in its span
		clear(weights[own.first:from])
		clear(weights[to:own.end])
	}
}
