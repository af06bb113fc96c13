package study_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func mustTable(t *testing.T, s *study.Study, o study.Options, format table.Format, digits int) table.Sheet {
	t.Helper()
	chosen, err := study.Load(t.Context(), s.DB, s.Sweep, o)
	studytest.Must(t, err)
	sheet, err := chosen.Table(t.Context(), format, digits)
	studytest.Must(t, err)
	return sheet
}

func TestOrdersAreThoseOfTheConvergenceView(t *testing.T) {
	for _, text := range []string{
		"params: {n: [10, 20, 40], linear: green, green_m: [default, 5]}",
		"cases: [{n: [10, 20]}, {n: [20, 40], max_iterations: 9000}]",
		"params: {n: [10, 13, 20, 47], threads: [1, 2], tol: [1e-9, 1e-8]}\nrepeats: 2",
	} {
		s := studytest.Invent(t, text, 0, func(j sweep.Job, a *store.Attempt) {
			a.Result.ErrorMax = 2 + math.Sin(1/j.Config.H())
			if j.Config.Settings().N == 13 {
				a.Result.Reasons = []solver.Reason{solver.ReasonErrorAtFloor}
			}
		})
		for _, row := range mustQuery(t, s, "SELECT job, order_max FROM convergence").Rows {
			j := s.Jobs[slices.IndexFunc(s.Jobs, func(j *study.Job) bool { return j.ID == row[0].Exact() })]
			if got, want := j.Order("error_max"), row[1].Number(); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12 {
				t.Errorf("%s, n = %d: the order is %g, and %g in the view", text, j.N, got, want)
			}
		}
	}
}

func TestLimitsComeFromTheConvergedMeshesOfOneSeries(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 15, 20, 40], eta: [1, 2]}\nrepeats: 2", 0, func(j sweep.Job, a *store.Attempt) {
		settings := j.Config.Settings()
		studytest.WithMean(func(h float64) float64 { return settings.Eta + h*h })(j, a)
		if settings.N == 14 {
			a.Result.Status, a.Result.UMean = solver.Diverged, 1e30
		}
	})
	expectTable(t, mustTable(t, s, study.Options{}, table.Plain, 0).Table(), `
		eta cells h       status    iterations u_mean u_mean_order u_mean_limit u_mean_error
		1   10    0.10000 converged 2          1.01000
		1   15    0.06667 diverged  2
		1   20    0.05000 converged 2          1.00250
		1   40    0.02500 converged 2          1.00063 2.00 1.00000 7.8e-04
		2   10    0.10000 converged 2          2.01000
		2   15    0.06667 diverged  2
		2   20    0.05000 converged 2          2.00250
		2   40    0.02500 converged 2          2.00062 2.00 2.00000 7.8e-04`)
}

func TestDoubtfulLimitIsFlaggedInEveryFormat(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 20, 40]}", 0, studytest.WithMean(math.Sqrt))
	for _, name := range table.Formats {
		for _, columns := range [][]string{nil, {"h", "u_mean_limit"}} {
			var out strings.Builder
			studytest.Must(t, mustTable(t, s, study.Options{Columns: columns}, table.Format(name), 0).Write(&out, table.Format(name)))
			if !strings.Contains(out.String(), "not_asymptotic") && !strings.Contains(out.String(), "not yet asymptotic") {
				t.Errorf("no flag in:\n%s", &out)
			}
		}
	}
}

func TestChosenRowsAndColumns(t *testing.T) {
	const text = "params: {h: [0.5, 0.25, 0.125], problem: p, a: [1, 2]}\nproblems: {p: {exact: a*x*x+y*y}}\nrepeats: 2"
	s := studytest.Invent(t, text, 0, studytest.Unchanged)
	o := study.Options{Where: "a = 2 and n <> 3 -- a note", Columns: []string{"a", "h", "error_l2", "order_l2", "seconds"}}
	expectTable(t, mustTable(t, s, o, table.Plain, 2).Table(), "a h error_l2 order_l2 seconds  2 0.500 1.2e-01 2.5  2 0.125 2.0e-03 3.00 2.5")
	o = study.Options{Where: "a = 1 and n = 1", Columns: []string{"repeat", "seconds"}}
	expectTable(t, mustTable(t, s, o, table.CSV, 0).Table(), "repeat seconds  1 1  2 4")
	if got := mustTable(t, s, study.Options{}, table.Plain, 0).Table().Columns; !slices.Equal(got[:3], []string{"a", "h", "iterations"}) {
		t.Errorf("a mesh given by h has the columns %v", got)
	}
}

