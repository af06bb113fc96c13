package solver

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var laguerreSeeds = flag.Int("laguerre-seeds", 3, "how many pairs of densities each random test of the Laguerre scheme solves")

func eachSeed(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	t.Helper()
	for seed := range uint64(*laguerreSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(19, seed))) })
	}
}

func carry(t *testing.T, p Problem, cells int) Result {
	t.Helper()
	return converged(t, p, Settings{N: cells - 1, Scheme: Laguerre, Threads: 1})
}

func randomRectangle(random *rand.Rand) Domain {
	x, y := random.NormFloat64()/3, random.NormFloat64()/3
	return Domain{x, x + math.Exp(random.NormFloat64()/2), y, y + math.Exp(random.NormFloat64()/2)}
}

// A profile is a density on an interval, constant on each of its equal parts.
type profile struct {
	lo, hi float64
	values []float64
}

func randomProfile(random *rand.Rand, lo, hi float64, parts int, black float64) profile {
	p := profile{lo, hi, make([]float64, parts)}
	for i := range p.values {
		if i == parts/2 || random.Float64() >= black {
			p.values[i] = 0.05 + random.Float64()
		}
	}
	return p
}

// quantiles returns the points below which the shares (i+½)/count of the mass lie.
func (p profile) quantiles(count int) (points []float64) {
	total, below, part := floats.Sum(p.values), 0.0, 0
	for i := range count {
		wanted := total * (float64(i) + 0.5) / float64(count)
		for ; below+p.values[part] < wanted; part++ {
			below += p.values[part]
		}
		points = append(points, p.lo+(p.hi-p.lo)*(float64(part)+(wanted-below)/p.values[part])/float64(len(p.values)))
	}
	return points
}

// separable returns the problem between two products of profiles, and its distance by the quantile maps.
func separable(from, to [2]profile) (Problem, float64) {
	const count = 400_000
	picture := func(p [2]profile) (*Image, Domain) {
		m := &Image{Width: len(p[0].values), Height: len(p[1].values)}
		for _, y := range p[1].values {
			for _, x := range p[0].values {
				m.Values = append(m.Values, x*y)
			}
		}
		return m, Domain{p[0].lo, p[0].hi, p[1].lo, p[1].hi}
	}
	var p TransportFuncs
	p.SourceImage, p.Domain = picture(from)
	p.TargetImage, p.TargetDomain = picture(to)
	along := func(axis int) float64 {
		return floats.Distance(from[axis].quantiles(count), to[axis].quantiles(count), 2)
	}
	return p, math.Hypot(along(0), along(1)) / math.Sqrt(count)
}

func randomProfiles(random *rand.Rand, parts int, black float64) [2]profile {
	d := randomRectangle(random)
	return [2]profile{randomProfile(random, d.X0, d.X1, parts, black), randomProfile(random, d.Y0, d.Y1, parts, black)}
}

func TestLaguerreMatchesTheQuantileMaps(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		p, want := separable(randomProfiles(random, 3+random.IntN(9), 0.2), randomProfiles(random, 3+random.IntN(9), 0.2))
		expectClose(t, "wasserstein", carry(t, p, 128).Wasserstein, want, 2e-3)
	})
}

func TestBracketHoldsAtEveryIterate(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		for range 4 {
			parts := 2 + random.IntN(10)
			p, want := separable(randomProfiles(random, parts, 0.4), randomProfiles(random, parts, 0.4))
			for _, steps := range []int{1, 2, 4, 1000} {
				r := mustSolve(t, p, Settings{N: parts*(1+random.IntN(3)) - 1, Scheme: Laguerre, MaxIterations: steps})
				if !(r.WassersteinLow <= want*(1+1e-5) && want*(1-1e-5) <= r.WassersteinHigh) {
					t.Errorf("after %d steps, %g is not in [%g, %g]", r.Iterations, want, r.WassersteinLow, r.WassersteinHigh)
				}
				if steps == 1000 && r.Status != Converged {
					t.Errorf("%s: %s", r.Status, r.Message)
				}
			}
		}
	})
}

