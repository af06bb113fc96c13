package report

import (
	"slices"
	"testing"
)

func TestSolverAxesAreParameters(t *testing.T) {
	for _, name := range solverAxes {
		if !slices.Contains(seriesColumns, name) {
			t.Errorf("solverAxes names %s, which is no parameter", name)
		}
	}
}
