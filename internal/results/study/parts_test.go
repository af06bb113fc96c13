package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
)

func TestEachQuantityHasATableUnderATrueCaption(t *testing.T) {
	const text = "params: {cells: [10, 20, 40]}"
	for want, s := range map[string]*study.Study{
		"Errors, iterations and time: cells iterations error_max order_max error_l2 order_l2 seconds": studytest.Invent(t,
			text, 0, studytest.Unchanged),
		"Iterations and time: cells iterations seconds; " +
			"u_mean: cells u_mean order limit error bar verdict": studytest.Invent(t,
			text, 0, studytest.WithMean(math.Sqrt)),
		"Iterations and time: cells iterations seconds; " +
			"wasserstein: cells wasserstein order limit error bar mass_error": studytest.Invent(t,
			studytest.TransportSweep("auto"), 0, studytest.WithDistance),
	} {
		var got []string
		parts, _ := s.Parts(100)
		for _, p := range parts {
			columns := p.Table().Columns
			got = append(got, p.Title+": "+strings.Join(columns, " "))
			if strings.Contains(p.Caption, "exact") != slices.Contains(columns, "error_max") {
				t.Errorf("%v have the caption %q", columns, p.Caption)
			}
			if strings.Contains(string(p.HTML()), "flagged") != slices.Contains(columns, "verdict") {
				t.Errorf("the wrong rows are flagged in %s", p.HTML())
			}
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestAPaperGivesALimitTheDigitsOfItsBar(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [4, 8, 16, 32, 64, 128]}", 0, studytest.WithMean(func(h float64) float64 { return 1 + h*h }))
	for digits, want := range map[int][]string{0: {"$1.0000$", "$1.00000$"}, 3: {"$1.00$"}} {
		var out strings.Builder
		sheet := mustTable(t, s, study.Options{Columns: []string{"u_mean_limit"}}, table.LaTeX, digits)
		studytest.Must(t, sheet.Write(&out, table.LaTeX))
		for _, limit := range want {
			if !strings.Contains(out.String(), limit) {
				t.Errorf("with %d digits, there is no %s in:\n%s", digits, limit, &out)
			}
		}
	}
}
