package assembled

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/linear"
	"github.com/masweep/masweep/solver/internal/linear/direct"
	"github.com/masweep/masweep/solver/internal/linear/iterative"
	"github.com/masweep/masweep/solver/internal/linear/sparse"
	"github.com/masweep/masweep/solver/internal/team"
)

func iteration(m iterative.Method, p iterative.Preconditioner) linear.Options {
	return linear.Options{Kind: linear.Iterative, Iteration: iterative.Options{Method: m, Preconditioner: p, Tol: 1e-10}}
}

var choices = map[string]linear.Options{
	"direct":    {Kind: linear.Direct},
	"cg":        iteration(iterative.CG, iterative.None),
	"pcg-ilu":   iteration(iterative.CG, iterative.ILU),
	"pcg-amg":   iteration(iterative.CG, iterative.AMG),
	"amg":       iteration(iterative.Stationary, iterative.AMG),
	"gmres-ilu": iteration(iterative.GMRES, iterative.ILU),
	"gmres-amg": iteration(iterative.GMRES, iterative.AMG),
}

// A term is a weighted second difference along a lattice vector.
type term struct {
	along  direct.Point
	weight float64
}

// An example is an operator on a box or a ball, with Shortley and Weller's rows.
type example struct {
	name    string
	dim, n  int
	stencil linear.Stencil
	round   bool
	terms   func(p direct.Point) []term
}

func axes(dim int) func(direct.Point) []term {
	all := []term{{direct.Point{1, 0, 0}, 1}, {direct.Point{0, 1, 0}, 1}, {direct.Point{0, 0, 1}, 1}}
	return func(direct.Point) []term { return all[:dim] }
}

func mixed(dim int) func(direct.Point) []term {
	diagonals := [][2]direct.Point{{{1, 1, 0}, {1, -1, 0}}, {{1, 0, 1}, {1, 0, -1}}, {{0, 1, 1}, {0, 1, -1}}}
	if dim == 2 {
		diagonals = diagonals[:1]
	}
	return func(p direct.Point) []term {
		terms := slices.Clone(axes(dim)(p))
		for i, pair := range diagonals {
			weight := 0.2 * math.Sin(0.1*float64(p[i]+p[1])+0.5)
			terms = append(terms, term{pair[0], weight}, term{pair[1], -weight})
		}
		return terms
	}
}

// wide changes its superbase from patch to patch, and has patches with one direction only.
func wide(p direct.Point) []term {
	switch (p[0]/13 + 2*(p[1]/11)) % 4 {
	case 0:
		return []term{{direct.Point{1, 0}, 1}, {direct.Point{0, 1}, 0.5}, {direct.Point{1, 1}, 0.1}}
	case 1:
		return []term{{direct.Point{1, 0}, 0.1}, {direct.Point{1, 1}, 0.3}, {direct.Point{2, 1}, 0.2}}
	case 2:
		return []term{{direct.Point{0, 1}, 0.2}, {direct.Point{-1, 1}, 0.1}, {direct.Point{-1, 2}, 0.2}}
	}
	return []term{{direct.Point{1, -1}, 1}}
}

var examples = []example{
	{"box", 3, 20, linear.Axes, false, axes(3)},
	{"ball", 3, 25, linear.Axes, true, axes(3)},
	{"box, 19 points", 3, 18, linear.Centred, false, mixed(3)},
	{"ball, 19 points", 3, 21, linear.Centred, true, mixed(3)},
	{"disk", 2, 101, linear.Axes, true, axes(2)},
	{"disk, 9 points", 2, 81, linear.Centred, true, mixed(2)},
	{"wide", 2, 80, linear.Wide, false, wide},
	{"wide on a disk", 2, 81, linear.Wide, true, wide},
	{"one node", 3, 1, linear.Axes, true, axes(3)},
}

// arm returns how many times v leads from p to the boundary of a ball that some nodes all but touch.
func (e example) arm(p, v direct.Point) float64 {
	centre, radius := float64(e.n+1)/2, float64(e.n-1)/2+1e-6
	a, b, c := 0.0, 0.0, -radius*radius
	for axis := range e.dim {
		x, d := float64(p[axis])-centre, float64(v[axis])
		a, b, c = a+d*d, b+x*d, c+x*x
	}
	if c >= 0 {
		return 0
	}
	return (math.Sqrt(b*b-a*c) - b) / a
}

// matrix returns the unknowns and their rows.
func (e example) matrix() (points []direct.Point, rows []sparse.Sum) {
	numbers := map[direct.Point]int32{}
	for i := range int(math.Pow(float64(e.n), float64(e.dim))) {
		p := direct.Point{int32(i%e.n + 1), int32(i/e.n%e.n + 1), int32(i/e.n/e.n + 1)}
		if !e.round || e.arm(p, direct.Point{1}) > 0 {
			numbers[p] = int32(len(points))
			points = append(points, p)
		}
	}
	var row sparse.Sum
	for i, p := range points {
		row.Reset()
		for _, t := range e.terms(p) {
			ways, arms := [2]direct.Point{t.along, {-t.along[0], -t.along[1], -t.along[2]}}, [2]float64{1, 1}
			if e.round {
				arms = [2]float64{min(e.arm(p, ways[0]), 1), min(e.arm(p, ways[1]), 1)}
			}
			for side, v := range ways {
				weight := 2 * t.weight / (arms[0] + arms[1]) / arms[side]
				row.Add(int32(i), weight)
				if other, ok := numbers[direct.Point{p[0] + v[0], p[1] + v[1], p[2] + v[2]}]; ok {
					row.Add(other, -weight)
				}
			}
		}
		rows = append(rows, sparse.Sum{Columns: slices.Clone(row.Columns), Values: slices.Clone(row.Values)})
	}
	return points, rows
}

