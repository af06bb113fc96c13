package sparse

import (
	"math/rand/v2"
	"sort"
	"testing"

	"github.com/masweep/masweep/solver/internal/team"
)

// Pieces of one parity are swept at the same time, so no row may reach beyond the pieces beside its own.
func TestRowsReachOnlyTheNextPieces(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		rows := 1 + random.IntN(80*BlockRows)
		m := NewMatrix[float64](team.Alone())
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
