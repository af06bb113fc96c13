package sparse

import (
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// Pieces of one parity are swept at the same time, so no row may reach beyond the pieces beside its own.
func TestRowsReachOnlyTheNextPieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		rows := 1 + random.IntN(80*BlockRows)
		arena := new(grid.Arena)
		t.Cleanup(arena.Release)
		m := NewMatrix[float64](team.Alone(), arena)
		m.Build(rows, make([]Workspace, 1), func(i int, w *Workspace) {
			w.Row.Add(int32(i), 1)
			if random.IntN(2*BlockRows) == 0 {
				far := i + random.IntN(12*BlockRows) - 6*BlockRows
				w.Row.Add(int32(min(max(far, 0), rows-1)), -1)
			}
		})
		m.PrepareRelax()
		if first, end := m.pieces[0], m.pieces[len(m.pieces)-1]; first != 0 || end != Blocks(rows) {
			t.Fatalf("the pieces cover blocks %d to %d of %d", first, end, Blocks(rows))
		}
		piece := func(row int) int { return sort.SearchInts(m.pieces, row/BlockRows+1) }
		for i := range rows {
			columns, _ := m.Row(i, nil)
			for _, column := range columns {
				if apart := piece(int(column)) - piece(i); apart < -1 || apart > 1 {
					t.Fatalf("row %d of %d reaches column %d, which is %d pieces away", i, rows, column, apart)
				}
			}
		}
	}
}

// band builds a matrix with so many ones in each row, from the diagonal on.
func band(m *Matrix[float64], rows, entries int) {
	m.Build(rows, make([]Workspace, 1), func(i int, w *Workspace) {
		for k := range entries {
			w.Row.Append(int32((i+k)%rows), 1)
		}
	})
}

func TestRebuildingReusesTheMemory(t *testing.T) {
	const rows, longest = 40 * BlockRows, 9
	arena, random := new(grid.Arena), rand.New(rand.NewPCG(5, 6))
	defer arena.Release()
	m, ones, sums := NewMatrix[float64](team.Alone(), arena), slices.Repeat([]float64{1}, rows), make([]float64, rows)
	for range 30 {
		entries := 1 + random.IntN(longest)
		band(m, rows, entries)
		m.Multiply(sums, ones)
		if least, most := slices.Min(sums), slices.Max(sums); least != most || most != float64(entries) {
			t.Fatalf("rows of %d ones add up to between %g and %g", entries, least, most)
		}
	}
	if got, needed := arena.Mapped(), int64(12*longest*rows); got > 3*needed/2 {
		t.Errorf("the arena holds %d bytes, and the largest matrix needs %d", got, needed)
	}
}

func TestAProductRefusesAShortVector(t *testing.T) {
	const rows = 10
	m := NewMatrix[float64](team.Alone(), new(grid.Arena))
	band(m, rows, 2)
	defer func() {
		if recover() == nil {
			t.Error("the product read beyond its vector")
		}
	}()
	m.Multiply(make([]float64, rows), make([]float64, rows-1))
}