func TestTolIsShownOnlyIfItWasGiven(t *testing.T) {
	const problems = "problems: {p: {exact: a*(x*x+y*y)}, q: {source: 1 + a*x, target: 1}}\n"
	for cases, want := range map[string]bool{
		"[{problem: p, a: [1, 1e6]}]":                                                         false,
		"[{problem: p, a: 1, tol: 1e-3}, {problem: p, a: 1e6}]":                               true,
		"[{problem: q, a: [1, 2], scheme: [transport, laguerre]}, {problem: p, a: [1, 1e6]}]": false,
		"[{problem: q, a: 1, scheme: laguerre, tol: 1e-3}, {problem: q, a: 1}]":               true,
	} {
		text := problems + "params: {n: 5}\ncases: " + cases
		s := studytest.Invent(t, text, 0, studytest.Unchanged)
		has := func(f table.Format) bool {
			return slices.Contains(mustTable(t, s, study.Options{}, f, 0).Table().Columns, "tol")
		}
		label := study.Label(s.Jobs[0], s.Axes)
		if has(table.Plain) != want || strings.Contains(label, "tol") != want || !has(table.CSV) {
			t.Errorf("%s: tol is in the table: %t, in the CSV: %t, and a label is %q", cases, has(table.Plain), has(table.CSV), label)
		}
	}
}

func TestTransportExtrapolatesWasserstein(t *testing.T) {
	s := studytest.Invent(t, studytest.TransportSweep("auto"), 0, studytest.WithDistance)
	sheet, err := s.Table(t.Context(), table.Plain, 0)
	studytest.Must(t, err)
	expectTable(t, sheet.Table(), `cells h iterations mass_error wasserstein wasserstein_order wasserstein_limit wasserstein_error
		 32 0.0312500 2 -9.8e-04 0.250977
		 64 0.0156250 2 -2.4e-04 0.250244
		128 0.0078125 2 -6.1e-05 0.250061 2.00 0.250000 7.6e-05`)
}

func TestALimitOfTheDistanceIsNotNegative(t *testing.T) {
	s := studytest.Invent(t, studytest.TransportSweep("auto"), 0, func(j sweep.Job, a *store.Attempt) {
		studytest.WithDistance(j, a)
		a.Result.Wasserstein = j.Config.H() - 1e-3
	})
	limit, err := s.Value(t.Context(), "wasserstein_limit")
	studytest.Must(t, err)
	if got := limit(s.Finest[0]).Number(); got != 0 {
		t.Errorf("the limit is %v", got)
	}
}

func TestAPrintedBracketStillHolds(t *testing.T) {
	const text = "problems: {move: {source: 1 + x, target: 1}}\nparams: {problem: move, cells: [32, 64, 128], scheme: laguerre}"
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		distance := math.Pow(10, 16*random.Float64()-8)
		s := studytest.Invent(t, text, 0, func(j sweep.Job, a *store.Attempt) {
			studytest.WithDistance(j, a)
			a.Result.Status = solver.MaxIterations
			a.Result.WassersteinLow, a.Result.WassersteinHigh = distance*(1-1e-9), distance*(1+1e-9)
		})
		sheet, err := s.Table(t.Context(), table.Plain, int(seed%5))
		studytest.Must(t, err)
		printed := sheet.Table()
		end := func(name string) float64 {
			x, err := strconv.ParseFloat(printed.Rows[0][slices.Index(printed.Columns, name)].String(), 64)
			studytest.Must(t, err)
			return x
		}
		if low, high := end("wasserstein_low"), end("wasserstein_high"); !(low < distance && distance < high && high <= 2*low) {
			t.Errorf("seed %d: %v is printed as between %v and %v", seed, distance, low, high)
		}
	}
}
