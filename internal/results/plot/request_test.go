package plot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func mustPlot(t *testing.T, s *study.Study, r Request) (chart.Lines, string) {
	t.Helper()
	lines, notes, err := Columns(t.Context(), s, r)
	studytest.Must(t, err)
	return lines, strings.Join(notes, " ")
}

// pattern spells a curve: o is an open marker, * a filled one, x a cross, and - a line between two.
func pattern(c chart.Curve) (text string) {
	for i, p := range c.Points {
		text += when(i > 0 && !p.Detached, "-") + when(p.Filled, "*") + when(!p.Filled, "o") + when(p.Doubtful, "x")
	}
	return text
}

func TestPlotOfErrors(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 20, 40], eta: [1.1, 2]}", 100, func(j sweep.Job, a *store.Attempt) {
		if settings := j.Config.Settings(); settings.N == 19 && settings.Eta == 2 {
			a.Result.Status = solver.Diverged
		} else if settings.N == 19 {
			a.Result.Reasons = []solver.Reason{solver.ReasonOtherBranch}
		}
	})
	l, notes := mustPlot(t, s, Request{X: "h", Y: []string{"error_l2"}})
	if !l.X.Log || !l.Y.Log || l.Curves[0].Slope != 3 || len(l.Curves) != 2 || l.Curves[1].Label != "η = 2" {
		t.Fatalf("got %+v", l)
	}
	got := pattern(l.Curves[0]) + " " + pattern(l.Curves[1])
	if got != "o-ox-o o-o" || !strings.Contains(notes, "1 job that did not converge") || !strings.Contains(notes, "other_branch") {
		t.Errorf("got %s, and the notes %q", got, notes)
	}
	l, _ = mustPlot(t, s, Request{X: "cells", Y: []string{"error_max"}, Unconverged: true})
	if got := pattern(l.Curves[1]); got != "o-ox-o" || l.Curves[0].Slope != -2 {
		t.Errorf("got %s, and the slope %v", got, l.Curves[0].Slope)
	}
	l, _ = mustPlot(t, s, Request{X: "h", Y: []string{"error_l2"}, YScale: LinearScale})
	if l.Y.Log || l.Curves[0].Slope != 0 {
		t.Errorf("got %+v", l)
	}
}

func TestOneLineJoinsTheThreadCounts(t *testing.T) {
	for _, text := range []string{
		"params: {n: [10, 20, 40, 80]}",
		"cases: [{n: [10, 20], threads: 1}, {n: 40, threads: 2}, {n: 80, threads: 4, max_iterations: 9000}]",
	} {
		s := studytest.Invent(t, text, 100, func(j sweep.Job, a *store.Attempt) {
			a.Result.Threads, a.Result.SolveTime = max(j.Config.Settings().N/20, 1), 1e9
		})
		asked, _ := mustPlot(t, s, Request{X: "n", Y: []string{"seconds"}})
		for _, l := range append(linesOf(t, s, "time"), asked) {
			if got := pattern(l.Curves[0]); got != "o-o-*-*" || l.Filled != "2 to 4 threads" {
				t.Errorf("got %s, with %q filled", got, l.Filled)
			}
		}
	}
}

func TestPointsThatFormNoCurvesAreScattered(t *testing.T) {
	const text = `params: {method: [lscheme, guarded], n: 9}
cases: [{eta: 1, tol: 1e-9}, {eta: 2, tol: 1e-8}, {eta: 3, tol: 1e-7}, {eta: 4, tol: 1e-6}, {eta: 5, tol: 1e-5}]`
	s := studytest.Invent(t, text, 100, studytest.Unchanged)
	l, _ := mustPlot(t, s, Request{X: "eta", Y: []string{"iterations"}})
	if len(l.Curves) != 2 || pattern(l.Curves[0]) != "ooooo" || l.Curves[1].Label != "lscheme" {
		t.Errorf("got %+v", l.Curves)
	}
}

func TestTheMeanIsPlottedWithItsLimit(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 20, 50]}", 100, func(j sweep.Job, a *store.Attempt) {
		a.Result.UMean, a.Result.ErrorMax, a.Result.ErrorL2 = 7+j.Config.H()*j.Config.H(), math.NaN(), math.NaN()
	})
	asked, _ := mustPlot(t, s, Request{X: "h", Y: []string{"u_mean"}})
	if limit := asked.Curves[0].Limit; limit == nil || math.Abs(limit.Y-7) > 1e-9 {
		t.Errorf("got %+v", asked)
	}
}

func TestEachOfSeveralColumnsHasItsCurvesAndSlope(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 20], eta: [1.5, 2]}", 100, studytest.Unchanged)
	l, notes := mustPlot(t, s, Request{X: "h", Y: []string{"error_max", "error_l2", "error_h1", "error_max"}})
	var slopes []float64
	for _, c := range l.Curves {
		slopes = append(slopes, c.Slope)
	}
	if !slices.Equal(slopes, []float64{2, 2, 3, 3}) || l.Y.Label != "error" || l.Curves[3].Label != axisLabel("error_l2")+", η = 2" {
		t.Errorf("got %+v", l)
	}
	if !strings.Contains(notes, "4 jobs without a number for error_h1") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestSeriesThatShareAColourAreNotJoined(t *testing.T) {
	s := studytest.Invent(t, "params: {n: [10, 20], eta: {from: 1, to: 2, count: 20}}", 100, studytest.Unchanged)
	l, notes := mustPlot(t, s, Request{X: "h", Y: []string{"error_max"}})
	if got := pattern(l.Curves[0]); got != strings.Repeat("o-o", 20) || !strings.Contains(notes, "20 series") {
		t.Errorf("got %s, and the notes %q", got, notes)
	}
}
