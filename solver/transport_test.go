package solver

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver/internal/mesh"
)

const (
	chequers = "1+99*(sin(8*pi*x)*sin(8*pi*y) > 0)"
	hill     = "1+99*exp(-50*((x-0.4)^2+(y-0.55)^2))"
	spot     = "((x-0.5)^2+(y-0.5)^2 < 0.09)"
	twoSpots = "max((x-0.25)^2+(y-0.3)^2 < 0.02, (x-0.7)^2+(y-0.7)^2 < 0.03)"
)

func noise(width, height int) *Image {
	m, random := &Image{Width: width, Height: height}, rand.New(rand.NewPCG(1, 2))
	for range width * height {
		m.Values = append(m.Values, 1+99*random.Float64())
	}
	return m
}

// mapError solves, and returns the largest of what miss gives for a node and its image.
func mapError(t *testing.T, p Problem, cells int, miss func(x, y, toX, toY float64) float64) (worst float64) {
	t.Helper()
	toX, toY := Map(p, converged(t, p, Settings{N: cells - 1}).U)
	m := mesh.New(p.traits(2).Box, cells-1)
	for k := range cells + 1 {
		for j := range cells + 1 {
			worst = max(worst, miss(m.Coordinate(0, j), m.Coordinate(1, k), toX.At(j, k), toY.At(j, k)))
		}
	}
	return worst
}

func expectSecondOrder(t *testing.T, below float64, errorAt func(cells int) float64) {
	t.Helper()
	coarse, fine := errorAt(64), errorAt(128)
	if order := math.Log2(coarse / fine); !(math.Abs(order-2) < 0.15 && fine < below) {
		t.Errorf("the errors %g and %g have order %.2f", coarse, fine, order)
	}
}

// The test of Benamou, Froese and Oberman, J. Comput. Phys. 260 (2014), section 6.1.
func TestPublishedTransport(t *testing.T) {
	const w = 8 * math.Pi
	q := func(z float64) float64 { return (-z*z/w+2/(w*w*w)+1/(4*w))*math.Cos(w*z) + 2*z*math.Sin(w*z)/(w*w) }
	q1 := func(z float64) float64 { return (z*z - 0.25) * math.Sin(w*z) }
	q2 := func(z float64) float64 { return w*(z*z-0.25)*math.Cos(w*z) + 2*z*math.Sin(w*z) }
	p := TransportFuncs{Domain: Domain{-0.5, 0.5, -0.5, 0.5}, Target: constant(1), Source: func(x, y float64) float64 {
		return (1+4*q2(x)*q(y))*(1+4*q(x)*q2(y)) - 16*math.Pow(q1(x)*q1(y), 2)
	}}
	for i, want := range []float64{1.713e-4, 4.318e-5, 1.082e-5} {
		expectClose(t, "the map's error", mapError(t, p, 64<<i, func(x, y, toX, toY float64) float64 {
			return math.Hypot(toX-x-4*q1(x)*q(y), toY-y-4*q(x)*q1(y))
		}), want, 5e-4)
	}
}

// Along each axis the map matches the cumulative masses.
func TestSeparableDensitiesGiveTheMapsOfOneDimension(t *testing.T) {
	p := compiled(t, Formulas{Source: "(1+3*x^2)*(2+cos(y))", Target: "x", Domain: Domain{0, 1, 0, 2}, TargetDomain: Domain{1, 3, -1, 0}})
	expectSecondOrder(t, 1e-4, func(cells int) float64 {
		return mapError(t, p, cells, func(x, y, toX, toY float64) float64 {
			return math.Hypot(toX-math.Sqrt(1+4*(x+x*x*x)), toY+1-(2*y+math.Sin(y))/(4+math.Sin(2)))
		})
	})
}

