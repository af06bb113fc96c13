package report

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// invent stores a sweep whose errors are h² and h³, and whose times are the repeat's number in
// seconds. edit may change each attempt.
func invent(t *testing.T, text string, limit int, edit func(sweep.Job, *store.Attempt)) *Study {
	t.Helper()
	w, err := store.OpenWriter(filepath.Join(t.TempDir(), "x.db"))
	must(t, err)
	t.Cleanup(func() { must(t, w.Close()) })
	parsed, err := sweep.Parse("s.yaml", []byte(text), sweep.Options{})
	must(t, err)
	_, err = w.Submit(t.Context(), parsed, false)
	must(t, err)
	var attempts []store.Attempt
	_, err = parsed.Expand(t.Context(), func(job sweep.Job) error {
		a, h := store.Attempt{Job: job.ID(), Sweep: 1, Outcome: store.OutcomeDone, Worker: store.Worker{Name: "a", CPU: "Alpha"}}, job.Config.H()
		a.Result.Result = solver.Result{
			Status: solver.Converged, Iterations: 2, ErrorMax: h * h, ErrorL2: h * h * h, ErrorH1: math.NaN(), ErrorH2: math.NaN(), Threads: 1,
			SolveTime: time.Duration(job.Repeat*job.Repeat) * time.Second, History: []solver.Step{{UpdateNorm: 1}, {UpdateNorm: 1e-13}},
		}
		edit(job, &a)
		attempts = append(attempts, a)
		return nil
	})
	must(t, err)
	must(t, w.Record(t.Context(), attempts))
	summary, err := w.Sweep(t.Context(), "")
	must(t, err)
	study, err := Load(t.Context(), w.DB, summary, Options{Limit: limit})
	must(t, err)
	return study
}

func unchanged(sweep.Job, *store.Attempt) {}

func expectTable(t *testing.T, got table.Table, want string) {
	t.Helper()
	var text strings.Builder
	must(t, got.Write(&text, table.Plain))
	if !slices.Equal(strings.Fields(text.String()), strings.Fields(want)) {
		t.Errorf("got:\n%swant:\n%s", &text, want)
	}
}

func (s *Study) mustQuery(t *testing.T, sql string) table.Table {
	t.Helper()
	result, err := table.Read(s.db.Query(t.Context(), sql))
	must(t, err)
	return result
}

func (s *Study) lines(t *testing.T, name string) (all []chart.Lines) {
	t.Helper()
	figures, err := s.Figures(t.Context())
	must(t, err)
	for _, f := range figures {
		if strings.HasPrefix(f.Name, name) {
			all = append(all, f.Chart.(chart.Lines))
		}
	}
	return all
}

func TestOrdersSkipUnconvergedMeshesAndFoldRepeats(t *testing.T) {
	s := invent(t, "params: {cells: [10, 13, 30, 100], eta: [1.1, 2]}\nrepeats: 3", 100, func(j sweep.Job, a *store.Attempt) {
		if settings := j.Config.Settings(); settings.N == 12 && settings.Eta == 2 {
			a.Result.Status, a.Result.ErrorMax, a.Result.ErrorL2 = solver.Diverged, 1, math.NaN()
		}
	})
	got, omitted := s.Meshes(100)
	if omitted != 0 {
		t.Errorf("%d rows were left out", omitted)
	}
	expectTable(t, got, `eta cells status iterations error_max order_max error_l2 order_l2 seconds
		1.1  10 converged 2 1.000e-02      1.000e-03      4.00
		1.1  13 converged 2 5.917e-03 2.00 4.552e-04 3.00 4.00
		1.1  30 converged 2 1.111e-03 2.00 3.704e-05 3.00 4.00
		1.1 100 converged 2 1.000e-04 2.00 1.000e-06 3.00 4.00
		2    10 converged 2 1.000e-02      1.000e-03      4.00
		2    13 diverged  2 1.000e+00                     4.00
		2    30 converged 2 1.111e-03 2.00 3.704e-05 3.00 4.00
		2   100 converged 2 1.000e-04 2.00 1.000e-06 3.00 4.00`)
	if got, omitted := s.Meshes(7); len(got.Rows) != 4 || omitted != 4 {
		t.Errorf("a limit of 7 gives %d rows and leaves out %d, and should keep series whole", len(got.Rows), omitted)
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
		expectTable(t, invent(t, text, 100, unchanged).mustQuery(t, firsts), "series meshes "+want)
	}
}

