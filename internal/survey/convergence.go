package survey

import (
	"context"
	"fmt"

	"github.com/masweep/masweep/solver"
)

// wrongSolution is the error, relative to the solution's range, from which a root is not taken for the solution.
const wrongSolution = 0.25

// Settings returns those of auto on a random mesh. One case in three in two dimensions takes the monotone scheme.
func (c Case) Settings() solver.Settings {
	d := draw{Rand: c.Random("mesh")}
	s := solver.Settings{N: int(d.spread(9, 140)), Method: solver.Auto, Threads: 1}
	switch {
	case c.Dim == 3:
		s.N = int(d.spread(9, 24))
	case d.IntN(3) == 0:
		s.N, s.Scheme, s.StencilWidth = int(d.spread(9, 80)), solver.Monotone, 1+d.IntN(4)
	}
	return s
}

// Convergence returns, for each family, how often auto converges to the solution.
func Convergence(ctx context.Context, sample Sample) (rates []Rate, err error) {
	for _, family := range Families {
		failures, err := each(ctx, sample.cases(family), func(c Case) (string, error) { return c.converge(ctx) })
		if err != nil {
			return nil, err
		}
		rate := Rate{Name: "auto converges: " + family.Name}
		for _, failure := range failures {
			rate.Count(failure == "", "%s", failure)
		}
		rates = append(rates, rate)
	}
	return rates, nil
}

// converge says what went wrong, if anything did.
func (c Case) converge(ctx context.Context) (failure string, err error) {
	s := c.Settings()
	r, err := solver.Solve(ctx, c.Problem, s)
	if err != nil {
		return "", fmt.Errorf("%v: %w", c, err)
	}
	if off := c.Error(r.U); r.Status != solver.Converged || !(off < wrongSolution) {
		return fmt.Sprintf("%v, n = %d %s: %s after %d steps, %.2g from the solution: %s",
			c, s.N, s.Scheme, r.Status, r.Iterations, off, r.Message), nil
	}
	return "", nil
}
