package survey

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

// A refinement is one problem, solved on several series of meshes.
type refinement struct {
	Name   string
	Known  study.Data // as the formulas of the problem would show, but a jump in f is left to be measured
	Truth  []float64  // of each of the study's quantities; NaN if it is not known
	Series []study.Series
}

// nearlyEqual is the place of that series among those of meshSeries.
const nearlyEqual = 2

// meshSeries returns the cells of three series as users choose them: doubled, uneven and nearly equal.
func (d draw) meshSeries(fewest, most int) [][]int {
	const longest = 6
	var doubled, uneven []int
	for cells := fewest + d.IntN(min(most/4, 2*fewest)-fewest+1); cells <= most; cells *= 2 {
		doubled = append(doubled, cells)
	}
	for len(uneven) < 3 {
		uneven = nil
		for cells := fewest + d.IntN(fewest); cells <= most && len(uneven) < longest; {
			uneven = append(uneven, cells)
			cells = int(math.Ceil(float64(cells) * d.spread(1.2, 2)))
		}
	}
	first, step := fewest+d.IntN(most/4), 1+d.IntN(2)
	return [][]int{doubled, uneven, {first, first + step, first + 2*step, first + 3*step}}
}

// solve adds a series for each list of cells. A series ends before a mesh that does not converge, or that carries a warning.
func (r *refinement) solve(ctx context.Context, p solver.Problem, s solver.Settings, outputs []solver.Output, lists [][]int) error {
	const mostIterations = 200 // to spare the time of problems that stall
	s.Method, s.Threads, s.MaxIterations = solver.Auto, 1, mostIterations
	s.Tol = solver.DefaultTol(p)
	if s.Scheme == solver.Laguerre {
		s.Tol = solver.Settings{Scheme: solver.Laguerre}.WithDefaults().Tol
	}
	lo, hi := solver.Bounds(p, s)
	side := 0.0
	for axis := range lo {
		side = max(side, hi[axis]-lo[axis])
	}
	for _, list := range lists {
		series := study.Series{Data: r.Known, Scheme: s.Scheme, Dim: len(lo), Side: side, Tol: s.Tol}
		for _, cells := range list {
			s.N = cells - 1
			result, err := solver.SolveWith(ctx, p, s, solver.Options{Outputs: outputs})
			if err != nil {
				return fmt.Errorf("%s: %w", r.Name, err)
			}
			if result.Status != solver.Converged || slices.ContainsFunc(result.Reasons, isWarning) {
				break
			}
			values := append([]float64{result.UMean, result.Wasserstein}, result.Outputs...)
			mesh := study.Mesh{Cells: cells, UMin: result.UMin, FMin: result.FMin, FRoughness: result.FRoughness, Values: values}
			series.Meshes = append(series.Meshes, mesh)
		}
		r.Series = append(r.Series, series)
	}
	return nil
}

func isWarning(reason solver.Reason) bool { return len(study.Warnings(string(reason))) > 0 }

// refine follows the mean, a value, a slope and a curvature at the probe, and two integrals, each in units of its own.
func (c Case) refine(ctx context.Context) (refinement, error) {
	d := draw{Rand: c.Random("series")}
	volume, ofU, ofSlope := c.integrals()
	j, at := c.derivatives(c.Probe), c.Probe[:c.Dim]
	r := refinement{Name: c.String(), Truth: []float64{ofU / volume, math.NaN()}}
	r.Known.Cut = c.Shape.Curved()
	var outputs []solver.Output
	for _, o := range []struct {
		text  string
		at    []float64
		truth float64
	}{
		{"u", at, j.value}, {"ux", at, j.gradient[0]}, {"uxx+uyy", at, j.hessian[0][0] + j.hessian[1][1]},
		{"u", nil, ofU}, {"ux^2+uy^2", nil, ofSlope},
	} {
		quantity, err := solver.CompileQuantity("unit*(" + o.text + ")")
		if err != nil {
			return r, err
		}
		unit := d.spread(1e-9, 1e9)
		outputs = append(outputs, solver.Output{Quantity: quantity, Constants: []float64{unit}, At: o.at})
		r.Truth = append(r.Truth, unit*o.truth)
	}
	lists := d.meshSeries(10, 128)
	if c.Dim == 3 {
		lists = d.meshSeries(8, 36)
	}
	err := r.solve(ctx, c.Problem, solver.Settings{}, outputs, lists)
	return r, err
}

