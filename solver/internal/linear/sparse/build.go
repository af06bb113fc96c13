package sparse

import (
	"math"
	"slices"
)

// Resize returns s with length n and unspecified contents. A slice that has to grow a second
// time gets room to spare.
func Resize[T any](s []T, n int) []T {
	switch {
	case n <= cap(s):
		return s[:n]
	case s == nil:
		return make([]T, n)
	}
	return make([]T, n, n+n/8)
}

// HashFactor is 2³² over the golden ratio. Products with it scatter numbers that lie close together.
const HashFactor = 0x9e3779b1

const (
	leastTable    = 1024 // slots in the hash table of a Sum
	slotsPerEntry = 4    // at the least, so that few entries collide
)

// A Sum adds up the entries of a sparse row. The zero value is empty.
type Sum struct {
	Columns []int32 // in the order in which they first came
	Values  []float64

	table []int32 // a hash table of positions in Columns, from 1
	slots []uint32
}

// Add adds value to the entry in column.
func (s *Sum) Add(column int32, value float64) {
	if slotsPerEntry*len(s.Columns) >= len(s.table) {
		s.grow()
	}
	mask := uint32(len(s.table) - 1)
	hash := (uint32(column) * HashFactor) >> 8 // the lowest bits are the least mixed
	slot := hash & mask
	for ; s.table[slot] != 0; slot = (slot + 1) & mask {
		if at := s.table[slot] - 1; s.Columns[at] == column {
			s.Values[at] += value
			return
		}
	}
	// Apart, each append writes only a length. In one assignment they would write pointers too.
	s.Columns = append(s.Columns, column)
	s.Values = append(s.Values, value)
	s.slots = append(s.slots, slot)
	s.table[slot] = int32(len(s.Columns))
}

// Append is a quicker Add, for a row in which no column comes twice.
func (s *Sum) Append(column int32, value float64) {
	s.Columns = append(s.Columns, column)
	s.Values = append(s.Values, value)
}

func (s *Sum) grow() {
	old := *s
	*s = Sum{table: make([]int32, max(2*len(s.table), leastTable))}
	for at, column := range old.Columns {
		s.Add(column, old.Values[at])
	}
}

// Reset empties the sum.
func (s *Sum) Reset() {
	for _, slot := range s.slots {
		s.table[slot] = 0
	}
	s.Columns, s.Values, s.slots = s.Columns[:0], s.Values[:0], s.slots[:0]
}

// A Workspace is what one thread needs to build rows. The zero value is ready to use.
type Workspace struct {
	Row, Scratch Sum
	Buffer       RowBuffer

	thread  int
	columns []int32
	values  []float64
	_       [64]byte // keeps threads off each other's cache lines
}

// keepRow appends the row to those of the block. A loop is quicker than copy for so few entries.
func (w *Workspace) keepRow() {
	columns, values := w.columns, w.values
	for at, column := range w.Row.Columns {
		columns, values = append(columns, column), append(values, w.Row.Values[at])
	}
	w.columns, w.values = columns, values
}

func (m *Matrix[T]) resize(rows int) {
	m.rows = rows
	m.blocks = slices.Grow(m.blocks[:0], Blocks(rows))[:Blocks(rows)]
}

func (b *block[T]) resize(entries int) {
	b.columns = Resize(b.columns, entries)
	b.values = Resize(b.values, entries)
}

// Build replaces the matrix, in parallel. The function row adds the entries of row i to w.Row,
// which comes empty. There is a workspace for each thread.
func (m *Matrix[T]) Build(rows int, workspaces []Workspace, row func(i int, w *Workspace)) {
	m.resize(rows)
	m.team.Run(len(m.blocks), func(block, thread int) {
		b, w, first := &m.blocks[block], &workspaces[thread], block*BlockRows
		b.starts = Resize(b.starts, min(BlockRows, rows-first)+1)
		w.thread = thread
		w.columns, w.values = w.columns[:0], w.values[:0]
		for i := range len(b.starts) - 1 {
			w.Row.Reset()
			row(first+i, w)
			w.keepRow()
			b.starts[i+1] = int32(len(w.columns))
		}
		b.resize(len(w.columns))
		copy(b.columns, w.columns)
		low, high := int32(math.MaxInt32), int32(-1)
		values, sums := b.values[:len(w.columns)], w.values[:len(w.columns)]
		for at, column := range w.columns {
			values[at] = T(sums[at])
			low, high = min(low, column), max(high, column)
		}
		b.low, b.high = int(low), int(high)
	})
}

// Transpose makes m, which then serves only for products, the transpose of a built matrix with
// the given number of columns, its rows multiplied by weights unless nil. It is efficient if
// that matrix is banded.
func (m *Matrix[T]) Transpose(of *Matrix[T], columns int, weights []float64) {
	m.resize(columns)
	for block := range m.blocks {
		m.blocks[block].low, m.blocks[block].high = of.rows, -1
	}
	for source := range of.blocks {
		from, to := BlockRange(source, of.rows)
		firstReached := of.blocks[source].low / BlockRows
		endReached := min(Blocks(of.blocks[source].high+1), len(m.blocks))
		for block := firstReached; block < endReached; block++ {
			b := &m.blocks[block]
			b.low, b.high = min(b.low, from), to-1
		}
	}
	m.team.Run(len(m.blocks), func(block, _ int) {
		b, first := &m.blocks[block], block*BlockRows
		rows := min(BlockRows, columns-first)
		var next [BlockRows]int32
		of.visit(b.low, b.high, first, rows, func(_, column int, _ T) { next[column]++ })
		b.starts = Resize(b.starts, rows+1)
		for i, count := range next[:rows] {
			next[i] = b.starts[i]
			b.starts[i+1] = b.starts[i] + count
		}
		b.resize(int(b.starts[rows]))
		of.visit(b.low, b.high, first, rows, func(row, column int, value T) {
			if weights != nil {
				value *= T(weights[row])
			}
			b.columns[next[column]], b.values[next[column]] = int32(row), value
			next[column]++
		})
	})
}

// visit passes on the entries of rows low to high in count columns, which it numbers from first.
func (m *Matrix[T]) visit(low, high, first, count int, entry func(row, column int, value T)) {
	for i := low; i <= high; i++ {
		columns, values := m.Row(i, nil)
		for at, column := range columns {
			if c := int(column) - first; 0 <= c && c < count {
				entry(i, c, values[at])
			}
		}
	}
}
