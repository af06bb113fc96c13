package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/masweep/masweep/solver"
)

func ExampleSolve() {
	r, err := solver.Solve(context.Background(), solver.Gaussian(1, 0.5, 0.5), solver.Settings{N: 100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s in %d iterations, with error %.2e\n", r.Status, r.Iterations, r.ErrorMax)
	// Output: converged in 22 iterations, with error 3.23e-06
}

func ExampleFuncs() {
	bowl := solver.Funcs{
		Domain:   solver.Domain{X0: -1, X1: 1, Y0: 0, Y1: 1},
		F:        func(_, _ float64) float64 { return 8 },
		Boundary: func(x, y float64) float64 { return x*x + 2*y*y },
	}
	r, err := solver.Solve(context.Background(), bowl, solver.Settings{N: 63})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: u(0, 0.5) = %.6f\n", r.Status, r.U.At(32, 32))
	// Output: converged: u(0, 0.5) = 0.500000
}
