package solver

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func noiseImage(random *rand.Rand, width, height int) *Image {
	image := &Image{width, height, make([]float64, width*height)}
	for i := range image.Values {
		image.Values[i] = 2*random.Float64() - 1
	}
	return image
}

func TestFormulaOfAnImageIsAppliedAtEachPixelsCentre(t *testing.T) {
	const text = "a + value^2 + x^2 + 3*y^2"
	random := rand.New(rand.NewPCG(19, 1))
	from, to := Domain{-1, 2, 0, 1}, Domain{3, 4, 5, 7}
	for range 20 {
		raw, a := noiseImage(random, 1+random.IntN(300), 1+random.IntN(5)), random.Float64()
		transport := compiled(t, Formulas{
			Domain: from, TargetDomain: to, SourceImage: raw, TargetImage: raw, SourceImageFormula: text, TargetImageFormula: text,
		}, a)
		dirichlet := compiled(t, Formulas{Domain: from, Boundary: "0", FImage: raw, FImageFormula: text}, a)
		traits := transport.traits(2)
		if traits.TargetImage != transport.traits(2).TargetImage {
			t.Fatal("the formula was applied twice")
		}
		for _, c := range []struct {
			on     Domain
			values []float64
		}{{from, traits.SourceImage.Values}, {to, traits.TargetImage.Values}, {from, dirichlet.(formulaProblem).images()[fImage].Values}} {
			for i, v := range raw.Values {
				x := c.on.X0 + (c.on.X1-c.on.X0)*(float64(i%raw.Width)+0.5)/float64(raw.Width)
				y := c.on.Y0 + (c.on.Y1-c.on.Y0)*(float64(i/raw.Width)+0.5)/float64(raw.Height)
				if want := a + v*v + x*x + 3*y*y; math.Abs(c.values[i]-want) > 1e-12 {
					t.Fatalf("pixel %d of %d × %d is %g, want %g", i, raw.Width, raw.Height, c.values[i], want)
				}
			}
		}
	}
}

func TestFormulaOfAnImageGivesF(t *testing.T) {
	p := compiled(t, Formulas{Exact: "x^2 + y^2", FImage: &Image{2, 1, []float64{-2, 2}}, FImageFormula: "value^2"})
	if r, err := Solve(t.Context(), p, Settings{N: 7}); err != nil || !(r.ErrorMax < 1e-10) {
		t.Errorf("the error is %g, %v", r.ErrorMax, err)
	}
}

func TestConstantNamedValueWins(t *testing.T) {
	p := compiled(t, Formulas{Source: "value", TargetImage: &Image{1, 1, []float64{2}}, TargetImageFormula: "value + 1"}, 7)
	if got := p.traits(2).TargetImage.Values[0]; got != 8 {
		t.Errorf("got %g", got)
	}
}

func TestUnfitFormulasOfImages(t *testing.T) {
	f := Formulas{Source: "1", TargetImage: &Image{2, 2, []float64{1, 2, 0, 3}}}
	for text, want := range map[string]string{
		"2 - value": "gives -1 at the pixel 2 from the left and 2 from the bottom, whose value is 3",
		"1/value":   "gives +Inf at the pixel 1 from the left and 2 from the bottom",
		"value > 3": "no mass",
		"value + h": "mesh width",
	} {
		f.TargetImageFormula = text
		_, solveErr := Solve(t.Context(), compiled(t, f), Settings{N: 7})
		for _, err := range []error{solveErr, CheckImages(compiled(t, f), "")} {
			if !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v", text, err)
			}
		}
	}
	f.TargetImageFormula = "1 + ux"
	_, err := f.Compile()
	if bad, ok := errors.AsType[*FormulaError](err); !ok || bad.Formula != "target: formula" || bad.Character != 5 {
		t.Errorf("got %v", err)
	}
	if _, err := (Formulas{Source: "1", Target: "1", TargetImageFormula: "value"}).Compile(); err == nil {
		t.Error("a formula was accepted without its image")
	}
}

func TestMassOutsideTheSampleIsFound(t *testing.T) {
	const side = 1000
	line := &Image{side, 1, make([]float64, side)}
	p := compiled(t, Formulas{Source: "1", TargetImage: line, TargetImageFormula: "abs(x - 0.0035) < 0.0005"})
	if err := CheckImages(p, ""); err != nil || DefaultScheme(p) != Laguerre {
		t.Errorf("got %v, and the scheme %s", err, DefaultScheme(p))
	}
	if CheckImages(p, Laguerre) != nil || CheckImages(p, Transport) == nil {
		t.Error("a target with zeros should suit laguerre alone")
	}
}

func TestDefaultSchemeFollowsTheTargetsContrast(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 2))
	for range 40 {
		floor, want := 2e-4*(1+random.Float64()), Transport
		if random.IntN(2) == 0 {
			floor, want = 5e-5*random.Float64(), Laguerre
		}
		a, b, unit := random.Float64(), random.Float64(), math.Pow10(random.IntN(40)-20)
		const side = 200
		picture := &Image{side, side, make([]float64, side*side)}
		for i := range picture.Values {
			picture.Values[i] = float64(random.IntN(100)) / 255
		}
		picture.Values[0] = 1
		picture.Values[1+random.IntN(side*side-1)] = 128.0 / 255
		dip := func(x, y float64) float64 {
			return unit * (floor + min(1, 4*math.Hypot(x-a, y-b)*math.Hypot(x-a, y-b)))
		}
		for name, p := range map[string]Problem{
			"a dip":   TransportFuncs{Source: dip, Target: dip},
			"a peak":  compiled(t, Formulas{Source: "1", Target: "c + exp(-5000*((x-a)^2 + (y-b)^2))"}, floor, a, b),
			"pixels":  TransportFuncs{Source: dip, TargetImage: &Image{2, 1, []float64{unit, unit * floor}}},
			"a level": compiled(t, Formulas{Source: "1", TargetImage: picture, TargetImageFormula: "c + 2*abs(value - 128/255)"}, floor),
		} {
			if got := DefaultScheme(p); got != want {
				t.Errorf("%s at (%g, %g) over %g has the scheme %s", name, a, b, floor, got)
			}
		}
	}
	if got := DefaultScheme(Exp()); got != Centred {
		t.Errorf("a problem with boundary values has the scheme %s", got)
	}
}

func TestSolveTakesTheDefaultScheme(t *testing.T) {
	p := compiled(t, Formulas{Source: "1", Target: "x > 0.5"})
	chosen, err := Solve(t.Context(), p, Settings{N: 15, Scheme: Laguerre})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Solve(t.Context(), p, Settings{N: 15})
	if err != nil || r.Status != Converged || r.Wasserstein != chosen.Wasserstein || r.Iterations != chosen.Iterations {
		t.Errorf("got %s with %g after %d steps, %v; want %g after %d",
			r.Status, r.Wasserstein, r.Iterations, err, chosen.Wasserstein, chosen.Iterations)
	}
	if x, _ := Map(p, r.U); x.Row(8)[0] < 0.45 {
		t.Errorf("the left side goes to x = %g, where the target is zero", x.Row(8)[0])
	}
}
