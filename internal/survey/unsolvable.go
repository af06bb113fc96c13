package survey

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
)

// faults are the reasons that blame the problem.
var faults = []solver.Reason{
	solver.ReasonBoundaryNotConvex, solver.ReasonOtherBranch, solver.ReasonNegativeF, solver.ReasonDomainNotConvex,
	solver.ReasonCurvatureTooLarge,
}

// A sketch is a problem on [-1, 1] along each axis, before it gets its units and its branch.
type sketch struct {
	f, boundary func(Point) float64
	inside      func(Point) bool // nil on the box
	curvature   bool             // f is a Gauss curvature
}

// A claim is that the problems of a kind get one of some reasons or, if there are none, no reason that blames them.
type claim struct {
	name    string
	reasons []solver.Reason
	draw    func(draw) sketch
}

var bent = []solver.Reason{solver.ReasonBoundaryNotConvex, solver.ReasonOtherBranch}

var claims = []claim{
	{"flagged: waves on a side", bent, func(d draw) sketch { return sketch{one, d.waves(), d.withSides(), false} }},
	{"flagged: a slight saddle on a side", bent, draw.slightSaddle},
	{"flagged: a bump on part of a side", bent, draw.bump},
	{"flagged: f < 0 somewhere", []solver.Reason{solver.ReasonNegativeF}, draw.negativeF},
	{"flagged: a dent or a hole", []solver.Reason{solver.ReasonDomainNotConvex}, draw.dented},
	{"flagged: too much curvature", []solver.Reason{solver.ReasonCurvatureTooLarge}, func(d draw) sketch {
		return d.curved(1 + d.spread(0.02, 2))
	}},
	{"no false alarm: nearly too much curvature", nil, func(d draw) sketch { return d.curved(1 - d.spread(0.005, 0.5)) }},
	{"no false alarm: waves on an ellipsoid", nil, func(d draw) sketch { return sketch{one, d.waves(), d.domain(Ellipsoid), false} }},
}

func one(Point) float64 { return 1 }

func squared(p Point) float64 { return p.dot(p) }

// withSides returns a box, a polytope, half a ball or, in three dimensions, a cylinder.
func (d draw) withSides() func(Point) bool {
	normal := d.frame()[0]
	switch d.IntN(d.dim + 1) {
	case 0:
		return nil
	case 1:
		return d.domain(Polytope)
	case 2:
		return func(p Point) bool { return squared(p) < 0.9 && normal.dot(p) < 0.1 }
	}
	return func(p Point) bool { return p[0]*p[0]+p[1]*p[1] < 0.9 && math.Abs(p[2]) < 0.8 }
}

// waves bend both ways along any line.
func (d draw) waves() func(Point) float64 {
	axes, frequency := d.frame(), d.between(6, 12)
	return func(p Point) (sum float64) {
		for i, a := range axes {
			sum += math.Sin(frequency*a.dot(p) + float64(i))
		}
		return sum
	}
}

// cutBall returns a ball with a plane face, or the box. The face has a centre and a frame whose first vector is its normal.
func (d draw) cutBall() (inside func(Point) bool, centre Point, frame []Point) {
	if d.IntN(3) == 0 {
		sin, cos := 0.0, 1.0
		if d.dim == 3 {
			sin, cos = math.Sincos(d.between(0, math.Pi))
		}
		return nil, Point{1}, []Point{{1}, {0, cos, sin}, {0, -sin, cos}}[:d.dim]
	}
	frame, offset := d.frame(), d.between(0, 0.6)
	return func(p Point) bool { return squared(p) < 0.95 && frame[0].dot(p) < offset }, Point{}.plus(offset, frame[0]), frame
}

// slightSaddle bends down along one direction of a face, by 0.3 to 10% of how it bends up along the others.
func (d draw) slightSaddle() sketch {
	inside, _, frame := d.cutBall()
	margin := d.spread(0.003, 0.1)
	boundary := func(p Point) float64 { return squared(p) - (1+margin)*math.Pow(frame[1].dot(p), 2) }
	return sketch{one, boundary, inside, false}
}

// bump is convex but near one point of a face, where a bump bends down 1.5 to 5 times as much.
func (d draw) bump() sketch {
	inside, centre, frame := d.cutBall()
	centre = centre.plus(d.between(-0.4, 0.4), frame[1])
	width, excess := d.between(0.15, 0.4), d.spread(1.5, 5)
	boundary := func(p Point) float64 {
		return squared(p) + excess*width*width*math.Exp(-squared(p.plus(-1, centre))/(width*width))
	}
	return sketch{one, boundary, inside, false}
}

func (d draw) negativeF() sketch {
	centre, radius := d.near(0.2), d.between(0.15, 0.5)
	f := func(p Point) float64 { return squared(p.plus(-1, centre)) - radius*radius }
	return sketch{f, squared, d.domain([]Shape{Box, Ellipsoid, Polytope}[d.IntN(3)]), false}
}

