package mesh

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver/internal/grid"
	"github.com/masweep/masweep/solver/internal/team"
)

// A function is data of a test.
type function func(Point) float64

func (f function) evaluator() PointFunc {
	return func(dst []float64, at Rows) {
		for i := range dst {
			dst[i] = f(at.At(i))
		}
	}
}

// A domain is a box, or the ellipsoid in it.
type domain struct {
	Box
	curved       bool
	centre, axes Point
}

func randomDomain(random *rand.Rand, dim int, curved bool) domain {
	d := domain{Box: Box{Dim: dim}, curved: curved}
	for axis := range dim {
		d.Lo[axis] = -random.Float64()
		d.Hi[axis] = d.Lo[axis] + 1 + random.Float64()
		d.centre[axis] = d.Lo[axis] + d.Side(axis)*(0.48+0.04*random.Float64())
		d.axes[axis] = d.Side(axis) * (0.4 + 0.07*random.Float64())
	}
	return d
}

// inside is positive in the ellipsoid.
func (d domain) inside(p Point) float64 {
	value := 1.0
	for axis := range d.Dim {
		x := (p[axis] - d.centre[axis]) / d.axes[axis]
		value -= x * x
	}
	return value
}

// field samples u. It is NaN outside a curved domain, so that reading a node there shows.
func (d domain) field(t *testing.T, n int, u function) *Field {
	t.Helper()
	m, threads := New(d.Box, n), team.New(t.Context(), 1)
	if d.curved {
		if err := m.Cut(m.Vectors, u.evaluator, function(d.inside).evaluator, threads); err != nil {
			t.Fatal(err)
		}
	}
	f := NewField(m, grid.New(m.Shape()), threads, nil)
	for k := range f.U.Rows() {
		for j := range f.U.Row(k) {
			f.U.Row(k)[j] = u(m.Point(j, k))
		}
	}
	f.Blank()
	return f
}

// eachDomain checks random boxes and ellipsoids, in two and three dimensions.
func eachDomain(check func(d domain, random *rand.Rand)) {
	random := rand.New(rand.NewPCG(18, 1))
	for range 3 {
		for _, dim := range []int{2, 3} {
			check(randomDomain(random, dim, false), random)
			check(randomDomain(random, dim, true), random)
		}
	}
}

func (f *Field) eachUnknown(visit func(j, k int)) {
	f.Run(f.ByPieces(func(length int, at grid.Piece) {
		for i := range length {
			visit(at.J+i, at.K)
		}
	}))
}

func smooth(p Point) float64 { return math.Exp(p[0] + p[1]/2 - p[2]/3) }

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %.15g, want %.15g within %g", what, got, want, tolerance)
	}
}

func TestPassesVisitEachUnknownOnce(t *testing.T) {
	check := func(d domain, n int) {
		f, next := d.field(t, n, smooth), 0
		f.eachUnknown(func(j, k int) {
			if f.Number(j, k) != next {
				t.Fatalf("%+v: visit %d is to unknown %d", d, next, f.Number(j, k))
			}
			next++
		})
		want := 0
		for k := range f.U.Rows() {
			for j := range f.U.Row(k) {
				if f.interior(f.Place(j, k)) && (!d.curved || d.inside(f.Point(j, k)) > 0) {
					want++
				}
			}
		}
		if next != want || f.Unknowns() != want {
			t.Errorf("%+v: %d visits to %d unknowns, want %d", d, next, f.Unknowns(), want)
		}
	}
	eachDomain(func(d domain, random *rand.Rand) { check(d, 3+random.IntN(2*grid.BandHeight)) })
	check(domain{Box: Box{Dim: 2, Hi: Point{1, 1}}}, grid.MaxPiece+3)
}

func TestCutArmsEndOnTheBoundary(t *testing.T) {
	eachDomain(func(d domain, random *rand.Rand) {
		if !d.curved {
			return
		}
		f := d.field(t, 6+random.IntN(10), smooth)
		f.eachUnknown(func(j, k int) {
			cuts := f.Cuts(1, grid.Piece{J: j, K: k})
			for arm := range 2 * len(f.Vectors) {
				e := f.direction(arm)
				isCut := len(cuts) > 0 && cuts[0].Arms[arm].Theta > 0
				if reachesUnknown := f.Number(j+e[0], k+f.rowOf(e)) >= 0; isCut == reachesUnknown {
					t.Fatalf("%+v: arm %d of node (%d, %d): cut is %t", d, arm, j, k, isCut)
				}
				if isCut {
					end := f.armEnd(k, &cuts[0], arm)
					expectNear(t, "the condition at an arm's end", d.inside(end), 0, 1e-13)
					expectNear(t, "the value there", cuts[0].Arms[arm].Value, smooth(end), 0)
				}
			}
		})
	})
}

func TestCutRefusesBadData(t *testing.T) {
	cut := func(boundary, inside function) error {
		m := New(Box{Dim: 2, Hi: Point{1, 1}}, 5)
		return m.Cut(m.Vectors, boundary.evaluator, inside.evaluator, team.New(t.Context(), 1))
	}
	if err := cut(smooth, func(Point) float64 { return -1 }); !errors.Is(err, ErrEmpty) {
		t.Errorf("an empty domain gives %v", err)
	}
	err := cut(func(Point) float64 { return math.NaN() }, smooth)
	if _, ok := errors.AsType[DataError](err); !ok {
		t.Errorf("boundary values of NaN give %v", err)
	}
}

