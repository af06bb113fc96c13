// Package survey measures how often masweep is right, on seeded families of problems whose
// solutions are known but withheld from it. The command in the folder survey prints the rates.
package survey

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"

	"github.com/masweep/masweep/solver"
)

// A Family is a kind of solvable problem.
type Family struct {
	Name   string
	Smooth bool // its solutions are

	solution  func(draw) convex
	curvature bool // f is a Gauss curvature times a power of 1 + |∇u|²
	wholeBox  bool // the solution is made for [-1, 1] along each axis, and no other domain
}

// Families lists the solvable families.
var Families = []Family{
	{Name: "exponentials", Smooth: true, solution: func(d draw) convex { return d.exponentials(d.spread(0.5, 3)) }},
	{Name: "log-sum-exp", Smooth: true, solution: draw.logSumExp},
	{Name: "skewed", Smooth: true, solution: draw.skewed},
	{Name: "curvature", Smooth: true, curvature: true, solution: func(d draw) convex {
		return []convex{d.skewed(), d.exponentials(d.spread(0.5, 2)), d.cap()}[d.IntN(3)]
	}},
	{Name: "vanishing f", solution: func(d draw) convex { return d.power(d.between(2.3, 5)) }},
	{Name: "unbounded f", solution: func(d draw) convex { return d.power(d.between(1.5, 1.9)) }},
	{Name: "jumping f", solution: draw.jump},
	{Name: "flat part", solution: draw.flat},
	{Name: "crease", solution: draw.crease},
}

// singularFamilies have solutions that are singular on the boundary, as is that of the built-in problem sphere.
var singularFamilies = []Family{
	{Name: "steep corner", wholeBox: true, solution: draw.steepCorner},
	{Name: "steep sides", wholeBox: true, solution: draw.steepSides},
	{Name: "pole on a side", wholeBox: true, solution: draw.poleOnSide},
}

// A Shape is a kind of domain.
type Shape string

// The shapes.
const (
	Box       Shape = "box"
	ThinBox   Shape = "thin box"
	Ellipsoid Shape = "ellipsoid"
	Polytope  Shape = "polytope"
)

// Curved reports whether the domain is cut out of its box.
func (s Shape) Curved() bool { return s == Ellipsoid || s == Polytope }

// A Case is one problem, in units of its own.
type Case struct {
	Family  Family
	Seed    int
	Dim     int
	Shape   Shape
	Problem solver.Problem // with f and the boundary values, but no exact solution
	Probe   Point          // well inside the domain

	solution      convex
	sides         Point // half those of the box, before the change of units
	length, scale float64
}

func (c Case) String() string {
	return fmt.Sprintf("%s %d (%d-D %s)", c.Family.Name, c.Seed, c.Dim, c.Shape)
}

// Random returns a generator that depends only on the case and on a purpose.
func (c Case) Random(purpose string) *rand.Rand {
	name := fnv.New64()
	fmt.Fprint(name, c.Family.Name, "/", purpose)
	return rand.New(rand.NewPCG(name.Sum64(), uint64(c.Seed)))
}

// Case returns the family's problem for a seed. One in three is in three dimensions, and one in three in odd units.
func (f Family) Case(seed int) Case {
	c := Case{Family: f, Seed: seed, Dim: 2, length: 1, scale: 1, sides: Point{1, 1, 1}}
	d := draw{Rand: c.Random("problem")}
	if d.IntN(3) == 0 {
		c.Dim = 3
	}
	d.dim = c.Dim
	if d.IntN(3) == 0 {
		c.length, c.scale = d.spread(1e-4, 1e4), d.spread(1e-6, 1e6)
	}
	c.Shape = []Shape{Box, ThinBox, Ellipsoid, Polytope}[d.IntN(4)]
	if f.wholeBox {
		c.Shape = Box
	}
	if c.Shape == ThinBox {
		c.sides[d.IntN(c.Dim)] = d.spread(0.05, 0.3)
	}
	c.solution = f.solution(d)
	for axis, x := range d.near(0.2) {
		c.Probe[axis] = x * c.sides[axis] * c.length
	}
	c.Problem = c.problem(d.domain(c.Shape))
	return c
}

