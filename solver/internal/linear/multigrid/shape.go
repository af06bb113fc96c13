package multigrid

import "github.com/masweep/masweep/solver/internal/grid"

// padding is the number of zeros along y and z: one before its nodes and two after.
const padding = 3

// lineValues is the number of values in a cache line.
const lineValues = 8

// margin is the number of zeros before node 0 of a row. It puts node 1 at the start of a cache line.
const margin = lineValues - 1

// A shape lays out vectors by rows along x. The nodes of an axis are numbered from 1 to n, and padded.
type shape struct {
	dim   int
	mixed bool // the finest matrix has mixed derivatives, so its anisotropy may be anything
	n     [3]int
	h     [3]float64 // the spacings
}

// stride leaves a cache line of zeros on each side of the nodes.
func (s shape) stride() int { return grid.RoundUp(s.n[0], lineValues) + 2*lineValues }

func (s shape) size() int { return s.rows() * s.stride() }

func (s shape) rows() int {
	if s.dim == 2 {
		return s.planeRows()
	}
	return s.planeRows() * (s.n[2] + padding)
}

func (s shape) planeRows() int { return s.n[1] + padding }

// row returns the number of the row through a node, or the distance in rows of an offset.
func (s shape) row(at [3]int) int { return at[1] + at[2]*s.planeRows() }

// rowOf returns the row of a piece of the finest mesh, whose planes have one row less.
func (s shape) rowOf(at grid.Piece) int { return at.K + at.K/(s.planeRows()-1) }

// node returns node 0 of a row.
func (s shape) node(row int) [3]int { return [3]int{0, row % s.planeRows(), row / s.planeRows()} }

// index returns the place of node j of a row in a vector.
func (s shape) index(j, row int) int { return row*s.stride() + margin + j }

// from returns a vector from node j of a row onwards.
func (s shape) from(vector []float64, j, row int) []float64 { return vector[s.index(j, row):] }

// A span is a run of nodes along an axis. That of a row holds all its unknowns.
type span struct{ first, end int }

func (s span) clamp(j int) int  { return min(max(j, s.first), s.end) }
func (s span) length() int      { return s.end - s.first }
func (s span) empty() bool      { return s.end <= s.first }
func (s span) holds(j int) bool { return s.first <= j && j < s.end }

// aligned widens a span along x to whole cache lines.
func (s span) aligned() span {
	if s.empty() {
		return s
	}
	return span{(s.first-1)/lineValues*lineValues + 1, grid.RoundUp(s.end-1, lineValues) + 1}
}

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