func copyRows(rows []sparse.Sum) func(i, _ int, into *sparse.Sum) {
	return func(i, _ int, into *sparse.Sum) {
		for at, column := range rows[i].Columns {
			into.Add(column, rows[i].Values[at])
		}
	}
}

func (e example) system(ctx context.Context, t *testing.T, points []direct.Point, o linear.Options, threads int) (system, *grid.Arena) {
	workers, arena := team.New(ctx, threads), new(grid.Arena)
	t.Cleanup(arena.Release)
	t.Cleanup(workers.Close)
	if e.stencil != linear.Axes {
		o = forJacobian(o)
	}
	return newSystem(points, e.n, e.name == "box", o, workers, arena), arena
}

func TestEverySolverRecoversAVectorWithTheSameBitsOnAnyThreads(t *testing.T) {
	for _, e := range examples {
		points, rows := e.matrix()
		want, random := make([]float64, len(points)), rand.New(rand.NewPCG(1, 2))
		for i := range want {
			want[i] = random.Float64()
		}
		for name, o := range choices {
			t.Run(e.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				var results [2][]float64
				for run, threads := range []int{1, 3} {
					s, _ := e.system(t.Context(), t, points, o, threads)
					if err := s.set(copyRows(rows)); err != nil {
						t.Fatal(err)
					}
					x, b := make([]float64, len(want)), make([]float64, len(want))
					for i, row := range rows {
						for at, column := range row.Columns {
							b[i] += s.matrix.Scales[i] * row.Values[at] * want[column]
						}
					}
					steps, err := s.solve(x, b)
					if distance := floats.Distance(x, want, math.Inf(1)); err != nil || !(distance < 1e-6) {
						t.Fatalf("error %g after %d steps: %v", distance, steps, err)
					}
					results[run] = x
					if o.Iteration.Preconditioner == iterative.AMG && steps > 25 {
						t.Errorf("multigrid took %d steps", steps)
					}
				}
				if !slices.Equal(results[0], results[1]) {
					t.Error("the threads changed the result")
				}
			})
		}
	}
}

func TestSolvingAllocatesNothingAndStopsWhenCancelled(t *testing.T) {
	e := example{"wide", 2, 40, linear.Wide, true, wide}
	points, rows := e.matrix()
	for name, o := range choices {
		ctx, cancel := context.WithCancel(t.Context())
		s, _ := e.system(ctx, t, points, o, 1)
		x, b := make([]float64, len(points)), slices.Repeat([]float64{1}, len(points))
		if err := s.set(copyRows(rows)); err != nil {
			t.Fatal(name, err)
		}
		if count := testing.AllocsPerRun(3, func() { _, _ = s.solve(x, b) }); count != 0 {
			t.Errorf("%s allocates %g times", name, count)
		}
		cancel()
		_, err := s.solve(x, b)
		fresh, _ := e.system(ctx, t, points, o, 1)
		for _, err := range []error{err, s.update(), fresh.set(copyRows(rows)), fresh.update()} {
			if !errors.Is(err, context.Canceled) && name != "cg" {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	e := example{"disk", 2, 21, linear.Axes, true, axes(2)}
	points, rows := e.matrix()
	for _, value := range []float64{0, math.NaN(), math.Inf(1)} {
		rows[100].Values = slices.Repeat([]float64{value}, len(rows[100].Values))
		for name, o := range choices {
			s, _ := e.system(t.Context(), t, points, o, 1)
			err := s.set(copyRows(rows))
			if err == nil {
				_, err = s.solve(make([]float64, len(rows)), slices.Repeat([]float64{1}, len(rows)))
			}
			if err == nil {
				t.Errorf("%s solved a system with a row of %g", name, value)
			}
		}
	}
}

func TestMemory(t *testing.T) {
	for _, e := range examples[:len(examples)-1] {
		points, rows := e.matrix()
		for name, o := range choices {
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			s, arena := e.system(t.Context(), t, points, o, 1)
			if err := s.set(copyRows(rows)); err != nil {
				t.Fatal(err)
			}
			runtime.GC()
			runtime.ReadMemStats(&after)
			runtime.KeepAlive(s)
			beside := 8*2 + 12.0 // x, b and the points
			used := float64(after.HeapAlloc-before.HeapAlloc) + float64(arena.Mapped()) + beside*float64(len(points))
			ratio := float64(Memory(int64(len(points)), e.dim, e.stencil, o)) / used
			if ratio < 1/1.5 || ratio > 1.5 {
				t.Errorf("%s, %s: the estimate is %.2f times the memory", e.name, name, ratio)
			}
		}
	}
}

// Small domains give fronts with no pivots, no ring, or nothing after them in memory.
func TestDirectSolvesEverySmallSize(t *testing.T) {
	for _, e := range examples {
		largest := 22
		if e.dim == 3 {
			largest = 9
		}
		for e.n = 1; e.n <= largest; e.n++ {
			points, rows := e.matrix()
			if len(points) == 0 {
				continue
			}
			s, _ := e.system(t.Context(), t, points, choices["direct"], 1)
			x, r, b := make([]float64, len(rows)), make([]float64, len(rows)), slices.Repeat([]float64{1}, len(rows))
			err := s.set(copyRows(rows))
			if err == nil {
				_, err = s.solve(x, b)
			}
			s.matrix.Residual(r, b, x)
			if err != nil || !(floats.Norm(r, math.Inf(1)) < 1e-10) {
				t.Errorf("%s, n = %d: residual %g: %v", e.name, e.n, floats.Norm(r, math.Inf(1)), err)
			}
		}
	}
}
