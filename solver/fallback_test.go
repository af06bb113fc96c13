package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var square2 = Domain{-1, 1, -1, 1}

func TestAutoFallsBackByItself(t *testing.T) {
	const tetrahedron = "x+y+z<0.9 && x-y-z<0.8 && y-x-z<0.7 && z-x-y<0.85"
	dome := Formulas{F: "0.95*(1+ux^2+uy^2)^2", Exact: "sqrt(0.05/0.95)-sqrt(1/0.95-x^2-y^2)", Inside: "x^2+y^2<1"}
	steep := Formulas{F: "9*((1+ux^2+uy^2)/(1+81*x^2+y^2))^2", Exact: "(9*x^2+y^2)/2"}
	pinched := Formulas{Exact: "log(1+exp(8*x)+exp(8*y)+exp(8*z))", Z0: -1, Z1: 1, Inside: tetrahedron}
	for name, c := range map[string]struct {
		f       Formulas
		s       Settings
		within  float64
		guarded bool
	}{
		"Local diverges":             {steep, Settings{N: 31}, 1e-10, false},
		"so does the trial":          {steep, Settings{N: 140}, 1e-10, false},
		"a cap with no root":         {dome, Settings{N: 31}, 0.02, true},
		"a cap on a finer mesh":      {dome, Settings{N: 63}, 0.02, false},
		"pinched nodes":              {pinched, Settings{N: 15}, 0.03, true},
		"multigrid fails on a ridge": {Formulas{Exact: "abs(x)"}, Settings{N: 96, Scheme: Monotone}, 1e-10, false},
	} {
		c.f.Domain, c.s.Method, c.s.Threads = square2, Auto, 1
		r := mustSolve(t, compiled(t, c.f), c.s)
		guarded := len(r.Reasons) > 0 && r.Reasons[0] == ReasonGuardedBoundary
		if r.Status != Converged || r.ErrorMax > c.within || guarded != c.guarded {
			t.Errorf("%s: %s with an error of %g: %s", name, r.Status, r.ErrorMax, r.Message)
		}
	}
}

func TestAutoOnAKinkInAThinBox(t *testing.T) {
	kink := Formulas{Domain: Domain{-0.1, 0.1, -1, 1}, F: "0", Boundary: "abs(x+0.03*y)"}
	converged(t, compiled(t, kink), Settings{N: 127, Method: Auto})
}

func TestAutoFindsTheConvexEnvelopeOnPolygons(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 1))
	plane := func(angle, offset float64) string {
		sin, cos := math.Sincos(angle + 0.4*random.NormFloat64())
		return fmt.Sprintf("(%.3f*x + %.3f*y - %.3f)", cos, sin, offset*(1+0.2*random.Float64()))
	}
	for range 6 {
		f := Formulas{Domain: square2, F: "0", Boundary: fmt.Sprintf("max(%s, %s, %s)", plane(0, 0.1), plane(2.1, 0.1), plane(4.2, 0.1))}
		f.Inside = fmt.Sprintf("max(%s, %s, %s, %s, abs(x)-1, abs(y)-1) < 0", plane(1, 0.6), plane(2.5, 0.6), plane(4, 0.6), plane(5.6, 0.6))
		if r := mustSolve(t, compiled(t, f), Settings{N: 60 + random.IntN(25), Method: Auto, Threads: 1}); r.Status != Converged {
			t.Errorf("%v: %s", f, r.Message)
		}
	}
}

func TestAutoSaysWhereItLostTheRoot(t *testing.T) {
	tooCurved := Formulas{Domain: square2, F: "2*(1+ux^2+uy^2)^2", Boundary: "0", Inside: "x^2+y^2<1"}
	r := mustSolve(t, compiled(t, tooCurved), Settings{N: 19, Method: Auto})
	if r.Status != Diverged || r.Iterations > 400 || !strings.Contains(r.Message, "continuation in f lost the root") {
		t.Errorf("%s after %d iterations: %s", r.Status, r.Iterations, r.Message)
	}
}
