package nonlinear

import (
	"math"
	"testing"
)

func TestStopRuleWaitsForRealProgress(t *testing.T) {
	for name, norm := range map[string]func(i float64) float64{
		"slow decay at the floor": func(i float64) float64 { return 1e-16 * math.Pow(0.9999, i) },
		"plateau above the floor": func(float64) float64 { return 1e-13 },
		"transient growth":        func(i float64) float64 { return 1e-9 * math.Pow(2, min(i, 40)) / (1 + i*i) },
	} {
		m := newStopRule(Limits{Tol: 1e-30, MaxIterations: 500}, func() float64 { return 1 })
		status := Status("")
		for i := 0.0; status == ""; i++ {
			status = m.judge(norm(i), false)
		}
		if status != MaxIterations {
			t.Errorf("%s: %s", name, status)
		}
	}
}