// A normal is a Gaussian density with its mean and covariance.
type normal struct{ x, y, xx, yy, xy float64 }

func randomNormal(random *rand.Rand) normal {
	a, b := 0.06+0.1*random.Float64(), 0.06+0.1*random.Float64()
	sin, cos := math.Sincos(math.Pi * random.Float64())
	return normal{0, 0.2 * random.Float64(), a*a*cos*cos + b*b*sin*sin, a*a*sin*sin + b*b*cos*cos, (a*a - b*b) * sin * cos}
}

func (g normal) det() float64 { return g.xx*g.yy - g.xy*g.xy }

func (g normal) at(x, y float64) float64 {
	x, y = x-g.x, y-g.y
	return math.Exp(-(g.yy*x*x - 2*g.xy*x*y + g.xx*y*y) / (2 * g.det()))
}

func TestLaguerreMatchesTheClosedFormOfGaussians(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		a, b := randomNormal(random), randomNormal(random)
		b.x = 0.1 + 0.1*random.Float64()
		root := math.Sqrt(a.xx*b.xx + 2*a.xy*b.xy + a.yy*b.yy + 2*math.Sqrt(a.det()*b.det())) // the trace of sqrt(AB)
		want := math.Sqrt((a.x-b.x)*(a.x-b.x) + (a.y-b.y)*(a.y-b.y) + a.xx + a.yy + b.xx + b.yy - 2*root)
		r := carry(t, TransportFuncs{Domain: Domain{-0.8, 1, -0.8, 1}, Source: a.at, Target: b.at}, 128)
		expectClose(t, "wasserstein", r.Wasserstein, want, 2e-3)
	})
}

func TestLaguerreOnKnownCases(t *testing.T) {
	square, wide := Domain{-1, 1, -1, 1}, Domain{0, 100, 0, 100}
	for _, c := range []struct {
		f    Formulas
		want float64
	}{
		{Formulas{Domain: square, Source: "exp(-2*(x^2+y^2))", Target: "exp(-8*(x^2+y^2))"}, 0.271989},
		{Formulas{Domain: wide, Source: "exp(-(x-20)^2/50)", Target: "exp(-(x-60)^2/200)"}, 40.3091},
		{Formulas{Domain: square, Source: "exp(-700*((x+0.2)^2+y^2))", Target: "exp(-700*((x-0.2)^2+y^2))"}, 0.4},
		{Formulas{Source: "abs(x-0.3)+2*abs(y-0.4) < 0.25", Target: "abs(x-0.6)+2*abs(y-0.8) < 0.25"}, 0.5},
		{Formulas{Domain: square, Source: "hypot(x, y) < 0.4", Target: "hypot(x, y) < 0.9"}, 0.5 / math.Sqrt2},
		// The map takes r to sqrt(0.09 + r²·0.1125/0.1225).
		{Formulas{Source: "hypot(x-0.5, y-0.5) < 0.35", Target: "abs(hypot(x-0.5, y-0.5)-0.375) < 0.075"}, 0.15214},
	} {
		expectClose(t, c.f.Source, carry(t, compiled(t, c.f), 96).Wasserstein, c.want, 2e-3)
	}
}

// blobs returns a picture of a few overlapping disks on black.
func blobs(random *rand.Rand, side int) *Image {
	m := &Image{side, side, make([]float64, side*side)}
	for range 2 + random.IntN(4) {
		x, y, radius, value := random.Float64(), random.Float64(), 0.1+0.2*random.Float64(), random.Float64()
		for i := range m.Values {
			if math.Hypot(float64(i%side)/float64(side)-x, float64(i/side)/float64(side)-y) < radius {
				m.Values[i] += value
			}
		}
	}
	return m
}

