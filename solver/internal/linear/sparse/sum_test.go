package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The longer rows make the table grow while it holds entries.
func TestTableAddsUpAsASumDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var table Table
	for rows := 0; rows < 400; rows += 1 + rows/2 {
		var got, want Sum
		for range rows {
			weight, columns, values := float64(random.IntN(9)), make([]int32, random.IntN(12)), make([]float32, 12)
			for at := range columns {
				columns[at], values[at] = int32(random.IntN(5*rows))<<(rows%16), float32(random.IntN(9))
				want.Add(columns[at], weight*float64(values[at]))
			}
			AddRow(&table, weight, columns, values)
		}
		table.MoveTo(&got)
		if !slices.Equal(got.Columns, want.Columns) || !slices.Equal(got.Values, want.Values) {
			t.Errorf("%d rows: the table gives %v, want %v", rows, got, want)
		}
	}
}
