package multigrid

import (
	"slices"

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

// A coupling is the tridiagonal block between a row and one next to it.
type coupling struct {
	to    Offset // 0 along x
	shift int    // in rows
	slots [3]int // of the weights for -1, 0 and 1 along x; negative where there are none
}

// A matrix has weights for the same offsets at every node. A node whose own weight is zero is no
// unknown, and all weights from and to it are zero.
//
// The weights of neighbours are rounded to single precision, as multigrid is bound by memory traffic. A node's
// own weight takes up their rounding errors, so each row keeps its sum, on which smooth errors depend.
type matrix struct {
	shape
	offsets       []Offset
	couplings     []coupling // the row's own comes first
	own           int        // the slot of a node's own weight
	diagonals     []float64  // those weights
	weights       []float32  // all others: by row, then offset
	origin, pitch int        // in those two, node j is at j - origin in a row, and rows lie pitch apart
	spans         []span
	used          []int // the rows that hold unknowns
	zeros         []float64
	noWeights     []float32 // zeros too
}

// matrixBytes returns the memory of a matrix.
func matrixBytes(s shape, offsets []Offset) int64 {
	return int64(s.size()) * int64(doubleBytes+singleBytes*(len(offsets)-1))
}

func newMatrix(s shape, offsets []Offset, spans []span, memory *allocator) *matrix {
	m := &matrix{
		shape:     s,
		offsets:   offsets,
		own:       slices.Index(offsets, Offset{}),
		noWeights: make([]float32, s.stride()),
		spans:     spans,
		zeros:     make([]float64, s.stride()),
	}
	m.allocate(-margin, s.stride(), memory)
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

func (m *matrix) allocate(origin, pitch int, memory *allocator) {
	m.origin, m.pitch = origin, pitch
	m.diagonals = memory.doubles(m.rows() * pitch)
	m.weights = memory.singles((len(m.offsets) - 1) * m.rows() * pitch)
}

// copyFrom copies the weights of some nodes of a row.
func (m *matrix) copyFrom(other *matrix, row int, nodes span) {
	copy(m.diagonal(nodes.first, row)[:nodes.length()], other.diagonal(nodes.first, row))
	for slot := range m.offsets {
		if slot != m.own {
			copy(m.at(slot, nodes.first, row)[:nodes.length()], other.at(slot, nodes.first, row))
		}
	}
}

// slots returns the places of the three offsets that differ from o along one axis at most.
func (m *matrix) slots(o Offset, axis int) (slots [3]int) {
	for i := range slots {
		o[axis] = i - 1
		slots[i] = slices.Index(m.offsets, o)
	}
	return slots
}

// at returns the weights of the neighbours in a slot, from node j of a row onwards. For a node's own slot it gives zeros.
func (m *matrix) at(slot, j, row int) []float32 {
	if slot < 0 || slot == m.own {
		return m.noWeights[margin+j:]
	}
	if slot > m.own {
		slot--
	}
	return m.weights[(row*(len(m.offsets)-1)+slot)*m.pitch+j-m.origin:]
}

func (m *matrix) diagonal(j, row int) []float64 { return m.diagonals[row*m.pitch+j-m.origin:] }

// add sets dst to from plus a multiple of the weights in any slot, from node j of a row onwards.
func (m *matrix) add(dst, from []float64, scale float64, slot, j, row int) {
	if slot == m.own {
		kernel.Combine(dst, 1, from, scale, m.diagonal(j, row))
	} else {
		kernel.AddSingles(dst, from, scale, m.at(slot, j, row))
	}
}

// set gives some nodes of a row, from j onwards, a multiple of the weights in a slot. Their diagonal must
// have been cleared, and is right once all slots are set.
func (m *matrix) set(slot, j, row int, scale float64, weights []float64) {
	diagonal := m.diagonal(j, row)[:len(weights)]
	if slot == m.own {
		kernel.Combine(diagonal, 1, diagonal, scale, weights)
	} else {
		kernel.Round(m.at(slot, j, row), scale, weights, diagonal)
	}
}

// setAll sets every slot.
func (m *matrix) setAll(j, row int, scale float64, weights [][]float64) {
	clear(m.diagonal(j, row)[:len(weights[0])])
	for slot := range weights {
		m.set(slot, j, row, scale, weights[slot])
	}
}

// visited returns the nodes of a row that a cycle works on. They fill whole vectors, and those that are no unknowns stay zero.
func (m *matrix) visited(row int) span { return m.spans[row].aligned() }

// part returns those nodes of a vector.
func (m *matrix) part(vector []float64, row int) []float64 {
	nodes := m.visited(row)
	return m.from(vector, nodes.first, row)[:nodes.length()]
}

// subtract sets dst to from - A·x, from node j of a row onwards.
func (m *matrix) subtract(dst, from, x []float64, j, row int) {
	kernel.SubtractProducts(dst, from, m.diagonal(j, row), m.from(x, j, row))
	for i := range m.couplings {
		c := &m.couplings[i]
		m.subtractBlock(dst, dst, c, m.from(x, j-1, row+c.shift), j, row)
	}
}

// subtractBlock does so for the neighbours in one coupling. x is the row to which that leads, from node j - 1 onwards.
func (m *matrix) subtractBlock(dst, from []float64, c *coupling, x []float64, j, row int) {
	if min(c.slots[0], c.slots[1], c.slots[2]) >= 0 {
		kernel.SubtractTridiagonal(dst, from, m.at(c.slots[0], j, row), m.at(c.slots[1], j, row), m.at(c.slots[2], j, row), x)
		return
	}
	for d, slot := range c.slots {
		if slot >= 0 {
			kernel.SubtractWeighted(dst, from, m.at(slot, j, row), x[d:])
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