func TestDifferencesAreExactForQuadratics(t *testing.T) {
	eachDomain(func(d domain, random *rand.Rand) {
		var hessian [3][3]float64
		for a := range d.Dim {
			for b := range a + 1 {
				hessian[a][b] = random.NormFloat64()
				hessian[b][a] = hessian[a][b]
			}
		}
		slope := func(a int, p Point) float64 { return hessian[a][0]*p[0] + hessian[a][1]*p[1] + hessian[a][2]*p[2] }
		f := d.field(t, 6+random.IntN(6), func(p Point) float64 {
			return 1 + (p[0]*slope(0, p)+p[1]*slope(1, p)+p[2]*slope(2, p))/2
		})
		rounding := 1e-11 / f.ShortestArm()
		f.Run(f.ByPieces(func(length int, at grid.Piece) {
			row := make([]float64, length)
			for b := range d.Dim {
				f.Slope(row, b, at)
				for i, got := range row {
					expectNear(t, "a slope", got, slope(b, f.Point(at.J+i, at.K)), rounding)
				}
				for a := range b + 1 {
					f.Curvature(row, a, b, at)
					for _, got := range row {
						expectNear(t, "an entry of the Hessian", got, hessian[a][b], rounding)
					}
				}
			}
		}))
	})
}

func TestEntriesAreThoseOfTheDifferences(t *testing.T) {
	eachDomain(func(d domain, random *rand.Rand) {
		f := d.field(t, 7, func(Point) float64 { return 0 })
		f.eachUnknown(func(j, k int) { f.U.Row(k)[j] = random.NormFloat64() })
		const drift = 0.7
		operator := f.LaplacianRow() // Δ + drift·∂y
		operator.Slope[1] = drift / (2 * f.H[1])
		f.eachUnknown(func(j, k int) {
			var laplacian, slope [1]float64
			f.Laplacian(laplacian[:], slope[:], grid.Piece{J: j, K: k})
			f.Slope(slope[:], 1, grid.Piece{J: j, K: k})
			got := 0.0
			for _, e := range f.Entries(nil, &operator, j, k) {
				got -= e.Weight * f.U.Row(e.K)[e.J]
			}
			expectNear(t, "the matrix's product", got, laplacian[0]+drift*slope[0], 1e-11/f.ShortestArm())
		})
	})
}

// expectOrder compares the errors on two meshes, of which the second has half the spacing.
func expectOrder(t *testing.T, what string, d domain, u function, order float64, errorOf func(*Field) float64) {
	t.Helper()
	const n = 19
	coarse, fine := errorOf(d.field(t, n, u)), errorOf(d.field(t, 2*n+1, u))
	if got := math.Log2(math.Abs(coarse / fine)); !(got > order-0.5) {
		t.Errorf("%+v: %s has order %.2f, want %g; its errors are %g and %g", d, what, got, order, coarse, fine)
	}
}

func (f *Field) integral() float64 {
	return f.Integrate(func(dst []float64, at grid.Piece) { copy(dst, f.U.At(at, len(dst))) })
}

func TestIntegralsOnABoxHaveTheirOrder(t *testing.T) {
	eachDomain(func(d domain, _ *rand.Rand) {
		if d.curved {
			return
		}
		want := 1.0
		for axis, rate := range []float64{1, 0.5, -1.0 / 3}[:d.Dim] {
			want *= (math.Exp(rate*d.Hi[axis]) - math.Exp(rate*d.Lo[axis])) / rate
		}
		expectOrder(t, "the integral", d, smooth, 4, func(f *Field) float64 { return f.integral() - want })
		expectOrder(t, "the mean", d, smooth, 2, func(f *Field) float64 { return f.Mean() - want/d.Volume() })
	})
}

func TestIntegralsOnACurvedDomainHaveOrderTwo(t *testing.T) {
	eachDomain(func(d domain, _ *rand.Rand) {
		if !d.curved {
			return
		}
		want := math.Pi / 2 * d.axes[0] * d.axes[1]
		if d.Dim == 3 {
			want = 8 * math.Pi / 15 * d.axes[0] * d.axes[1] * d.axes[2]
		}
		expectOrder(t, "the integral", d, d.inside, 2, func(f *Field) float64 { return f.integral() - want })
	})
}

func TestInterpolationIsExactForQuintics(t *testing.T) {
	eachDomain(func(d domain, random *rand.Rand) {
		ridge := func(p Point) float64 { return 0.3 + p[0] - p[1]/2 + p[2]/3 }
		f := d.field(t, 23, func(p Point) float64 { return math.Pow(ridge(p), 5) })
		for range 10 {
			var p Point
			for axis := range d.Dim {
				p[axis] = d.Lo[axis] + d.Side(axis)*random.Float64()
			}
			value := f.Interpolate(Derivative{}, p)
			if d.curved && d.inside(p) < 0 {
				if !math.IsNaN(value) {
					t.Errorf("%+v: the value outside, at %v, is %g", d, p, value)
				}
				continue
			}
			expectNear(t, "u", value, math.Pow(ridge(p), 5), 1e-8)
			expectNear(t, "ux", f.Interpolate(Derivative{1, 0}, p), 5*math.Pow(ridge(p), 4), 1e-7)
			expectNear(t, "uxy", f.Interpolate(Derivative{1, 1}, p), -10*math.Pow(ridge(p), 3), 1e-6)
		}
	})
}

func TestExtendFillsEveryNodeAndKeepsTheUnknowns(t *testing.T) {
	eachDomain(func(d domain, _ *rand.Rand) {
		if !d.curved {
			return
		}
		f := d.field(t, 9, smooth)
		f.Extend(f.U)
		f.eachUnknown(func(j, k int) { expectNear(t, "an unknown", f.U.Row(k)[j], smooth(f.Point(j, k)), 0) })
		for k := range f.U.Rows() {
			for j, value := range f.U.Row(k) {
				if math.IsNaN(value) {
					t.Fatalf("%+v: node (%d, %d) has no value", d, j, k)
				}
			}
		}
	})
}