// domain returns a test for the points of a curved one, or nil.
func (d draw) domain(shape Shape) func(Point) bool {
	switch shape {
	case Ellipsoid:
		axes, radii := d.frame(), Point{d.between(0.8, 0.99), d.between(0.5, 0.99), d.between(0.6, 0.99)}
		return func(p Point) bool {
			sum := 0.0
			for i, a := range axes {
				along := a.dot(p) / radii[i]
				sum += along * along
			}
			return sum < 1
		}
	case Polytope:
		normals := d.simplex(0.15)
		for range d.IntN(4) {
			normals = append(normals, d.frame()[0])
		}
		offsets := make([]float64, len(normals))
		for i := range offsets {
			offsets[i] = d.between(0.45, 0.6)
		}
		return func(p Point) bool {
			for i, normal := range normals {
				if normal.dot(p) >= offsets[i] {
					return false
				}
			}
			return max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])) < 1
		}
	}
	return nil
}

func (c Case) unscaled(x, y, z float64) Point { return Point{x / c.length, y / c.length, z / c.length} }

// Truth returns the solution at a point.
func (c Case) Truth(p Point) float64 { return c.scale * c.solution(c.unscaled(p[0], p[1], p[2])).value }

// problem returns the functions in the case's units, with a z that is zero in two dimensions.
func (c Case) problem(inside func(Point) bool) solver.Problem {
	reach := Point{}.plus(c.length, c.sides)
	p := solver.Funcs3{
		Domain: solver.Domain{X0: -reach[0], X1: reach[0], Y0: -reach[1], Y1: reach[1]}, Z0: -reach[2], Z1: reach[2],
		Boundary: func(x, y, z float64) float64 { return c.Truth(Point{x, y, z}) },
	}
	unit := math.Pow(c.scale/(c.length*c.length), float64(c.Dim))
	if c.Family.curvature {
		p.FGradient = func(x, y, z, ux, uy, uz float64) float64 {
			j, slope := c.solution(c.unscaled(x, y, z)), Point{}.plus(c.length/c.scale, Point{ux, uy, uz})
			ratio := (1 + slope.dot(slope)) / (1 + j.gradient.dot(j.gradient))
			factor := ratio * ratio
			if c.Dim == 3 {
				factor *= math.Sqrt(ratio)
			}
			return unit * j.determinant(c.Dim) * factor
		}
	} else {
		p.F = func(x, y, z float64) float64 { return unit * c.solution(c.unscaled(x, y, z)).determinant(c.Dim) }
	}
	if inside != nil {
		p.Inside = func(x, y, z float64) bool { return inside(c.unscaled(x, y, z)) }
	}
	if c.Dim == 3 {
		return p
	}
	return inPlane(p)
}

// inPlane returns a problem's functions at z = 0.
func inPlane(p solver.Funcs3) solver.Funcs {
	flat := solver.Funcs{Domain: p.Domain, Boundary: func(x, y float64) float64 { return p.Boundary(x, y, 0) }}
	if p.F != nil {
		flat.F = func(x, y float64) float64 { return p.F(x, y, 0) }
	} else {
		flat.FGradient = func(x, y, ux, uy float64) float64 { return p.FGradient(x, y, 0, ux, uy, 0) }
	}
	if p.Inside != nil {
		flat.Inside = func(x, y float64) bool { return p.Inside(x, y, 0) }
	}
	return flat
}

// Error returns the largest distance of a field from the truth at the nodes, over the truth's range there.
func (c Case) Error(u solver.Field) float64 {
	lo, hi := solver.Bounds(c.Problem, solver.Settings{})
	side := u.N + 2
	worst, least, most := 0.0, math.Inf(1), math.Inf(-1)
	for row := range u.Rows() {
		for j, value := range u.Row(row) {
			if math.IsNaN(value) {
				continue // outside the domain
			}
			var p Point
			for axis, place := range []int{j, row % side, row / side}[:c.Dim] {
				p[axis] = lo[axis] + (hi[axis]-lo[axis])*float64(place)/float64(side-1)
			}
			truth := c.Truth(p)
			worst, least, most = max(worst, math.Abs(value-truth)), min(least, truth), max(most, truth)
		}
	}
	return worst / (most - least)
}
