package plot

import (
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func TestChosenThreadsSplitNoSeries(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20, 40, 80]}", 100, func(j sweep.Job, a *store.Attempt) {
		a.Result.Threads = map[int]int{10: 3, 20: 1, 40: 7, 80: 2}[j.Config.Settings().N]
	})
	sheet, _ := s.Summary(100)
	rows := sheet.Table()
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

func TestRepeatsAreSplitOnlyByTheThreadsThatWereSet(t *testing.T) {
	for params, want := range map[string]struct {
		rows    int
		curves  string
		flagged bool
	}{
		"n: [10, 20]":                  {2, "o-*", true},
		"n: [10, 20], threads: [1, 2]": {4, "o-oo-o", false},
	} {
		s := studytest.Invent(t, "params: {"+params+"}\nrepeats: 3", 100, func(j sweep.Job, a *store.Attempt) {
			if settings := j.Config.Settings(); !want.flagged {
				a.Result.Threads = settings.Threads
			} else if settings.N == 20 {
				a.Result.Threads = j.Repeat
			}
		})
		sheet, _ := s.Summary(100)
		rows := sheet.Table()
		threads := rows.Rows[len(rows.Rows)-1][slices.Index(rows.Columns, "threads")].String()
		if len(rows.Rows) != want.rows || (threads == "1-3") != want.flagged {
			t.Errorf("%s: %d rows, the last with %s threads", params, len(rows.Rows), threads)
		}
		lines, notes := mustPlot(t, s, Request{X: "n", Y: []string{"seconds"}})
		curves := ""
		for _, c := range lines.Curves {
			curves += pattern(c)
		}
		if curves != want.curves || strings.Contains(notes, "exclusive: true") != want.flagged {
			t.Errorf("%s: got %s, and the notes %q", params, curves, notes)
		}
	}
}
