package sparse

import (
	"math"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// BlockRows is the number of rows that are stored, built and multiplied together.
const BlockRows = 256

// Blocks returns the number of blocks that hold the given number of rows.
func Blocks(rows int) int { return (rows + BlockRows - 1) / BlockRows }

// BlockRange returns the first of a block's rows and the one after its last, of so many in all.
func BlockRange(block, rows int) (from, to int) {
	return block * BlockRows, min((block+1)*BlockRows, rows)
}

// A Value is an entry of a Matrix.
type Value interface{ float32 | float64 }

// A Matrix holds compressed rows, with columns in any order. Each block of rows has its own
// arrays, so that threads can build them in one pass.
type Matrix[T Value] struct {
	team   *team.Team
	rows   int
	blocks []block[T]
	store  store
	span   int   // in blocks: no row reaches further
	pieces []int // the first block of each piece of a sweep, and the number of blocks

	y, b, x                        []float64
	weight                         float64
	order                          order
	multiply, add, residual, relax team.Job
}

// NewMatrix returns a matrix of no rows, which is valid until the arena is released.
func NewMatrix[T Value](t *team.Team, arena *grid.Arena) *Matrix[T] {
	m := &Matrix[T]{team: t, store: store{arena: arena}}
	m.multiply = m.multiplyBlock
	m.add = m.addBlock
	m.residual = m.residualBlock
	m.relax = m.relaxPiece
	return m
}

// Size returns the number of rows.
func (m *Matrix[T]) Size() int { return m.rows }

// Reach returns a bound on |i - j| over the entries, after PrepareRelax.
func (m *Matrix[T]) Reach() int { return (m.span + 1) * BlockRows }

// Row returns the entries of row i. It needs no buffer.
func (m *Matrix[T]) Row(i int, _ *RowBuffer) (columns []int32, values []T) {
	return m.blocks[uint(i)/BlockRows].row(int(uint(i) % BlockRows))
}

// part returns the values of v that go with the rows of a block.
func (m *Matrix[T]) part(v []float64, block int) []float64 {
	from, to := BlockRange(block, m.rows)
	return v[from:to]
}

// zeros are the base of a product that adds to nothing.
var zeros [BlockRows]float64

// Multiply sets y = M·x.
func (m *Matrix[T]) Multiply(y, x []float64) { m.MultiplyScaled(y, 1, x) }

// MultiplyScaled sets y = weight·M·x.
func (m *Matrix[T]) MultiplyScaled(y []float64, weight float64, x []float64) {
	m.y, m.weight, m.x = y, weight, x
	m.team.Run(len(m.blocks), m.multiply)
}

func (m *Matrix[T]) multiplyBlock(block, _ int) {
	m.blocks[block].accumulate(m.part(m.y, block), zeros[:], m.weight, m.x)
}

// Add adds M·x to y.
func (m *Matrix[T]) Add(y, x []float64) {
	m.y, m.x = y, x
	m.team.Run(len(m.blocks), m.add)
}

func (m *Matrix[T]) addBlock(block, _ int) {
	y := m.part(m.y, block)
	m.blocks[block].accumulate(y, y, 1, m.x)
}

// Residual sets r = b - M·x.
func (m *Matrix[T]) Residual(r, b, x []float64) {
	m.y, m.b, m.x = r, b, x
	m.team.Run(len(m.blocks), m.residual)
}

func (m *Matrix[T]) residualBlock(block, _ int) {
	m.blocks[block].accumulate(m.part(m.y, block), m.part(m.b, block), -1, m.x)
}

// leastDominance bounds a sweep's divisor from below, as a share of Σ|others| in its row. Coarse
// forms of an unsymmetric matrix can have rows whose diagonal entry would amplify the error.
const leastDominance = 0.8

// PrepareRelax must come between Build and Relax. Each row must begin with its diagonal entry.
func (m *Matrix[T]) PrepareRelax() {
	m.team.Run(len(m.blocks), func(block, _ int) {
		b := &m.blocks[block]
		b.inverses = Resize(b.inverses, len(b.starts)-1)
		for i := range b.inverses {
			_, values := b.row(i)
			diagonal, others := float64(values[0]), 0.0
			for _, value := range values[1:] {
				others += math.Abs(float64(value))
			}
			divisor := max(math.Abs(diagonal), leastDominance*others)
			b.inverses[i] = math.Copysign(1/divisor, diagonal)
		}
	})
	m.span = 1
	for i := range m.blocks {
		lowest, highest := m.blocks[i].low/BlockRows, m.blocks[i].high/BlockRows
		m.span = max(m.span, i-lowest, highest-i)
	}
	m.cutPieces()
}

// Seams slow a sweep's convergence, so a matrix with rows enough for manyPieces gets pieces of up to longPiece blocks.
const manyPieces, longPiece = 128, 4

// cutPieces makes each piece of a sweep just so long that it keeps the one before it apart from the one after.
func (m *Matrix[T]) cutPieces() {
	count := len(m.blocks)
	least := min(max(count/manyPieces, 1), longPiece)
	m.pieces = append(m.pieces[:0], 0)
	for before, from := 0, 0; from < count; {
		to := from + least
		for i := before; i < from; i++ {
			to = max(to, m.blocks[i].high/BlockRows+1)
		}
		for i := to; i < min(from+m.span, count); i++ {
			if m.blocks[i].low/BlockRows < from {
				to = i + 1
			}
		}
		before, from = from, min(to, count)
		m.pieces = append(m.pieces, from)
	}
}

// Relax is like [Stencil.Relax].
func (m *Matrix[T]) Relax(x, b []float64, backward bool) {
	m.x, m.b = x, b
	m.order.sweep(m.team, len(m.pieces)-1, backward, m.relax)
}

func (m *Matrix[T]) relaxPiece(task, _ int) {
	piece := m.order.piece(task)
	from, to := m.pieces[piece], m.pieces[piece+1]
	for block := from; block < to; block++ {
		block := m.order.within(block, from, to)
		m.blocks[block].relax(m.part(m.x, block), m.part(m.b, block), m.x, m.order)
	}
}
