package auto

import (
	"errors"
	"testing"

	"github.com/masweep/masweep/solver/internal/nonlinear"
)

// geometric is a method whose updates change at a fixed rate.
type geometric struct{ update, rate float64 }

func (m *geometric) Step() (nonlinear.Step, error) {
	m.update *= m.rate
	return nonlinear.Step{UpdateNorm: m.update}, nil
}

func TestForecastEndsOnlyAHopelessTrial(t *testing.T) {
	for _, c := range []struct {
		name     string
		method   geometric
		hopeless bool
	}{
		{"slow", geometric{1, 0.95}, true},
		{"just fast enough", geometric{1, 0.87}, false},
		{"growing, which may be divergence", geometric{1, 1.01}, false},
		{"near rounding", geometric{1e-11, 0.999}, false},
	} {
		m := forecast{Method: &c.method, limits: nonlinear.Limits{Tol: 1e-12, MaxIterations: trialSteps}}
		var err error
		for step := 0; step < trialSteps && err == nil; step++ {
			_, err = m.Step()
		}
		if errors.Is(err, errHopeless) != c.hopeless {
			t.Errorf("%s: the error is %v", c.name, err)
		}
	}
}
