package stats

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/masweep/masweep/solver"
)

func TestExtrapolateRecoversAPowerLaw(t *testing.T) {
	for _, order := range []float64{0.5, 1, 2, 4} {
		h := []float64{0.2, 0.15, 0.04, 0.03}
		var v []float64
		for _, x := range h {
			v = append(v, 7-3*math.Pow(x, order))
		}
		all := Series(h, v, Evidence{})
		e := all[3]
		if math.Abs(e.Order-order) > 1e-6 || math.Abs(e.Limit-7) > 1e-6 || e.Verdict != Asymptotic || e.Error < 7-v[3] {
			t.Errorf("order %g: %+v", order, e)
		}
		if all[1].Verdict != TooFew || all[2].Verdict.Doubtful() != (order != 2) {
			t.Errorf("order %g: %+v", order, all)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for want, v := range map[Verdict][3]float64{
		Oscillating: {1, 1.1, 1.05}, NotConverging: {1, 2, 3}, Settled: {1, 1 + 1e-13, 1}, NotAsymptotic: {1, 1.1, 1.1},
		Asymptotic: {1, 1.12, 1.15}, TooFew: {1, math.NaN(), 1},
	} {
		e := Series([]float64{4, 2, 1}, v[:], Evidence{RelativeNoise: 1e-12})[2]
		if e.Verdict != want || want.Doubtful() != (want.Explanation() != "") {
			t.Errorf("%v: %+v, want %s", v, e, want)
		}
	}
}

// The error is the sum of one of second order and one of order 0.4, of which the first cancels a part on coarse meshes.
func TestValuesThatLevelOffAtAKinkAreDoubted(t *testing.T) {
	h := []float64{8, 4, 2, 1}
	for kink, doubtful := range map[float64]bool{0: false, 2: true, 2.5: true, 3: true} {
		var v []float64
		for _, x := range h {
			v = append(v, 100+x*x-kink*math.Pow(x, 0.4))
		}
		if e := Series(h, v, Evidence{Degenerate: true})[3]; e.Verdict.Doubtful() != doubtful {
			t.Errorf("a kink of %g gives %+v", kink, e)
		}
	}
}

// The solver is given only f and the boundary values.
func TestErrorBarsCoverTheTruth(t *testing.T) {
	quantity := func(text string, at ...float64) solver.Output {
		q, err := solver.CompileQuantity(text)
		if err != nil {
			t.Fatal(err)
		}
		return solver.Output{Quantity: q, At: at}
	}
	outputs := []solver.Output{quantity("u", 0.5, 0.5), quantity("u", 0.31, 0.77), quantity("ux", 0.25, 0.5), quantity("uxx+uyy", 0.4, 0.3),
		quantity("ux^2+uy^2")}
	const (
		// The integrals of exp(t²/2) and exp(t²) from 0 to 1.
		i1, i2 = 1.1949576619102276, 1.4626517459071816
	)
	e := math.E
	random := rand.New(rand.NewPCG(1, 1))
	bars, trusted := 0, 0
	for _, c := range []struct {
		f     solver.Formulas
		truth []float64 // the outputs, then the mean
	}{
		{solver.Formulas{F: "(1+x^2+y^2)*exp(x^2+y^2)", Boundary: "exp((x^2+y^2)/2)"},
			[]float64{math.Exp(0.25), math.Exp(0.3445), 0.25 * math.Exp(0.15625), 2.25 * math.Exp(0.125), i2 * (e - i2), i1 * i1}},
		{solver.Formulas{F: "exp(x)*cosh(y)", Boundary: "exp(x)+cosh(y)"},
			[]float64{math.Exp(0.5) + math.Cosh(0.5), math.Exp(0.31) + math.Cosh(0.77), math.Exp(0.25), math.Exp(0.4) + math.Cosh(0.3),
				(e*e-1)/2 + math.Sinh(2)/4 - 0.5, e - 1 + math.Sinh(1)}},
		// The gradient is unbounded at a corner, so the orders fall.
		{solver.Formulas{F: "2/(2-x^2-y^2)^2", Boundary: "-sqrt(2-x^2-y^2)"},
			[]float64{-math.Sqrt(1.5), -math.Sqrt(1.311), 0.25 / math.Sqrt(1.6875), 3.75 / math.Pow(1.75, 1.5)}},
	} {
		family, err := c.f.Compile()
		if err != nil {
			t.Fatal(err)
		}
		for range 6 {
			var h []float64
			values := make([][]float64, len(c.truth))
			for cells := 8 + random.IntN(8); cells < 130; cells += cells/3 + random.IntN(cells) {
				r, err := solver.SolveWith(t.Context(), family.Problem(), solver.Settings{N: cells - 1, Method: solver.Auto},
					solver.Options{Outputs: outputs})
				if err != nil || r.Status != solver.Converged {
					t.Fatal(r.Status, err)
				}
				h = append(h, 1/float64(cells))
				for i, v := range append(r.Outputs, r.UMean)[:len(values)] {
					values[i] = append(values[i], v)
				}
			}
			for i, truth := range c.truth {
				for k, x := range Series(h, values[i], Evidence{RelativeNoise: 1e-11, Witness: values[len(values)-1]}) {
					if math.IsNaN(x.Error) {
						continue
					}
					bars++
					if x.Verdict == Asymptotic {
						trusted++
					}
					if max(math.Abs(x.Limit-truth), math.Abs(values[i][k]-truth)) > x.Error {
						t.Errorf("%s, value %d, h = %.4g: %+v from %.12g misses %.12g", c.f.Boundary, i, h[:k+1], x, values[i][k], truth)
					}
				}
			}
		}
	}
	t.Logf("%d bars, %d of them trusted", bars, trusted)
	if bars < 200 || trusted < bars/2 {
		t.Error("too few")
	}
}
