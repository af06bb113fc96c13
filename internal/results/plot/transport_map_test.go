package plot

import (
	"math"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/render/chart"
	"github.com/masweep/masweep/solver"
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

func leftHalf(cells int) solver.Field {
	return normalised(onUnitSquare(cells, func(s, _ float64) float64 { return max(0.5-s, 0) }))
}

func TestGridLeavesOutAnEmptySource(t *testing.T) {
	const imageOfMiddle = 3.75
	lines := stretch(16).gridLines(leftHalf(16), 4)
	if want := 5 + 2; len(lines) != want {
		t.Errorf("there are %d lines, want %d", len(lines), want)
	}
	for _, line := range lines {
		if end := line[len(line)-1]; end.X >= imageOfMiddle {
			t.Errorf("a line reaches %v", end)
		}
	}
}

func TestPotentialOfAShiftIsAPlane(t *testing.T) {
	shift := onUnitSquare(16, func(s, t float64) float64 { return (s*s+t*t)/2 + 3*s })
	u := solution{Field: shift, lo: []float64{0, 0}, hi: []float64{1, 1}}
	values := potentialFigure(u, leftHalf(16), "").Chart.(chart.Heat).Values
	if rise := values[16][4] - values[2][0]; !(math.Abs(rise-0.75) < 1e-12) {
		t.Errorf("it rises by %v over a quarter of the width", rise)
	}
	if !math.IsNaN(values[3][12]) {
		t.Error("it is drawn where the source is empty")
	}
}

func TestATargetBetweenTheNodesIsNotCompared(t *testing.T) {
	unseen := onUnitSquare(8, func(_, _ float64) float64 { return 0 })
	if caption := deliveredCaption(leftHalf(8), unseen, 2); !strings.Contains(caption, "cannot be compared") {
		t.Errorf("the caption is %q", caption)
	}
}
