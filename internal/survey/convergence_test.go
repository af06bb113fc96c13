package survey

import (
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver"
)

func TestAutoConvergesOnASample(t *testing.T) {
	rates, err := Convergence(t.Context(), Sample{Count: 4})
	if err != nil {
		t.Fatal(err)
	}
	for _, rate := range rates {
		if rate.Trials != 4 || rate.Failures != nil {
			t.Errorf("%s, in %d trials: %q", rate.Name, rate.Trials, rate.Failures)
		}
	}
}

// The families are only as good as their f, so it is checked by differences of the withheld solution.
func TestFIsTheDeterminantOfTheTruth(t *testing.T) {
	for _, family := range slices.Concat(Families, singularFamilies) {
		for seed := range 20 {
			c := family.Case(seed)
			const h = 1e-4
			at := c.unscaled(c.Probe[0], c.Probe[1], c.Probe[2])
			var byDifferences jet
			for a := range c.Dim {
				for b := range c.Dim {
					value := func(alongA, alongB float64) float64 {
						p := at
						p[a] += alongA
						p[b] += alongB
						return c.solution(p).value
					}
					byDifferences.hessian[a][b] = (value(h, h) - value(h, -h) - value(-h, h) + value(-h, -h)) / (4 * h * h)
				}
			}
			if got, want := c.solution(at).determinant(c.Dim), byDifferences.determinant(c.Dim); math.Abs(got-want) > 1e-3*(want+1e-2) {
				t.Errorf("%v: f is %g, and %g by differences", c, got, want)
			}
		}
	}
}

func TestErrorSeesAWrongSolution(t *testing.T) {
	c := Families[0].Case(1)
	r, err := solver.Solve(t.Context(), c.Problem, solver.Settings{N: 12, Method: solver.Auto, Branch: solver.Concave})
	if err != nil || c.Error(r.U) < wrongSolution {
		t.Errorf("the concave solution is %g from the convex one: %v", c.Error(r.U), err)
	}
}