func TestThereAndBackIsTheIdentity(t *testing.T) {
	from, to := Domain{0, 1, 0, 1}, Domain{2, 4, 0, 1.5}
	const a, b = "1+3*exp(-8*((x-0.3)^2+(y-0.6)^2))", "2+sin(x*y)"
	back := compiled(t, Formulas{Source: b, Target: a, Domain: to, TargetDomain: from})
	expectSecondOrder(t, 3e-4, func(cells int) float64 {
		backX, backY := Map(back, converged(t, back, Settings{N: cells - 1}).U)
		there := compiled(t, Formulas{Source: a, Target: b, Domain: from, TargetDomain: to})
		return mapError(t, there, cells, func(x, y, toX, toY float64) float64 {
			s, u := (toX-2)/2*float64(cells), toY/1.5*float64(cells)
			j, k := min(int(s), cells-1), min(int(u), cells-1)
			s, u = s-float64(j), u-float64(k)
			at := func(f Field) float64 {
				return (1-u)*((1-s)*f.At(j, k)+s*f.At(j+1, k)) + u*((1-s)*f.At(j, k+1)+s*f.At(j+1, k+1))
			}
			return math.Hypot(at(backX)-x, at(backY)-y)
		})
	})
}

// The distance is the same both ways, though a sharp source and a sharp target take different paths.
func TestAutoCarriesSharpDensitiesBothWays(t *testing.T) {
	for _, f := range []Formulas{
		{Source: hill}, {Source: chequers}, {Source: "1+99*" + spot}, {Source: "1+99*" + twoSpots}, {SourceImage: noise(16, 12)},
		{Source: "1+99/cosh(30*(y-0.5-0.2*sin(2*pi*x)))^2"},
	} {
		f.Target = "1"
		there := converged(t, compiled(t, f), Settings{N: 127})
		back := converged(t, compiled(t, Formulas{Source: "1", Target: f.Source, TargetImage: f.SourceImage}), Settings{N: 127})
		expectClose(t, "wasserstein back from "+f.Source, back.Wasserstein, there.Wasserstein, 0.08)
	}
}

func TestAutoCarriesSourcesThatVanish(t *testing.T) {
	for _, source := range []string{spot, twoSpots, "1-" + spot, "max(0, 0.1-(x-0.4)^2-(y-0.5)^2)"} {
		for _, n := range []int{20, 63} {
			converged(t, compiled(t, Formulas{Source: source, Target: "1+x*y"}), Settings{N: n})
		}
	}
	// The left half is stretched to twice its width.
	half := TransportFuncs{SourceImage: &Image{2, 1, []float64{1, 0}}, Target: constant(1)}
	expectClose(t, "wasserstein", converged(t, half, Settings{N: 127}).Wasserstein, math.Sqrt(1.0/12), 1e-3)
}

func TestDoubtfulMapsAreFlaggedAndTheAdviceWorks(t *testing.T) {
	for _, c := range []struct {
		f            Formulas
		coarse, fine int
		status       Status
		reason       Reason
	}{
		{Formulas{Source: "1+99*" + twoSpots, Target: "1"}, 20, 63, WrongBranch, ReasonFolded},
		{Formulas{Source: "1+99*" + twoSpots, Target: "1"}, 63, 0, Converged, ReasonInvertedCells},
		{Formulas{Source: "1", Target: hill}, 31, 127, Converged, ReasonMassError},
	} {
		r, err := Solve(t.Context(), compiled(t, c.f), Settings{N: c.coarse})
		if err != nil || r.Status != c.status || !slices.Contains(r.Reasons, c.reason) {
			t.Errorf("want %s and %s, got %s, %q and %v", c.status, c.reason, r.Status, r.Message, err)
		}
		if c.fine > 0 && slices.Contains(converged(t, compiled(t, c.f), Settings{N: c.fine}).Reasons, c.reason) {
			t.Errorf("%s stays on a finer mesh", c.reason)
		}
	}
}

