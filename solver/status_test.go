package solver

import (
	"errors"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver/internal/nonlinear"
)

func TestStatuses(t *testing.T) {
	dome := func(x, y float64) float64 { return -(x*x + y*y) / 2 }
	plane := func(x, y float64) float64 { return 3 + x - 2*y }
	for _, c := range []struct {
		name    string
		p       Problem
		s       Settings
		want    Status
		message string
		within  int
	}{
		{"smooth", gaussian, Settings{N: 30}, Converged, "", 21},
		{"slow", gaussian, Settings{N: 10, Eta: 100, Tol: 1e-15, MaxIterations: 9000}, Converged, "", 9000},
		{"zero", Funcs{F: constant(0), Exact: constant(0)}, Settings{N: 30}, Converged, "no order", 1},
		{"plane", Funcs{F: constant(0), Exact: plane}, Settings{N: 200}, Converged, "no order", 5},
		{"degenerate", Flat(), Settings{N: 40, Tol: 1e-6}, Converged, "with method auto", 1500},
		{"limit", gaussian, Settings{N: 30, MaxIterations: 5}, MaxIterations, "raise max_iterations", 5},
		{"cycle", gaussian, Settings{N: 30, Method: Guarded, Eta: 0.4}, MaxIterations, "little progress", 1500},
		{"aliased", gaussian, Settings{N: 10, Method: Local, Linear: Green, GreenM: 50}, Diverged, "green_m no larger than n", 1500},
		{"floor", gaussian, Settings{N: 50, Tol: 1e-20}, Stagnated, "raise tol", 200},
		{"large floor", Funcs{F: constant(1e16), Exact: func(x, y float64) float64 { return -1e8 * dome(x, y) }},
			Settings{N: 50, Tol: 1e-12}, Stagnated, "raise tol", 200},
		{"concave root", Funcs{F: constant(1), Exact: dome}, Settings{N: 30, Guess: ConvexGuess}, WrongBranch, "not the convex", 1},
		{"saddle", gaussian, Settings{N: 50, Guess: SaddleGuess, GuessC: 10}, Diverged, "try method auto", 100},
		{"small eta", gaussian, Settings{N: 50, LambdaMax: 0.01}, Diverged, "try method auto", 20},
		{"no curvature", Funcs{F: constant(1), Exact: constant(0)}, Settings{N: 9, Guess: ConvexGuess}, Diverged, "zero at every node", 1},
		{"negative f", Oscillating(1, 0.5, 0.5, 12, 1e-3), Settings{N: 100, Guess: ConvexGuess, GuessC: 5}, Diverged, "f falls to -1.8", 300},
	} {
		r := mustSolve(t, c.p, c.s)
		if r.Status != c.want || r.Iterations > c.within || !strings.Contains(r.Message, c.message) || (r.Message == "") != (c.message == "") {
			t.Errorf("%s: %s after %d iterations (%q), want %s within %d (%q)",
				c.name, r.Status, r.Iterations, r.Message, c.want, c.within, c.message)
		}
	}
}

type brokenMethod struct{}

func (brokenMethod) Step() (nonlinear.Step, error) {
	return nonlinear.Step{}, errors.New("a pivot is zero")
}

func TestLinearFailure(t *testing.T) {
	v, _ := newTestSolve(t, gaussian, Settings{N: 5}.WithDefaults())
	r, err := v.run(brokenMethod{})
	if err != nil || r.Status != LinearFailure || r.Iterations != 0 || !strings.Contains(r.Message, "a pivot is zero") {
		t.Errorf("%s after %d iterations: %q, %v", r.Status, r.Iterations, r.Message, err)
	}
}