func TestFollowersThatSplitASeriesAreNamed(t *testing.T) {
	s := invent(t, "params: {problem: oscillating}\ncases: [{n: [10, 20], eps: 1e-4}, {n: [40, 80], eps: 2e-4}]", 100, unchanged)
	if curves := s.lines(t, "error")[0].Curves; len(curves) != 2 || curves[1].Label != "ε = 0.0002" {
		t.Errorf("got %v", curves)
	}
}

func TestLegendsNameOnlyWhatDiffers(t *testing.T) {
	s := invent(t, "params: {problem: oscillating, n: [10, 20], l: [4, 8], method: [lscheme, local]}", 100, unchanged)
	var labels []string
	for _, c := range s.lines(t, "iterations-n")[0].Curves {
		labels = append(labels, c.Label)
	}
	if want := []string{"l = 4, local", "l = 4, lscheme", "l = 8, local", "l = 8, lscheme"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
	if curves := s.lines(t, "error")[0].Curves; len(curves) != 2 || curves[1].Label != "l = 8" || curves[1].Points[0].X != 1.0/21 {
		t.Errorf("the methods' equal errors give the curves %v", curves)
	}
}

func TestTimesAreNeverMixed(t *testing.T) {
	s := invent(t, "params: {n: [10, 20]}\nrepeats: 5", 100, func(j sweep.Job, a *store.Attempt) {
		switch j.Repeat {
		case 4:
			a.Result.Threads = 8
		case 5:
			a.Worker = store.Worker{Name: "b", CPU: "Beta"}
		}
	})
	var got []string
	for _, l := range s.lines(t, "time") {
		got = append(got, fmt.Sprint(l.Title, "; ", l.Filled, len(l.Curves)))
		for _, p := range l.Curves[0].Points {
			got[len(got)-1] += fmt.Sprint(" ", []float64{p.X, p.Y, p.Low, p.High}, p.Filled)
		}
	}
	want := []string{
		"gaussian, Alpha; 8 threads1 [10 4 1 9] false [20 4 1 9] false [10 16 16 16] true [20 16 16 16] true",
		"gaussian, Beta, 1 thread; 1 [10 25 25 25] false [20 25 25 25] false",
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if rows, _ := s.Meshes(100); len(rows.Rows) != 6 || !slices.Contains(rows.Columns, "cpu") {
		t.Errorf("the table has %d rows of %v", len(rows.Rows), rows.Columns)
	}
}

func TestLargeSweepGivesWholeSeries(t *testing.T) {
	s := invent(t, "params: {n: [10, 20], eta: {from: 1, to: 2, count: 1500}}", 500, unchanged)
	got, _ := s.Meshes(40)
	if !s.Partial() || len(got.Rows) != 24 || got.Rows[23][slices.Index(got.Columns, "order_max")].String() != "2.00" {
		t.Errorf("got %d rows, the last %v", len(got.Rows), got.Rows[len(got.Rows)-1])
	}
	for _, l := range s.lines(t, "") {
		if len(l.Curves) > chart.MaxCurves {
			t.Errorf("%s has %d curves", l.Title, len(l.Curves))
		}
	}
}

func TestStagnationAtTheDefaultTolGetsALargerOne(t *testing.T) {
	s := invent(t, "params: {n: 10}", 100, func(_ sweep.Job, a *store.Attempt) {
		a.Result.Status, a.Result.UpdateNorm, a.Result.Reasons = solver.Stagnated, 2e-10, []solver.Reason{solver.ReasonRoundingFloor}
	})
	advice, err := Advise(t.Context(), s.db, s.Sweep)
	if must(t, err); len(advice) != 1 || !slices.Contains(advice[0].Rerun, "tol=1e-9") {
		t.Errorf("got %#v", advice)
	}
}