func TestBadDensities(t *testing.T) {
	for want, f := range map[string]Formulas{
		"source is -0.5 at (x, y) = (0, 0), but a density cannot be negative": {Source: "x-0.5", Target: "1"},
		"target is -1 at":                        {Source: "1", Target: "-1"},
		"source is zero at every node":           {Source: "0", Target: "1"},
		"source is +Inf at (x, y) = (0, 0)":      {Source: "1/x", Target: "1"},
		"target vanishes at (x, y) = (0, 0)":     {Source: "1", Target: "x"},
		"use scheme laguerre":                    {Source: "1", Target: spot},
		"pixel 2 from the left and 1 from the b": {Source: "1", TargetImage: &Image{3, 1, []float64{1, 0, 1}}},
	} {
		var e *Error
		_, err := Solve(t.Context(), compiled(t, f), Settings{N: 15, Scheme: Transport})
		if !errors.As(err, &e) || e.Reason != ReasonBadDensity || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, s := range []Settings{{Method: Newton}, {Method: Guarded}, {Scheme: Monotone}, {Branch: Concave}} {
		s.N = 7
		if _, err := Solve(t.Context(), compiled(t, Formulas{Source: "1", Target: "1"}), s); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}

func TestImagesKeepTheirMassAndTheirWayUp(t *testing.T) {
	image, mass := noise(37, 23), 0.0
	for _, v := range image.Values {
		mass += v / (37 * 23)
	}
	for _, n := range []int{1, 6, 36, 100} {
		source, target, _, err := Densities(TransportFuncs{Domain: Domain{-1, 2, 5, 6}, SourceImage: image, TargetImage: image}, n)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []Field{source, target} {
			mean := 0.0
			for i, v := range f.Data {
				mean += v * mesh.Trapezoid(n, i%f.Stride) * mesh.Trapezoid(n, i/f.Stride)
			}
			expectClose(t, fmt.Sprint("the mass at n = ", n), mean, mass, 1e-12)
		}
	}
	s := Settings{N: 30, Method: Auto}
	step := &Image{1, 31, slices.Concat(slices.Repeat([]float64{1}, 10), slices.Repeat([]float64{3}, 21))}
	got := converged(t, compiled(t, Formulas{FImage: step, Boundary: "0"}), s)
	want := converged(t, compiled(t, Formulas{F: "1+(y > 9.5/31)+(y > 10.5/31)", Boundary: "0"}), s)
	expectClose(t, "u for f as an image", got.U.At(9, 5), want.U.At(9, 5), 1e-10)
}

func TestTransportWithOptions(t *testing.T) {
	p := compiled(t, Formulas{Source: "1", Target: "1", Exact: "x^2+3*x+y^2/4+7", TargetDomain: Domain{3, 5, 0, 0.5}})
	r, row := converged(t, p, Settings{N: 9}), make([]float64, 11)
	_, exact := Exact(p, Settings{N: 9})
	exact(row, 4)
	if math.Abs(row[2]-r.U.At(2, 4)) > 1e-13 || r.ErrorMax > 1e-13 {
		t.Errorf("u is %g, exact %g, and error_max %g", r.U.At(2, 4), row[2], r.ErrorMax)
	}

	p = compiled(t, Formulas{Source: hill, Target: "x", TargetDomain: Domain{3, 5, 0, 0.5}})
	first := converged(t, p, Settings{N: 31})
	again, err := SolveWith(t.Context(), p, Settings{N: 31, Method: Local}, Options{Start: first.U})
	if err != nil || again.Iterations != 1 {
		t.Errorf("from its solution: %d iterations, %v", again.Iterations, err)
	}
	mixed := converged(t, p, Settings{N: 31, Method: Local, Anderson: 5})
	expectClose(t, "wasserstein with mixing", mixed.Wasserstein, first.Wasserstein, 1e-9)
}

func TestTransportDoesNotDependOnTheThreads(t *testing.T) {
	p := compiled(t, Formulas{Source: hill, TargetImage: &Image{2, 1, []float64{1, 4}}})
	one, two := converged(t, p, Settings{N: 401, Threads: 1, Tol: 1e-5}), converged(t, p, Settings{N: 401, Threads: 2, Tol: 1e-5})
	if two.Threads != 2 || one.Wasserstein != two.Wasserstein || !slices.Equal(one.U.Data, two.U.Data) {
		t.Errorf("%d threads changed the result", two.Threads)
	}
}
