// Package grid allocates arrays laid out for vector instructions and caches.
package grid

import "unsafe"

const (
	line     = 8       // float64 values in a cache line
	hugePage = 2 << 20 // bytes
)

// RoundUp returns the least multiple of m that is at least n.
func RoundUp(n, m int) int { return (n + m - 1) / m * m }

// Stride returns the spacing for rows of n values: an odd number of cache lines, so that
// successive rows fall into different cache sets.
func Stride(n int) int { return RoundUp(n, line) | line }

// Aligned returns n zeros on the Go heap, starting on a cache line.
func Aligned(n int) []float64 {
	data := make([]float64, n+line-1)
	if 8*n >= 2*hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*n))
	}
	skip := padding(unsafe.Pointer(&data[0]), 8*line) / 8
	return data[skip : skip+n : skip+n]
}

// padding returns the bytes from p to the next multiple of the power of two align.
func padding(p unsafe.Pointer, align uintptr) int { return int(-uintptr(p) & (align - 1)) }

// An Arena owns the working memory of one solve. Where it can, it takes large arrays straight
// from the system: the threads that first touch them then share the cost of clearing them,
// and they go back at Release, not at some later collection. The zero value is ready to use.
type Arena struct {
	mappings [][]byte
	bytes    int64
}

// Floats returns n zeros, starting on a cache line and valid until Release.
func (a *Arena) Floats(n int) []float64 {
	a.bytes += 8 * int64(n)
	if 8*n < hugePage {
		return Aligned(n)
	}
	mapping := mapPages(8*n + hugePage)
	if mapping == nil {
		return Aligned(n)
	}
	a.mappings = append(a.mappings, mapping)
	data := mapping[padding(unsafe.Pointer(&mapping[0]), hugePage):][:8*n]
	adviseHuge(data)
	return unsafe.Slice((*float64)(unsafe.Pointer(&data[0])), n)
}

// Bytes returns the size of all that Floats has handed out.
func (a *Arena) Bytes() int64 { return a.bytes }

// Release frees the arrays.
func (a *Arena) Release() {
	for _, mapping := range a.mappings {
		unmapPages(mapping)
	}
	*a = Arena{}
}

// A Grid holds a value at each of (n+2)² nodes. Node 1 of every row starts a cache line.
type Grid struct {
	N, Stride int
	Data      []float64
}

// Size returns the number of values that [New] asks for.
func Size(n int) int { return (n+2)*Stride(n+2) + line - 1 }

// New returns a grid of zeros, in memory from [Aligned] or [Arena.Floats].
func New(n int, alloc func(int) []float64) Grid {
	return Grid{n, Stride(n + 2), alloc(Size(n))[line-1:]}
}

// Row returns the n+2 values of row k.
func (g *Grid) Row(k int) []float64 { return g.Data[k*g.Stride:][:g.N+2] }

// From returns the values from node j of row k onwards.
func (g *Grid) From(j, k int) []float64 { return g.Row(k)[j:] }
