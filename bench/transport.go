package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/masweep/masweep/bench/internal/cases"
	"github.com/masweep/masweep/solver"
)

// The test of Benamou, Froese and Oberman has u = (x²+y²)/2 + 4·q(x)·q(y). These are q, q′ and q″.
const (
	q0 = "((-z^2/(8*pi) + 1/(256*pi^3) + 1/(32*pi))*cos(8*pi*z) + z*sin(8*pi*z)/(32*pi^2))"
	q1 = "((z^2 - 1/4)*sin(8*pi*z))"
	q2 = "(2*z*sin(8*pi*z) + 8*pi*(z^2 - 1/4)*cos(8*pi*z))"
)

// product returns the formula 4·f(x)·g(y), for two formulas in z.
func product(f, g string) string {
	return "4*" + strings.ReplaceAll(f, "z", "x") + "*" + strings.ReplaceAll(g, "z", "y")
}

// The sources.
var (
	published   = fmt.Sprintf("(1 + %s)*(1 + %s) - (%s)^2", product(q2, q0), product(q0, q2), product(q1, q1))
	chequers    = "1 + 99*mod(min(floor(8*x), 3) + min(floor(8*y), 3) + 8, 2)"
	diskOfLight = "x^2 + y^2 < 0.3^2"
)

// publishedMapError returns the largest distance between the map and that test's ∇u.
func publishedMapError(mapX, mapY solver.Field) (largest float64) {
	z, q, slope := make([]float64, mapX.N+2), make([]float64, mapX.N+2), make([]float64, mapX.N+2)
	for j := range z {
		const pi = math.Pi
		t := float64(j)/float64(mapX.N+1) - 0.5
		sin, cos := math.Sincos(8 * pi * t)
		z[j] = t
		q[j] = (-t*t/(8*pi)+1/(256*pi*pi*pi)+1/(32*pi))*cos + t*sin/(32*pi*pi)
		slope[j] = (t*t - 0.25) * sin
	}
	for k, y := range z {
		for j, x := range z {
			largest = max(largest, math.Hypot(mapX.At(j, k)-x-4*slope[j]*q[k], mapY.At(j, k)-y-4*q[j]*slope[k]))
		}
	}
	return largest
}

// transport times three sources on (-½, ½)², each carried to a uniform target.
func (b *runner) transport() {
	b.timeInY([]work{
		{"auto, the published transport test, 1024 cells", 0.4, func() solve {
			s, p, u := b.carry(published, 1024)
			if b.err == nil {
				const tolerance = 1e-6
				s.Error = publishedMapError(solver.Map(p, u))
				if !(s.Error < tolerance) {
					b.err = fmt.Errorf("the map of the published transport test should be within %g, but its error is %g", tolerance, s.Error)
				}
			}
			return s
		}},
		{"auto, a chequered source of contrast 100, 512 cells", 4, func() solve {
			s, _, _ := b.carry(chequers, 512)
			return s
		}},
		{"auto, a disk of light on black, 512 cells", 20, func() solve {
			s, _, _ := b.carry(diskOfLight, 512)
			return s
		}},
	})
}

func (b *runner) carry(source string, cells int) (solve, solver.Problem, solver.Field) {
	f := solver.Formulas{Domain: solver.Domain{X0: -0.5, X1: 0.5, Y0: -0.5, Y1: 0.5}, Source: source, Target: "1"}
	return b.solveHere(f, solver.Settings{N: cells - 1, Method: solver.Auto})
}

// solveHere solves a problem of transport, which must converge. It does so in this process, where the map can be checked.
func (b *runner) solveHere(f solver.Formulas, settings solver.Settings) (s solve, p solver.Problem, u solver.Field) {
	if b.err != nil {
		return s, p, u
	}
	p, b.err = cases.Compile(f)
	if b.err != nil {
		return s, p, u
	}
	began := time.Now()
	r, err := solver.Solve(context.Background(), p, settings)
	b.err = err
	if err == nil && r.Status != solver.Converged {
		b.err = fmt.Errorf("transport from %q to %q ends as %s: %s", f.Source, f.Target, r.Status, r.Message)
	}
	return solve{Iterations: r.Iterations, Seconds: time.Since(began).Seconds()}, p, r.U
}
