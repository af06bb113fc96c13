package plot

import (
	"slices"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func TestChosenThreadsSplitNoSeries(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20, 40, 80]}", 100, func(j sweep.Job, a *store.Attempt) {
		a.Result.Threads = map[int]int{10: 3, 20: 1, 40: 7, 80: 2}[j.Config.Settings().N]
	})
	rows, _ := s.Meshes(100)
	order := slices.Index(rows.Columns, "order_max")
	if len(rows.Rows) != 4 || order < 0 {
		t.Fatalf("the table has %d rows of %v", len(rows.Rows), rows.Columns)
	}
	for _, row := range rows.Rows[1:] {
		if row[order].IsNull() {
			t.Errorf("no order in %v", row)
		}
	}
	if curves := linesOf(t, s, "error")[0].Curves; len(curves[0].Points) != 4 {
		t.Errorf("the errors form the curves %v", curves)
	}
}
