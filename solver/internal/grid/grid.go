// Package grid allocates arrays laid out for vector instructions and caches.
package grid

import (
	"context"
	"unsafe"
)

// Line is the number of values in a cache line.
const Line = 8

const (
	floatBytes = 8
	hugePage   = 2 << 20 // bytes

	// slowBytes is the size from which the runtime takes noticeable time to clear an array.
	slowBytes = 32 * hugePage

	leastThreaded = 128  // points a side: a smaller grid has only one thread
	prefetchReach = 1024 // values that a processor may fetch beyond the end of an array
)

// RoundUp returns the least multiple of m that is at least n.
func RoundUp(n, m int) int { return (n + m - 1) / m * m }

// Stride returns the spacing for rows of n values: an odd number of cache lines, so that
// successive rows fall into different cache sets.
func Stride(n int) int {
	lines := RoundUp(n, Line) / Line
	if lines%2 == 0 {
		lines++
	}
	return lines * Line
}

// Gap returns how many values to leave between the scratch arrays of two threads, on a grid of n
// points a side. A processor prefetches beyond an array's end, and would take lines from the next
// thread while it writes them.
func Gap(n int) int {
	if n < leastThreaded {
		return 0
	}
	return prefetchReach
}

// Aligned returns n zeros on the Go heap, starting on a cache line.
func Aligned(n int) []float64 {
	data := alignedTo(Line, n)
	if floatBytes*n >= 2*hugePage {
		adviseHuge(asBytes(data))
	}
	return data
}

// alignedTo returns n zeros that start at a multiple of the size of so many values.
func alignedTo(values, n int) []float64 {
	data := make([]float64, n+values-1)
	skip := padding(unsafe.Pointer(&data[0]), uintptr(floatBytes*values)) / floatBytes
	return data[skip : skip+n : skip+n]
}

// padding returns the bytes from p to the next multiple of the power of two align.
func padding(p unsafe.Pointer, align uintptr) int { return int(-uintptr(p) & (align - 1)) }

// A Shape is that of a grid with n+2 nodes along each of two or three axes.
type Shape struct{ N, Dim int }

// Rows returns the number of rows along x.
func (s Shape) Rows() int {
	if s.Dim == 3 {
		return (s.N + 2) * (s.N + 2)
	}
	return s.N + 2
}

// Size returns the number of values that a grid takes.
func (s Shape) Size() int { return s.Rows()*Stride(s.N+2) + Line - 1 }

// A Grid holds a value at each node, row after row. Node 1 of every row starts a cache line.
type Grid struct {
	Shape
	Stride int
	Data   []float64
}

func layOut(s Shape, data []float64) Grid { return Grid{s, Stride(s.N + 2), data[Line-1:]} }

// Grid returns a grid of zeros that is valid until Release.
func (a *Arena) Grid(s Shape) Grid { return layOut(s, a.Floats(s.Size())) }

// New returns a grid of zeros on the Go heap.
func New(s Shape) Grid {
	const manyPages = 4 // beside which one more hardly counts
	if s.Size() < manyPages*pageValues {
		return layOut(s, Aligned(s.Size()))
	}
	data := alignedTo(pageValues, toHugePages(floatBytes*s.Size())/floatBytes)
	adviseHuge(asBytes(data))
	return layOut(s, data[:s.Size()])
}

// OnHeap is New for a grid of any size. The runtime can take seconds to
// clear a huge one, so OnHeap stops waiting for it when the context is cancelled.
func OnHeap(ctx context.Context, s Shape) (Grid, error) {
	if floatBytes*s.Size() < slowBytes {
		return New(s), nil
	}
	ready := make(chan Grid, 1)
	go func() { ready <- New(s) }()
	select {
	case g := <-ready:
		return g, nil
	case <-ctx.Done():
		return Grid{}, ctx.Err()
	}
}

// Row returns the n+2 values of row k.
func (g *Grid) Row(k int) []float64 { return g.Data[k*g.Stride:][:g.N+2] }

// From returns the values from node j of row k onwards.
func (g *Grid) From(j, k int) []float64 { return g.Row(k)[j:] }

// At returns the values of a piece.
func (g *Grid) At(at Piece, length int) []float64 { return g.From(at.J, at.K)[:length] }
