package survey

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/results/advice"
	"github.com/masweep/masweep/solver"
)

// A planeProblem is one on which a report may find a low order. Its exact solution is given if it is known.
type planeProblem struct {
	solver.Funcs
	name  string
	cells []int
}

// plane takes doubled or uneven meshes for a problem.
func (d draw) plane(name string, p solver.Funcs, mostCells int) planeProblem {
	const fewestCells = 8
	return planeProblem{p, name, d.meshSeries(fewestCells, mostCells)[d.IntN(nearlyEqual)]}
}

// withExact returns a case in two dimensions.
func (c Case) withExact() planeProblem {
	p := c.Problem.(solver.Funcs)
	p.Exact = p.Boundary
	return draw{Rand: c.Random("meshes")}.plane(c.String(), p, 80)
}

const levelSides = "level sides"

// withLevelSides draws a smooth f on a rectangle or a polygon, with boundary values that are affine or, in one case of
// three, have a kink. The solution is singular at the corners, and no formula gives it.
func withLevelSides(seed int) planeProblem {
	d := draw{Rand: Case{Family: Family{Name: levelSides}, Seed: seed}.Random("problem"), dim: 2}
	growth, tilt, across, kink := d.near(1), d.near(1), d.frame()[0], 0.0
	if d.IntN(3) == 0 {
		kink = d.spread(0.1, 2)
	}
	k := sketch{
		f:        func(p Point) float64 { return math.Exp(growth.dot(p)) },
		boundary: func(p Point) float64 { return tilt.dot(p) + kink*math.Abs(across.dot(p)) },
		inside:   d.domain([]Shape{Box, Box, Polytope}[d.IntN(3)]),
	}
	p := k.problem(d.dim, 1, 1, 1).(solver.Funcs)
	if k.inside == nil {
		p.Y1 = d.between(-0.5, 1)
	}
	return d.plane(fmt.Sprint(levelSides, " ", seed), p, 56)
}

func (p planeProblem) solve(ctx context.Context, scheme solver.Scheme, cells int) (solver.Result, error) {
	return solver.Solve(ctx, p.Funcs, solver.Settings{N: cells - 1, Scheme: scheme, Method: solver.Auto, Threads: 1})
}

func (p planeProblem) solveSeries(ctx context.Context) (solvedSeries, error) {
	s := solvedSeries{planeProblem: p}
	for _, cells := range p.cells {
		r, err := p.solve(ctx, solver.Centred, cells)
		if err != nil {
			return s, err
		}
		s.results = append(s.results, r)
	}
	return s, nil
}

// followLowOrder returns a trial for each report that sends the problem to the monotone scheme: that with its exact solution,
// and that without.
func (p planeProblem) followLowOrder(ctx context.Context) (trials []trial, err error) {
	s, err := p.solveSeries(ctx)
	if err != nil {
		return nil, err
	}
	reports := []solvedSeries{s.withoutExact(), s}
	if p.Exact == nil {
		reports = reports[:1]
	}
	for i, report := range reports {
		list, err := report.advised(ctx)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(list, sendsToMonotone) {
			continue
		}
		failure, err := s.tryMonotone(ctx)
		if err != nil {
			return nil, err
		}
		trials = append(trials, trial{"low_order is cured: scheme monotone, " + []string{"without", "with"}[i] + " exact", failure})
	}
	return trials, nil
}

func sendsToMonotone(a advice.Advice) bool {
	return slices.Contains(a.Rerun, "scheme="+string(solver.Monotone))
}

// tryMonotone says what went wrong, unless that scheme converges on the finest mesh and halves the largest error.
// Without an exact solution, the truth is its result on a mesh four times as fine. An order of 1 then leaves it a real gain.
func (s solvedSeries) tryMonotone(ctx context.Context) (failure string, err error) {
	const leastGain, finer = 2, 4
	cells, before := s.cells[len(s.cells)-1], s.results[len(s.cells)-1]
	after, err := s.solve(ctx, solver.Monotone, cells)
	if err != nil {
		return "", err
	}
	was, is := before.ErrorMax, after.ErrorMax
	if s.Exact == nil {
		truth, err := s.solve(ctx, solver.Monotone, finer*cells)
		if err != nil {
			return "", err
		}
		if truth.Status != solver.Converged {
			return fmt.Sprintf("%s, %d cells: %s", s.name, finer*cells, truth.Status), nil
		}
		was, is = distance(before.U, truth.U, finer), distance(after.U, truth.U, finer)
	}
	if after.Status == solver.Converged && leastGain*is <= was {
		return "", nil
	}
	return fmt.Sprintf("%s, %d cells: an error of %.2g leads to %s %v with %.2g", s.name, s.cells, was, after.Status, after.Reasons, is), nil
}

// distance returns the largest between a plane field and one with a multiple of its cells, at the nodes in the domain.
func distance(coarse, fine solver.Field, multiple int) (largest float64) {
	for row := range coarse.Rows() {
		for j, value := range coarse.Row(row) {
			if off := math.Abs(value - fine.Row(multiple * row)[multiple*j]); off > largest {
				largest = off
			}
		}
	}
	return largest
}

// lowOrderTrials follows the hint wherever it is given, on the plane problems of the sample.
func lowOrderTrials(ctx context.Context, sample Sample) ([]trial, error) {
	var problems []planeProblem
	for _, c := range sample.cases(slices.Concat(Families, singularFamilies)...) {
		if c.Dim == 2 {
			problems = append(problems, c.withExact())
		}
	}
	for _, seed := range sample.seeds(levelSides, planar) {
		problems = append(problems, withLevelSides(seed))
	}
	trials, err := each(ctx, problems, func(p planeProblem) ([]trial, error) {
		trials, err := p.followLowOrder(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		return trials, nil
	})
	return slices.Concat(trials...), err
}