// A transportFamily moves a product of two random densities on a square to the uniform one.
type transportFamily struct {
	name      string
	scheme    solver.Scheme
	mostCells int
	density   func(draw) (formula string, value func(float64) float64) // on [0, 1]; the formula has %[1]s for the variable
}

var transportFamilies = []transportFamily{
	{"smooth transport", solver.Transport, 96, draw.wave},
	{"transport of pixels", solver.Laguerre, 56, draw.pixels},
}

func (d draw) wave() (formula string, value func(float64) float64) {
	height, frequency, phase := d.between(0.1, 0.6), d.between(1, 7), d.between(0, 2*math.Pi)
	formula = fmt.Sprintf("(1 + %v*sin(%v*%%[1]s + %v))", height, frequency, phase)
	return formula, func(t float64) float64 { return 1 + height*math.Sin(frequency*t+phase) }
}

// pixels is constant between random places.
func (d draw) pixels() (formula string, value func(float64) float64) {
	edges, levels := make([]float64, 1+d.IntN(12)), []float64{d.spread(0.1, 1)}
	for i := range edges {
		edges[i] = d.between(0.05, 0.95)
	}
	slices.Sort(edges)
	formula = fmt.Sprint(levels[0])
	for i, edge := range edges {
		levels = append(levels, d.spread(0.1, 1))
		formula = fmt.Sprintf("(%%[1]s > %v ? %v : %s)", edge, levels[i+1], formula)
	}
	return formula, func(t float64) float64 {
		i, _ := slices.BinarySearch(edges, t)
		return levels[i]
	}
}

// squaredDistance returns that from a density on [0, 1] to the uniform one. The map is the density's distribution function.
func squaredDistance(density func(float64) float64) (sum float64) {
	const steps = 1 << 19
	masses, total := make([]float64, steps), 0.0
	for i := range masses {
		masses[i] = density((float64(i) + 0.5) / steps)
		total += masses[i]
	}
	before := 0.0
	for i, mass := range masses {
		moved := (before+mass/2)/total - (float64(i)+0.5)/steps
		sum += moved * moved * mass / total
		before += mass
	}
	return sum
}

// refine follows the distance. One case in three is in odd units.
func (f transportFamily) refine(ctx context.Context, seed int) (refinement, error) {
	d := draw{Rand: Case{Family: Family{Name: f.name}, Seed: seed}.Random("problem")}
	side := 1.0
	if d.IntN(3) == 0 {
		side = d.spread(1e-3, 1e3)
	}
	alongX, densityX := f.density(d)
	alongY, densityY := f.density(d)
	distance := side * math.Sqrt(squaredDistance(densityX)+squaredDistance(densityY))
	r := refinement{Name: fmt.Sprint(f.name, " ", seed), Truth: []float64{math.NaN(), distance}}
	square := solver.Domain{X1: side, Y1: side}
	source := fmt.Sprintf(alongX, fmt.Sprint("x/", side)) + "*" + fmt.Sprintf(alongY, fmt.Sprint("y/", side))
	r.Known.Jumps = study.MayJump(source)
	family, err := solver.Formulas{Domain: square, TargetDomain: square, Source: source, Target: "1"}.Compile()
	if err != nil {
		return r, err
	}
	err = r.solve(ctx, family.Problem(), solver.Settings{Scheme: f.scheme}, nil, d.meshSeries(10, f.mostCells))
	return r, err
}
