package coordinator

import (
	"testing"

	"github.com/masweep/masweep/internal/cluster/bus"
)

func TestProgressNamesWhatItMeasures(t *testing.T) {
	for misplaced, want := range map[bool]string{false: "update norm", true: "misplaced mass"} {
		s := Solve{SolveProgress: bus.SolveProgress{N: 7, Iteration: 2, UpdateNorm: 0.5, Misplaced: misplaced}}
		if got := s.Progress(); got != "n = 7, 0s, iteration 2, "+want+" 5.00e-01" {
			t.Errorf("got %q", got)
		}
	}
}
