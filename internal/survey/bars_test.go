package survey

import (
	"math"
	"slices"
	"testing"
)

func TestIntegralsOfAQuadraticOnABox(t *testing.T) {
	for dim, want := range map[int][3]float64{2: {16, 32.0 / 3, 64.0 / 3}, 3: {64, 128.0 / 3, 256.0 / 3}} {
		c := Case{Dim: dim, sides: Point{1, 1, 1}, length: 2, scale: 4}
		c.solution = func(p Point) (j jet) {
			j.addRidge(Point{1}, p[0]*p[0]/2, p[0], 1)
			return j
		}
		c.Problem = c.problem(nil)
		volume, ofU, ofSlope := c.integrals()
		for i, got := range []float64{volume, ofU, ofSlope} {
			if math.Abs(got/want[i]-1) > 1e-9 {
				t.Errorf("%d-D, integral %d: got %g, want %g", dim, i, got, want[i])
			}
		}
	}
}

// The sample is one plane problem of each family whose solves are quick. The command survey measures the rates.
func TestBarsCoverTheTruthOnASample(t *testing.T) {
	tally := newBarTally("sample")
	for _, family := range Families {
		if family.Name == "crease" || family.Name == "flat part" || family.curvature {
			continue
		}
		for seed, left := 1000, 1; left > 0; seed++ {
			if c := family.Case(seed); c.Dim == 2 {
				r, err := c.refine(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				tally.add(r)
				left--
			}
		}
	}
	for _, family := range transportFamilies {
		r, err := family.refine(t.Context(), 1000)
		if err != nil {
			t.Fatal(err)
		}
		tally.add(r)
	}
	if tally.covers.Trials < 200 || tally.covers.Share() < 0.99 || tally.unwarned.Share() < 2.0/3 {
		t.Errorf("%.0f%% carry no warning; of those %d, these miss: %q", 100*tally.unwarned.Share(), tally.covers.Trials, tally.covers.Failures)
	}
}

// On these problems, bars miss unless the roughness of f is taken into account.
func TestBarsCoverTheTruthNearAPole(t *testing.T) { expectCover(t, "unbounded f", 261, 9008) }

// On two of these the mean levels off at an order near 2. On the third, the crease lies between the last nodes and the boundary.
func TestBarsCoverTheTruthAtACrease(t *testing.T) { expectCover(t, "crease", 13001, 14146, 14029) }

func expectCover(t *testing.T, name string, seeds ...int) {
	t.Helper()
	tally := newBarTally(name)
	family := Families[slices.IndexFunc(Families, func(f Family) bool { return f.Name == name })]
	for _, seed := range seeds {
		r, err := family.Case(seed).refine(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		tally.add(r)
	}
	if tally.covers.Trials < 20 || tally.covers.Failures != nil {
		t.Errorf("of %d bars without a warning, these miss: %q", tally.covers.Trials, tally.covers.Failures)
	}
}