func TestLaguerreIgnoresOrderAndUnitsAndNeverFolds(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		const cells = 40
		p := TransportFuncs{Domain: randomRectangle(random), TargetDomain: randomRectangle(random)}
		p.SourceImage, p.TargetImage = blobs(random, 50), blobs(random, 33)
		swapped := TransportFuncs{Domain: p.TargetDomain, TargetDomain: p.Domain, SourceImage: p.TargetImage, TargetImage: p.SourceImage}
		there, back := carry(t, p, cells), carry(t, swapped, cells)
		expectClose(t, "the distance back", back.Wasserstein, there.Wasserstein, 1e-12)
		expectConvex(t, there.U)
		expectConvex(t, back.U)

		unit := math.Pow(10, 8*random.NormFloat64())
		for _, d := range []*Domain{&p.Domain, &p.TargetDomain} {
			*d = Domain{unit * d.X0, unit * d.X1, unit * d.Y0, unit * d.Y1}
		}
		floats.Scale(1e-200, p.SourceImage.Values)
		floats.Scale(1e200, p.TargetImage.Values)
		expectClose(t, "the distance in other units", carry(t, p, cells).Wasserstein/unit, there.Wasserstein, 1e-4)
	})
}

func expectConvex(t *testing.T, u Field) {
	t.Helper()
	for k := 1; k <= u.N; k++ {
		for j := 1; j <= u.N; j++ {
			for _, e := range [][2]int{{1, 0}, {0, 1}, {1, 1}, {1, -1}} {
				if second := u.At(j-e[0], k-e[1]) - 2*u.At(j, k) + u.At(j+e[0], k+e[1]); !(second > -1e-13) {
					t.Fatalf("the second difference along %v at (%d, %d) is %g", e, j, k, second)
				}
			}
		}
	}
}

func TestDegeneratePicturesConverge(t *testing.T) {
	const side = 16
	picture := func(lit func(j, k int) bool) *Image {
		m := &Image{side, side, make([]float64, side*side)}
		for i := range m.Values {
			if lit(i%side, i/side) {
				m.Values[i] = 1
			}
		}
		return m
	}
	random := rand.New(rand.NewPCG(19, 0))
	pictures := map[string]*Image{
		"pixel": picture(func(j, k int) bool { return j == 3 && k == 15 }), "row": picture(func(_, k int) bool { return k == 5 }),
		"diagonal": picture(func(j, k int) bool { return j == k }), "noise": picture(func(_, _ int) bool { return random.IntN(3) == 0 }),
		"uniform": {1, 1, []float64{1}},
	}
	for from, source := range pictures {
		for to, target := range pictures {
			for _, cells := range []int{2, side, 37} {
				r := mustSolve(t, TransportFuncs{SourceImage: source, TargetImage: target}, Settings{N: cells - 1, Scheme: Laguerre})
				if r.Status != Converged || r.Message != "" || from == to && (r.WassersteinLow != 0 || r.Wasserstein > 1e-3) {
					t.Errorf("%s to %s, %d cells: %s (%s), distance %g", from, to, cells, r.Status, r.Message, r.Wasserstein)
				}
			}
		}
	}
}

// misplacedLight traces rays from a density through the bilinear map, and compares their 32 × 32 bins with the target's.
func misplacedLight(t *testing.T, source, target func(x, y float64) float64) float64 {
	t.Helper()
	const cells, bins, raysPerCell = 128, 32, 8
	p := TransportFuncs{Source: source, Target: target}
	toX, toY := MapOf(p, Settings{Scheme: Laguerre}, carry(t, p, cells).U)
	bin := func(x, y float64) int { return min(int(y*bins), bins-1)*bins + min(int(x*bins), bins-1) }
	got, want := make([]float64, bins*bins), make([]float64, bins*bins)
	for i := range cells * cells * raysPerCell * raysPerCell {
		s, u := (float64(i%(cells*raysPerCell))+0.5)/raysPerCell, (float64(i/(cells*raysPerCell))+0.5)/raysPerCell
		x, y, j, k := s/cells, u/cells, int(s), int(u)
		s, u = s-float64(j), u-float64(k)
		at := func(f Field) float64 {
			return (1-u)*((1-s)*f.At(j, k)+s*f.At(j+1, k)) + u*((1-s)*f.At(j, k+1)+s*f.At(j+1, k+1))
		}
		got[bin(at(toX), at(toY))] += source(x, y)
		want[bin(x, y)] += target(x, y)
	}
	floats.Scale(1/floats.Sum(got), got)
	floats.Scale(1/floats.Sum(want), want)
	return floats.Distance(got, want, 1) / 2
}

