package plot

import (
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
)

func TestWithoutASavedSolutionTheWayToOneIsGiven(t *testing.T) {
	s := studytest.Invent(t, studytest.TransportSweep("auto"), 0, studytest.WithDistance)
	if hint, err := Hint(t.Context(), s); err != nil || !strings.Contains(hint, "save_solution: true") {
		t.Errorf("the hint is %q (%v)", hint, err)
	}
	if _, err := OfJob(t.Context(), s, s.Jobs[0].ID, "grid"); err == nil || !strings.Contains(err.Error(), "save_solution: true") {
		t.Errorf("got %v", err)
	}
	s = studytest.Invent(t, "params: {n: 10}", 0, studytest.Unchanged)
	if hint, err := Hint(t.Context(), s); err != nil || hint != "" {
		t.Errorf("without transport the hint is %q (%v)", hint, err)
	}
}
