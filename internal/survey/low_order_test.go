package survey

import (
	"slices"
	"testing"

	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/solver"
)

func TestTheMonotoneSchemeCuresASingularCorner(t *testing.T) {
	for _, family := range []string{"steep corner", levelSides} {
		trials, err := lowOrderTrials(t.Context(), Sample{Count: 3, Families: []string{family}})
		if err != nil || len(trials) == 0 || slices.ContainsFunc(trials, func(t trial) bool { return t.failure != "" }) {
			t.Errorf("%s: got %q, %v", family, trials, err)
		}
	}
}

// The monotone scheme is no more accurate on this problem.
func TestSingularSidesAreNamedWithoutACommand(t *testing.T) {
	p := (Sample{First: 2, Count: 1, Families: []string{"steep sides"}}).cases(singularFamilies...)[0].withExact()
	p.cells = []int{8, 16, 32, 64}
	s, err := p.solveSeries(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if failure, err := s.tryMonotone(t.Context()); failure == "" || err != nil {
		t.Errorf("it counts as cured: %v", err)
	}
	for _, report := range []solvedSeries{s, s.withoutExact()} {
		list, err := report.advised(t.Context())
		named := slices.ContainsFunc(list, func(a advice.Advice) bool { return a.Reason == solver.Reason("low_order") })
		if err != nil || !named || slices.ContainsFunc(list, sendsToMonotone) {
			t.Errorf("got %v, %v", list, err)
		}
	}
}
