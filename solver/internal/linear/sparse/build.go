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

// A Workspace is what one thread needs to build rows. The zero value is ready to use.
type Workspace struct {
	Row, Scratch Sum
	Table        Table
	Buffer       RowBuffer

	thread int
	_      [64]byte // keeps threads off each other's cache lines
}

func (m *Matrix[T]) resize(rows int) {
	m.rows = rows
	m.blocks = slices.Grow(m.blocks[:0], Blocks(rows))[:Blocks(rows)]
	m.store.reset(len(m.blocks))
}

// Build replaces the matrix, in parallel. The function row adds the entries of row i to w.Row,
// which comes empty. There is a workspace for each thread.
func (m *Matrix[T]) Build(rows int, workspaces []Workspace, row func(i int, w *Workspace)) {
	m.resize(rows)
	m.team.Run(len(m.blocks), func(block, thread int) {
		b, w, first := &m.blocks[block], &workspaces[thread], block*BlockRows
		b.starts = Resize(b.starts, min(BlockRows, rows-first)+1)
		w.thread = thread
		w.Row.Reset()
		for i := range len(b.starts) - 1 {
			row(first+i, w)
			w.Row.next(i+1, len(b.starts)-1)
			b.starts[i+1] = int32(w.Row.first)
		}
		columns := w.Row.Columns
		b.allocate(&m.store, len(columns))
		copy(b.columns, columns)
		low, high := int32(math.MaxInt32), int32(-1)
		values, sums := b.values[:len(columns)], w.Row.Values[:len(columns)]
		for at, column := range columns {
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
		from, to := BlockRange(block, columns)
		m.blocks[block].transpose(of.blocks, from, to, weights, &m.store)
	})
}

// transpose makes a block's rows of a range of the columns of another matrix.
func (b *block[T]) transpose(of []block[T], from, to int, weights []float64, room *store) {
	var counts [BlockRows]int32
	next := counts[:to-from]
	first, end := b.low/BlockRows, Blocks(b.high+1) // the other's blocks that reach them
	for source := first; source < end; source++ {
		for _, column := range of[source].columns {
			if i := int(column) - from; uint(i) < uint(len(next)) {
				next[i]++
			}
		}
	}
	b.starts = Resize(b.starts, len(next)+1)
	for i, count := range next {
		next[i] = b.starts[i]
		b.starts[i+1] = b.starts[i] + count
	}
	b.allocate(room, int(b.starts[len(next)]))
	for source := first; source < end; source++ {
		s := &of[source]
		for k := range len(s.starts) - 1 {
			row, weight := source*BlockRows+k, T(1)
			if weights != nil {
				weight = T(weights[row])
			}
			for at := s.starts[k]; at < s.starts[k+1]; at++ {
				if i := int(s.columns[at]) - from; uint(i) < uint(len(next)) {
					b.columns[next[i]], b.values[next[i]] = int32(row), weight*s.values[at]
					next[i]++
				}
			}
		}
	}
}