func TestTracedLightLandsOnItsTarget(t *testing.T) {
	disk := func(radius float64) func(x, y float64) float64 {
		return func(x, y float64) float64 { return max(math.Copysign(1, radius-math.Hypot(x-0.5, y-0.5)), 0) }
	}
	if share := misplacedLight(t, constant(1), disk(0.3)); share > 0.01 {
		t.Errorf("uniform light to a disk misplaces %.2g", share)
	}
	// Here the sites are in the source, and u goes on beyond them.
	if share := misplacedLight(t, disk(0.35), disk(0.45)); share > 0.015 {
		t.Errorf("a round beam to a wider disk misplaces %.2g", share)
	}
}

func TestLaguerreFindsASmoothPotential(t *testing.T) {
	for _, f := range []Formulas{
		{Source: "1+x", Target: "1", TargetDomain: Domain{3, 4.5, 0, 2}, Exact: "3*x + x^2/2 + x^3/6 + y^2"},
		{Source: "1", Target: "x", TargetDomain: Domain{1, 2, -1, 0}, Exact: "2*(1+3*x)^1.5/9 + y^2/2 - y"},
	} {
		p := compiled(t, f)
		coarse, fine := carry(t, p, 16), carry(t, p, 64)
		if order := math.Log2(coarse.ErrorL2/fine.ErrorL2) / 2; !(order > 1.7) || !(fine.ErrorMax < 1e-4) {
			t.Errorf("%v: errors of %g and %g", f, coarse.ErrorMax, fine.ErrorMax)
		}
		again, err := SolveWith(t.Context(), p, Settings{N: 63, Scheme: Laguerre}, Options{Start: coarse.U})
		if err != nil || again.Status != Converged {
			t.Fatalf("from a coarser solution: %s, %v", again.Status, err)
		}
		expectClose(t, "the distance from a coarser solution", again.Wasserstein, fine.Wasserstein, 1e-5)
	}
}

func TestLaguerreIgnoresTheThreadCount(t *testing.T) {
	p := compiled(t, Formulas{Source: hill, Target: twoSpots})
	one, two := carry(t, p, 100), converged(t, p, Settings{N: 99, Scheme: Laguerre, Threads: 2})
	if two.Threads != 2 || one.WassersteinLow != two.WassersteinLow || !slices.Equal(one.U.Data, two.U.Data) {
		t.Errorf("%d threads changed the result", two.Threads)
	}
}

func TestLaguerreRefusesWhatIsNoDensity(t *testing.T) {
	for want, f := range map[string]Formulas{
		"but a density cannot be negative": {Source: "1", Target: "x-0.5"},
		"source is NaN at (x, y)":          {Source: "sqrt(y-0.5)", Target: "1"},
		"target is zero":                   {Source: "1", Target: "x > 2"},
		"rounds to zero":                   {Source: "1", TargetImage: &Image{100, 1, append(make([]float64, 99), 5e-324)}},
	} {
		_, err := Solve(t.Context(), compiled(t, f), Settings{N: 7, Scheme: Laguerre})
		if e, ok := errors.AsType[*Error](err); !ok || e.Reason != ReasonBadDensity || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCentredSchemeIsNotConvergedWithALargeMassError(t *testing.T) {
	p := compiled(t, Formulas{Domain: Domain{-1, 1, -1, 1}, Source: "exp(-2*(x^2+y^2))", Target: "exp(-8*(x^2+y^2))"})
	r := mustSolve(t, p, Settings{N: 31, Scheme: Transport})
	if r.Status != WrongBranch || !strings.HasSuffix(r.Message, "use scheme laguerre") || !math.IsNaN(r.WassersteinLow) {
		t.Errorf("%s with a mass error of %g: %s", r.Status, r.MassError, r.Message)
	}
}
