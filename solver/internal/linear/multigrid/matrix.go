package multigrid

import (
	"slices"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/kernel"
)

// An Offset leads from a node to itself or to a neighbour: each entry is -1, 0 or 1.
type Offset [3]int

// margin is the number of zeros before node 0 of a row. It puts node 1 at the start of a cache line.
const margin = 7

// A shape lays out vectors by rows along x. The nodes of an axis are numbered from 1 to n, with one
// zero before them and two after.
type shape struct {
	dim int
	n   [3]int
	h   [3]float64 // the spacings
}

func (s shape) stride() int { return grid.RoundUp(margin+s.n[0]+5, 8) }
func (s shape) size() int   { return s.rows() * s.stride() }

func (s shape) rows() int {
	if s.dim == 2 {
		return s.n[1] + 3
	}
	return (s.n[1] + 3) * (s.n[2] + 3)
}

// row returns the number of the row through a node, or the distance in rows of an offset.
func (s shape) row(at [3]int) int { return at[1] + at[2]*(s.n[1]+3) }

// node returns node 0 of a row.
func (s shape) node(row int) [3]int { return [3]int{0, row % (s.n[1] + 3), row / (s.n[1] + 3)} }

// from returns a vector from node j of a row onwards.
func (s shape) from(vector []float64, j, row int) []float64 { return vector[row*s.stride()+margin+j:] }

// A span holds all the unknowns of a row.
type span struct{ first, end int }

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
	m := &matrix{shape: s, offsets: offsets, spans: spans, weights: arena.Floats(len(offsets) * s.size()), zeros: make([]float64, s.stride())}
	for _, o := range append([]Offset{{}}, offsets...) {
		if o[0] = 0; !slices.ContainsFunc(m.couplings, func(c coupling) bool { return c.to == o }) {
			m.couplings = append(m.couplings, coupling{o, s.row(o), m.slots(o, 0)})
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
	first := m.spans[row].first
	for i := range couplings {
		c := &couplings[i]
		for d, slot := range c.slots {
			if slot >= 0 {
				kernel.SubtractProducts(dst, from, m.at(slot, first, row), m.from(x, first+d-1, row+c.shift))
				from = dst
			}
		}
	}
}

// trim clears the weights of a row that lead beyond the spans.
func (m *matrix) trim(row int, _ *scratch) {
	own := m.spans[row]
	for slot, o := range m.offsets {
		other, weights := m.spans[row+m.row(o)], m.at(slot, 0, row)
		clear(weights[own.first:max(own.first, min(own.end, other.first-o[0]))])
		clear(weights[min(own.end, max(own.first, other.end-o[0])):own.end])
	}
}
