package solver

import (
	"errors"
	"testing"
)

func TestAStoppedSolveHasTheFiguresOfItsLastIterate(t *testing.T) {
	const steps = 2
	p := TransportFuncs{Source: func(x, y float64) float64 { return 1 + 3*x*y }, Target: func(x, _ float64) float64 { return 1 + x }}
	for _, scheme := range TransportSchemes() {
		want, err := Solve(t.Context(), p, Settings{N: 15, Scheme: scheme, MaxIterations: steps})
		if err != nil || want.Status != MaxIterations {
			t.Fatalf("%s: the status is %q, and the error %v", scheme, want.Status, err)
		}
		taken := 0
		o := Options{OnStep: func(iteration int, _ Step) { taken = iteration }, Stop: func() bool { return taken == steps }}
		got, err := SolveWith(t.Context(), p, Settings{N: 15, Scheme: scheme}, o)
		if !errors.Is(err, ErrStopped) || got.Status != "" || got.Iterations != steps || got.Wasserstein != want.Wasserstein {
			t.Errorf("%s: got %+v and %v, want the distance %v", scheme, got, err, want.Wasserstein)
		}
	}
}
