package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// withSpectrum returns a matrix with the given eigenvalues and random eigenvectors.
func withSpectrum(random *rand.Rand, values [3]float64) (h Hessian3) {
	v := [3]float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	for k, value := range values {
		var q [3]float64 // a column of the reflection along v
		q[k] = 1
		for i := range q {
			q[i] -= 2 * v[i] * v[k] / (v[0]*v[0] + v[1]*v[1] + v[2]*v[2])
		}
		x, y, z := value*q[0], value*q[1], value*q[2]
		h = Hessian3{h.XX + x*q[0], h.YY + y*q[1], h.ZZ + z*q[2], h.XY + x*q[1], h.XZ + x*q[2], h.YZ + y*q[2]}
	}
	return h
}

func TestFormsInThreeDimensionsFollowTheEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 20_000 {
		unit := []float64{1, 1e-30, 1e30, 1e-90, 1e90}[random.IntN(5)]
		gap := func() float64 {
			return unit * float64(random.IntN(3)) * math.Pow(10, -12*math.Pow(random.Float64(), 3))
		}
		z, a, b := gap(), gap(), gap()
		shift := unit * random.NormFloat64() * float64(random.IntN(2))
		f, values := z*(z+a)*(z+a+b), [3]float64{z - shift, z + a - shift, z + a + b - shift}
		if z > 0 && f < tiny {
			continue
		}
		h, size := withSpectrum(random, values), z+a+b+math.Abs(shift)
		check := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Fatalf("eigenvalues %g, f = %g: %s is %g, want %g", values, f, what, got, want)
			}
		}
		least, largest := h.Eigenvalues()
		check("the least", least, values[0], 1e-14*size)
		check("the largest", largest, values[2], 1e-14*size)

		var e Extrema
		check("-2t", h.Residual(f, SquareRoot(), &e), -2*shift, 1e-13*size)
		e.Take()
		volume := size*size*size + tiny
		check("the determinant", h.Residual(f, Determinant(), &e), values[0]*values[1]*values[2]-f, 1e-14*volume)
		figures := e.Take()
		check("high", figures.High, math.Abs(values[2]), 1e-7*size)
		check("low", figures.Low, min(max(figures.Low, values[0]), values[1], 0), 1e-14*size)

		product, negative := 1.0, 0.0
		for _, value := range values {
			product *= max(value, 0)
			negative += min(value, 0)
		}
		check("the penalised form", h.Residual(f, Penalised(size*size), &e), product-f+size*size*negative, 1e-14*volume)
		check("its low", e.Take().Low, min(values[0], 0), 1e-14*size)
	}
}

func TestDerivativesInThreeDimensionsMatchDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 500 {
		x := []float64{0, 0, 0, 0, 0, 0, 0.1 + random.Float64()}
		for i := range 6 {
			x[i] = random.NormFloat64()
		}
		for _, form := range []Form{Determinant(), SquareRoot()} {
			moved := func(i int, by float64) float64 {
				y := slices.Clone(x)
				y[i] += by
				return Hessian3{y[0], y[1], y[2], y[3], y[4], y[5]}.Residual(y[6], form, new(Extrema))
			}
			by, byF := Hessian3{x[0], x[1], x[2], x[3], x[4], x[5]}.Derivatives(x[6], form)
			for i, got := range []float64{by.XX, by.YY, by.ZZ, by.XY, by.XZ, by.YZ, byF} {
				if want := (moved(i, 1e-6) - moved(i, -1e-6)) / 2e-6; !(math.Abs(got-want) < 1e-7) {
					t.Fatalf("%v at %g: derivative %d is %g, want %g", form, x, i, got, want)
				}
			}
		}
	}
}

func TestTheShiftIsEllipticWhereItHasNoDerivative(t *testing.T) {
	for h, want := range map[Hessian3]Hessian3{
		{}:                    {XX: 2.0 / 3, YY: 2.0 / 3, ZZ: 2.0 / 3},
		{XX: 5}:               {YY: 1, ZZ: 1},
		{XX: 1, YY: 1, XY: 1}: {XX: 0.5, YY: 0.5, ZZ: 1, XY: -1},
	} {
		if got, byF := h.Derivatives(0, SquareRoot()); got != want || byF != 0 {
			t.Errorf("%v: got %v and %g, want %v and 0", h, got, byF, want)
		}
	}
}

func BenchmarkResidual3(b *testing.B) {
	const n, row, plane = 127, 136, 3 * 136
	u, f, dst := make([]float64, 4*plane), make([]float64, n), make([]float64, n)
	for i := range u {
		x, y, z := float64(i%row), float64(i%plane/row), float64(i/plane)
		u[i] = x*x + 2*y*y + (3-x/1000)*z*z + x*y
		f[i%n] = 40
	}
	for name, form := range map[string]Form{"determinant": Determinant(), "squareRoot": SquareRoot(), "penalised": Penalised(1)} {
		b.Run(name, func(b *testing.B) {
			var e Extrema
			for b.Loop() {
				Residual3(dst, u, plane+row+1, row, plane, f, form, NewWeights3([3]float64{1, 1, 1}), &e)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/node")
		})
	}
}
