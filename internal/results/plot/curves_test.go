package plot

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func TestSolverAxesAreParameters(t *testing.T) {
	for _, name := range solverAxes {
		if !slices.ContainsFunc(sweep.Parameters(), func(p sweep.Parameter) bool { return lookup.ColumnOf(p.Name) == name }) {
			t.Errorf("solverAxes names %s, which is no parameter", name)
		}
	}
}

func linesOf(t *testing.T, s *study.Study, name string) (all []chart.Lines) {
	t.Helper()
	figures, err := Figures(t.Context(), s)
	studytest.Must(t, err)
	for _, f := range figures {
		if strings.HasPrefix(f.Name, name) {
			all = append(all, f.Chart.(chart.Lines))
		}
	}
	return all
}

func TestFollowersThatSplitASeriesAreNamed(t *testing.T) {
	const text = "params: {problem: oscillating}\ncases: [{n: [10, 20], eps: 1e-4}, {n: [40, 80], eps: 2e-4}]"
	s := studytest.Invent(t, text, 100, studytest.Unchanged)
	if curves := linesOf(t, s, "error")[0].Curves; len(curves) != 2 || curves[1].Label != "ε = 0.0002" {
		t.Errorf("got %v", curves)
	}
}

func TestLegendsNameOnlyWhatDiffers(t *testing.T) {
	s := studytest.Invent(t, "params: {problem: oscillating, n: [10, 20], l: [4, 8], method: [lscheme, local]}", 100, studytest.Unchanged)
	var labels []string
	for _, c := range linesOf(t, s, "iterations-n")[0].Curves {
		labels = append(labels, c.Label)
	}
	if want := []string{"l = 4, local", "l = 4, lscheme", "l = 8, local", "l = 8, lscheme"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
	if curves := linesOf(t, s, "error")[0].Curves; len(curves) != 2 || curves[1].Label != "l = 8" || curves[1].Points[0].X != 1.0/21 {
		t.Errorf("the methods' equal errors give the curves %v", curves)
	}
}

func TestTimesOfTwoProcessorsAreNeverMixed(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20]}\nrepeats: 5", 100, func(j sweep.Job, a *store.Attempt) {
		switch j.Repeat {
		case 4:
			a.Result.Threads = 8
		case 5:
			a.Worker = store.Worker{Name: "b", CPU: "Beta"}
		}
	})
	var got []string
	for _, l := range linesOf(t, s, "time") {
		got = append(got, fmt.Sprint(l.Title, "; ", l.Filled, len(l.Curves)))
		for _, p := range l.Curves[0].Points {
			got[len(got)-1] += fmt.Sprint(" ", []float64{p.X, p.Y, p.Low, p.High}, p.Filled)
		}
	}
	want := []string{
		"gaussian, Alpha; 8 threads1 [10 6.5 1 16] true [20 6.5 1 16] true",
		"gaussian, Beta, 1 thread; 1 [10 25 25 25] false [20 25 25 25] false",
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	sheet, _ := s.Summary(100)
	if rows := sheet.Table(); len(rows.Rows) != 4 || !slices.Contains(rows.Columns, "cpu") {
		t.Errorf("the table has %d rows of %v", len(rows.Rows), rows.Columns)
	}
}

func TestLargeSweepHasFewCurves(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20], eta: {from: 1, to: 2, count: 300}}", 100, studytest.Unchanged)
	for _, l := range linesOf(t, s, "") {
		if len(l.Curves) > chart.MaxCurves {
			t.Errorf("%s has %d curves", l.Title, len(l.Curves))
		}
	}
}

func TestTransportPlotsWasserstein(t *testing.T) {
	s := studytest.Invent(t, studytest.TransportSweep("auto"), 0, studytest.WithDistance)
	if len(linesOf(t, s, "output-wasserstein")) != 1 || len(linesOf(t, s, "output-u_mean")) != 0 {
		t.Error("wasserstein should be plotted, and not u_mean")
	}
}
