package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// onUnitSquare samples a function on a mesh with the given cells a side.
func onUnitSquare(cells int, value func(s, t float64) float64) solver.Field {
	f := solver.Field{N: cells - 1, Stride: cells + 1}
	for i := range (cells + 1) * (cells + 1) {
		f.Data = append(f.Data, value(float64(i%f.Stride)/float64(cells), float64(i/f.Stride)/float64(cells)))
	}
	return f
}

// stretch has the slope (1 + 2s)/2 along x, and is affine along y.
func stretch(cells int) transportMap {
	return transportMap{
		x:    onUnitSquare(cells, func(s, _ float64) float64 { return 3 + s + s*s }),
		y:    onUnitSquare(cells, func(_, t float64) float64 { return t/2 - 1 }),
		onto: solver.Domain{X0: 3, X1: 5, Y0: -1, Y1: -0.5},
	}
}

func TestPushForwardKeepsTheMassWithoutMoire(t *testing.T) {
	want := func(x, y float64) float64 { return 2 / math.Sqrt(1+8*x) * (0.5 + y) }
	for _, c := range []struct{ source, target int }{{100, 100}, {101, 97}, {300, 64}} {
		got := stretch(c.source).pushForward(onUnitSquare(c.source, func(_, t float64) float64 { return 0.5 + t }), c.target)
		if mass := trapezoidMean(got.N, got.At); math.Abs(mass-1) > 1e-12 {
			t.Errorf("%+v: the mass is %v", c, mass)
		}
		for i, v := range onUnitSquare(c.target, want).Data {
			slack := 0.005
			if j, k := i%got.Stride, i/got.Stride; j%c.target == 0 || k%c.target == 0 {
				slack = 0.03 // a node on a side has a one-sided mean
			}
			if math.Abs(got.Data[i]/v-1) > slack {
				t.Fatalf("%+v: node %d has the density %v, want %v", c, i, got.Data[i], v)
			}
		}
	}
}

func TestPushForwardShowsAWrongMap(t *testing.T) {
	uniform := onUnitSquare(32, func(_, _ float64) float64 { return 1 })
	m := stretch(32)
	m.x = onUnitSquare(32, func(s, _ float64) float64 { return 3 + 2*math.Abs(s-0.5) })
	if got := m.pushForward(uniform, 32); math.Abs(got.At(8, 8)-2) > 1e-9 || got.At(24, 8) != 0 {
		t.Errorf("a map that folds onto the left half delivers %v there and %v on the right", got.At(8, 8), got.At(24, 8))
	}
	for _, wild := range []float64{math.NaN(), math.Inf(1), 1e300} {
		m = stretch(32)
		m.x.Row(9)[9] = wild
		got := m.pushForward(uniform, 32)
		if lost := 1 - trapezoidMean(got.N, got.At); !(math.Abs(lost*32*32-4) < 1e-6) {
			t.Errorf("a node at %v loses the mass of %v cells", wild, lost*32*32)
		}
	}
}

const transportSweep = "problems: {move: {source: 1 + x, target: 1}}\nparams: {problem: move, cells: [32, 64, 128], method: [auto, lscheme, local, newton-sqrt]}"

func TestTransportExtrapolatesWasserstein(t *testing.T) {
	s := invent(t, strings.Replace(transportSweep, ", lscheme, local, newton-sqrt", "", 1), 0, func(j sweep.Job, a *store.Attempt) {
		h := j.Config.H()
		a.Result.ErrorMax, a.Result.ErrorL2, a.Result.Wasserstein, a.Result.MassError, a.Result.Transport = math.NaN(), math.NaN(), 0.25+h*h, -h*h, true
	})
	sheet, err := s.Table(t.Context(), table.Plain, 0)
	must(t, err)
	expectTable(t, sheet.Table(), `cells h iterations mass_error wasserstein wasserstein_order wasserstein_limit wasserstein_error
		 32 0.0312500 2 -9.8e-04 0.250977
		 64 0.0156250 2 -2.4e-04 0.250244
		128 0.0078125 2 -6.1e-05 0.250061 2.00 0.250000 7.6e-05`)
	if len(s.lines(t, "output-wasserstein")) != 1 || len(s.lines(t, "output-u_mean")) != 0 {
		t.Error("wasserstein should be plotted, and not u_mean")
	}
}

func TestAdviceSuitsTransport(t *testing.T) {
	unusable := regexp.MustCompile(`guess|linear solver|linear=|monotone|guarded|=newton\b|concave`)
	for _, reason := range append([]solver.Reason{"", solver.ReasonOtherBranch, solver.ReasonFolded, solver.ReasonMassError, solver.ReasonSmallSteps, solver.ReasonLooseTol}, symptoms...) {
		s := invent(t, transportSweep, 0, func(j sweep.Job, a *store.Attempt) {
			// An error of the first order would bring up the monotone scheme in another problem.
			a.Result.ErrorMax, a.Result.ErrorH2, a.Result.Wasserstein, a.Result.MassError, a.Result.Transport = j.Config.H(), 1, 0.25, 0, true
			if reason != "" {
				a.Result.Reasons = []solver.Reason{reason}
			}
		})
		advice, err := s.Advise(t.Context())
		if must(t, err); (len(advice) == 0) != (reason == "") {
			t.Errorf("%q: the advice is %v", reason, advice)
		}
		for _, a := range advice {
			if text := fmt.Sprint(a.Explained(), a.Rerun); unusable.MatchString(text) {
				t.Errorf("%q: %s", reason, text)
			}
		}
		if reason == solver.ReasonFolded && !slices.ContainsFunc(advice, func(a Advice) bool { return slices.Contains(a.Rerun, "method=auto") }) {
			t.Errorf("a map that folds under another method should be tried with auto: %v", advice)
		}
	}
}
