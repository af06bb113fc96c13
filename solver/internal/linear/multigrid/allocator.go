package multigrid

import "github.com/masweep/masweep/solver/internal/grid"

const singleBytes, doubleBytes = 4, 8

// An allocator takes zeros from an arena, and lists the arrays so that their pages can be fetched all at once.
type allocator struct {
	arena *grid.Arena
	taken [][]float64
}

func (a *allocator) doubles(n int) []float64 {
	values := a.arena.Floats(n)
	a.taken = append(a.taken, values)
	return values
}

func (a *allocator) singles(n int) []float32 { return grid.As[float32](a.doubles((n+1)/2), n) }
