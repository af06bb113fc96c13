package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func expectTable(t *testing.T, got table.Table, want string) {
	t.Helper()
	var text strings.Builder
	studytest.Must(t, got.Write(&text, table.Plain))
	if !slices.Equal(strings.Fields(text.String()), strings.Fields(want)) {
		t.Errorf("got:\n%swant:\n%s", &text, want)
	}
}

func mustQuery(t *testing.T, s *study.Study, sql string) table.Table {
	t.Helper()
	result, err := table.Read(s.DB.Query(t.Context(), sql))
	studytest.Must(t, err)
	return result
}

func TestOrdersSkipUnconvergedMeshesAndFoldRepeats(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 13, 30, 100], eta: [1.1, 2]}\nrepeats: 3", 100, func(j sweep.Job, a *store.Attempt) {
		if settings := j.Config.Settings(); settings.N == 12 && settings.Eta == 2 {
			a.Result.Status, a.Result.ErrorMax, a.Result.ErrorL2 = solver.Diverged, 1, math.NaN()
		}
	})
	got, omitted := s.Summary(100)
	if omitted != 0 {
		t.Errorf("%d rows were left out", omitted)
	}
	expectTable(t, got.Table(), `eta cells status iterations error_max order_max error_l2 order_l2 seconds
		1.1  10 converged 2 1.000e-02      1.000e-03      4.00
		1.1  13 converged 2 5.917e-03 2.00 4.552e-04 3.00 4.00
		1.1  30 converged 2 1.111e-03 2.00 3.704e-05 3.00 4.00
		1.1 100 converged 2 1.000e-04 2.00 1.000e-06 3.00 4.00
		2    10 converged 2 1.000e-02      1.000e-03      4.00
		2    13 diverged  2 1.000e+00                     4.00
		2    30 converged 2 1.111e-03 2.00 3.704e-05 3.00 4.00
		2   100 converged 2 1.000e-04 2.00 1.000e-06 3.00 4.00`)
	if parts, omitted := s.Parts(7); parts[0].Rows != 4 || omitted != 4 {
		t.Errorf("a limit of 7 gives %d rows and leaves out %d, and should keep series whole", parts[0].Rows, omitted)
	}
}

func TestSeriesOfTheConvergenceView(t *testing.T) {
	const firsts = "SELECT count(*) - count(order_max) AS series, count(*) AS meshes FROM convergence"
	for text, want := range map[string]string{
		"params: {n: [10, 20, 40], linear: green}":                                                              "1 3",
		"params: {n: [10, 20, 40], linear: green, green_m: 20}":                                                 "1 3",
		"params: {n: [10, 20, 40], linear: green, green_m: [default, 5]}":                                       "2 6",
		"cases: [{n: [10, 20]}, {n: [20, 40], max_iterations: 9000}]":                                           "1 3",
		"params: {n: [10, 20], threads: [1, 2], tol: [1e-9, 1e-8]}":                                             "4 8",
		"params: {n: [10, 20], problem: p, a: [1, 2]}\nproblems: {p: {exact: a*x*x+y*y, domain: [0, 3, 0, 1]}}": "2 4",
	} {
		expectTable(t, mustQuery(t, studytest.Invent(t, text, 100, studytest.Unchanged), firsts), "series meshes "+want)
	}
}

func TestLargeSweepGivesWholeSeries(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20], eta: {from: 1, to: 2, count: 1500}}", 500, studytest.Unchanged)
	parts, _ := s.Parts(40)
	got := parts[0].Table()
	if !s.Partial() || len(got.Rows) != 24 || got.Rows[23][slices.Index(got.Columns, "order_max")].String() != "2.00" {
		t.Errorf("got %d rows, the last %v", len(got.Rows), got.Rows[len(got.Rows)-1])
	}
}

func TestABadConditionNamesItsFlag(t *testing.T) {
	s := studytest.Invent(t, "params: {n: 9}", 100, studytest.Unchanged)
	_, err := study.Load(t.Context(), s.DB, s.Sweep, study.Options{Where: "n >"})
	if err == nil || !strings.HasPrefix(err.Error(), "--where: ") {
		t.Errorf("got %v", err)
	}
}