// dented is a ball without a smaller one, which lies on its boundary or within it.
func (d draw) dented() sketch {
	centre, radius := Point{}.plus(min(d.between(0, 2), 0.95), d.frame()[0]), d.between(0.15, 0.5)
	return sketch{one, squared, func(p Point) bool { return squared(p) < 0.9 && squared(p.plus(-1, centre)) > radius*radius }, false}
}

// curved prescribes, on a ball, a Gauss curvature whose integral is a multiple of the most that a graph can have.
func (d draw) curved(multiple float64) sketch {
	radius, tilt := d.between(0.6, 1), d.near(0.3)
	mean := multiple / math.Pow(radius, float64(d.dim))
	f := func(p Point) float64 { return mean * (1 + tilt.dot(p)) }
	return sketch{f, func(Point) float64 { return 0 }, func(p Point) bool { return squared(p) < radius*radius }, true}
}

// problem gives a sketch its units, and a sign that is -1 on the concave branch.
func (k sketch) problem(dim int, length, scale, sign float64) solver.Problem {
	at := func(x, y, z float64) Point { return Point{x / length, y / length, z / length} }
	unit := math.Pow(sign*scale/(length*length), float64(dim))
	p := solver.Funcs3{
		Domain: solver.Domain{X0: -length, X1: length, Y0: -length, Y1: length}, Z0: -length, Z1: length,
		Boundary: func(x, y, z float64) float64 { return sign * scale * k.boundary(at(x, y, z)) },
	}
	if k.curvature {
		p.FGradient = func(x, y, z, ux, uy, uz float64) float64 {
			slope := Point{}.plus(length/scale, Point{ux, uy, uz})
			return unit * k.f(at(x, y, z)) * math.Pow(1+squared(slope), float64(dim+2)/2)
		}
	} else {
		p.F = func(x, y, z float64) float64 { return unit * k.f(at(x, y, z)) }
	}
	if k.inside != nil {
		p.Inside = func(x, y, z float64) bool { return k.inside(at(x, y, z)) }
	}
	if dim == 3 {
		return p
	}
	return inPlane(p)
}

// start begins to draw the claim's problem for a seed. One in two is in three dimensions.
func (c claim) start(seed int) draw {
	d := draw{Rand: Case{Family: Family{Name: c.name}, Seed: seed}.Random("problem")}
	d.dim = 2 + d.IntN(2)
	return d
}

// try draws the claim's problem for a seed. One in three is concave, or in odd units.
func (c claim) try(ctx context.Context, seed int) (failure string, err error) {
	d := c.start(seed)
	s := solver.Settings{N: int(d.spread(15, 80))}
	if d.dim == 3 {
		s.N = int(d.spread(12, 22))
	}
	length, scale, sign := 1.0, 1.0, 1.0
	if d.IntN(3) == 0 {
		length, scale = d.spread(1e-4, 1e4), d.spread(1e-6, 1e6)
	}
	if d.IntN(3) == 0 {
		s.Branch, sign = solver.Concave, -1
	}
	failure, err = blame(ctx, c.draw(d).problem(d.dim, length, scale, sign), s, c.reasons)
	if failure != "" {
		failure = fmt.Sprintf("%s %d (%d-D), %s", c.name, seed, d.dim, failure)
	}
	return failure, err
}

// blame says how the reasons that blame a problem differ from those wanted. They do not depend on the iterate, so it takes one step.
func blame(ctx context.Context, p solver.Problem, s solver.Settings, wanted []solver.Reason) (failure string, err error) {
	s.Method, s.MaxIterations, s.Threads = solver.Local, 1, 1
	r, err := solver.Solve(ctx, p, s)
	if err != nil {
		return "", err
	}
	found := slices.DeleteFunc(r.Reasons, func(reason solver.Reason) bool { return !slices.Contains(faults, reason) })
	unwanted := func(reason solver.Reason) bool { return !slices.Contains(wanted, reason) }
	if slices.ContainsFunc(found, unwanted) || len(found) == 0 && len(wanted) > 0 {
		return fmt.Sprintf("n = %d: %s", s.N, r.Message), nil
	}
	return "", nil
}

// Flags returns how often a problem without a solution is flagged, and how often one with a solution is not.
func Flags(ctx context.Context, sample Sample) (rates []Rate, err error) {
	for _, c := range claims {
		seeds := sample.seeds(c.name, func(seed int) int { return c.start(seed).dim })
		failures, err := each(ctx, seeds, func(seed int) (string, error) { return c.try(ctx, seed) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
		rate := Rate{Name: c.name}
		for _, failure := range failures {
			rate.Count(failure == "", "%s", failure)
		}
		rates = append(rates, rate)
	}
	solvable := Rate{Name: "no false alarm: the solvable families"}
	cases := sample.cases(Families...)
	failures, err := each(ctx, cases, func(c Case) (string, error) {
		failure, err := blame(ctx, c.Problem, c.Settings(), nil)
		if err != nil {
			return "", fmt.Errorf("%v: %w", c, err)
		}
		return failure, nil
	})
	if err != nil {
		return nil, err
	}
	for i, failure := range failures {
		solvable.Count(failure == "", "%v, %s", cases[i], failure)
	}
	return append(rates, solvable), nil
}
