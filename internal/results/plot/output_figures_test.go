package plot

import (
	"math"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// meanOfOrderEta gives each series a limit of its own, and the order eta.
func meanOfOrderEta(j sweep.Job, a *store.Attempt) {
	eta := j.Config.Settings().Eta
	studytest.WithMean(func(h float64) float64 { return 10*eta - math.Pow(h, eta) })(j, a)
}

func TestOutputsAreDrawnAsDistancesFromTheirLimits(t *testing.T) {
	s := studytest.Invent(t, "params: {cells: [10, 20, 40], eta: [1.2, 2, 2.05]}", 0, meanOfOrderEta)
	asked, _ := mustPlot(t, s, Request{X: "h", Y: []string{"u_mean_deviation"}})
	unasked, _ := mustPlot(t, s, Request{X: "h"})
	plots := append(linesOf(t, s, "output-u_mean"), asked, unasked)
	if len(plots) != 3 {
		t.Fatalf("got %+v", plots)
	}
	for _, l := range plots {
		c := l.Curves[1]
		if !l.X.Log || !l.Y.Log || c.Slope != 2 || c.Limit != nil || len(c.Points) != 3 {
			t.Errorf("got %+v", l)
		}
		for _, p := range c.Points {
			if !(math.Abs(p.Y/(p.X*p.X)-1) < 1e-6) {
				t.Errorf("the deviation at h = %g is %g", p.X, p.Y)
			}
		}
		if !strings.Contains(l.Curves[0].Label, "doubtful") || strings.Contains(c.Label, "doubtful") {
			t.Errorf("the labels are %q and %q", l.Curves[0].Label, c.Label)
		}
	}
}

func TestSeriesWithoutALimitAreDrawnBesideTheirFinestValues(t *testing.T) {
	s := studytest.Invent(t, "cases: [{cells: [10, 20, 40], eta: 2}, {cells: [10, 20], eta: [3, 4]}]", 0, meanOfOrderEta)
	plots := linesOf(t, s, "output-u_mean")
	if len(plots) != 2 || len(plots[0].Curves) != 1 || len(plots[1].Curves) != 2 || plots[1].Y.Log {
		t.Fatalf("got %+v", plots)
	}
	if points := plots[1].Curves[0].Points; math.Abs(points[0].Y-(1.0/8000-1.0/1000)) > 1e-12 || points[1].Y != 0 {
		t.Errorf("got %+v", points)
	}
	s = studytest.Invent(t, "params: {cells: [10, 20], eta: 2}", 0, meanOfOrderEta)
	unasked, _ := mustPlot(t, s, Request{X: "h"})
	for _, l := range append(linesOf(t, s, "output-u_mean"), unasked) {
		if got := l.Curves[0].Points[0].Y; math.Abs(got-19.99) > 1e-12 {
			t.Errorf("one series of two meshes starts at %g", got)
		}
	}
}
