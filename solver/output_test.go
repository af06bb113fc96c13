package solver

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func output(t *testing.T, text string, at ...float64) Output {
	t.Helper()
	q, err := CompileQuantity(text)
	if err != nil {
		t.Fatal(err)
	}
	return Output{Quantity: q, At: at}
}

// The scheme is exact for this cubic, and so must the outputs be.
func TestOutputsAreExactForACubic(t *testing.T) {
	for _, branch := range []Branch{Convex, Concave} {
		p := compiled(t, Formulas{Domain: Domain{1, 2, 0, 3}, Exact: "s*(x^3 + x*y + 2*y^2)"}, branch.sign())
		scaled := output(t, "k*x*uy")
		scaled.Constants = []float64{2}
		outputs := []Output{
			output(t, "u", 1.3, 0.7), output(t, "U_X", 2, 3), output(t, "uxx*y + uyx + uyy", 1.01, 2.9),
			output(t, "u"), output(t, "uxx + uxy*h/h"), scaled,
		}
		for _, n := range []int{3, 4, 20, 1030} {
			r, err := SolveWith(t.Context(), p, Settings{N: n, Method: Auto, Branch: branch}, Options{Outputs: outputs})
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range []float64{4.087, 15, 22.574, 36, 30, 68} {
				expectClose(t, fmt.Sprint("n = ", n, ", output ", i), r.Outputs[i], branch.sign()*want, 1e-7)
			}
			// The trapezoid rule's error is known for a cubic.
			expectClose(t, "the mean", r.UMean, branch.sign()*(12+3.75/float64((n+1)*(n+1))), 1e-10)
		}
	}
}

func TestOutputsKeepTheOrder(t *testing.T) {
	var values [3][]float64
	for i := range values {
		r, err := SolveWith(t.Context(), Exp(), Settings{N: 20<<i - 1}, Options{Outputs: []Output{
			output(t, "u", 0.317, 0.9), output(t, "uy", 0.317, 1), output(t, "uxx", 0.6, 0.123), output(t, "ux^2+uy^2"),
		}})
		if err != nil {
			t.Fatal(err)
		}
		values[i] = append(r.Outputs, r.UMean, r.ErrorH1, r.ErrorH2)
	}
	for i := range values[0] {
		if order := math.Log2((values[0][i] - values[1][i]) / (values[1][i] - values[2][i])); !(math.Abs(order-2) < 0.2) {
			t.Errorf("value %d has the order %g", i, order)
		}
	}
}

func TestErrorNorms(t *testing.T) {
	expectClose(t, "H²", mustSolve(t, Exp(), Settings{N: 31, Method: Local}).ErrorH2, 0.000924531, 1e-5)
	// The solution is x² + y², so the error is x + x·y.
	r := mustSolve(t, compiled(t, Formulas{Exact: "x^2+y^2-x-x*y", F: "4", Boundary: "x^2+y^2"}), Settings{N: 3})
	expectClose(t, "H¹ of a known error", r.ErrorH1, math.Sqrt(3*(1.25*1.25+1.5*1.5+1.75*1.75+0.875)/16), 1e-9)
	expectClose(t, "H² of a known error", r.ErrorH2, math.Sqrt(2*9.0/16), 1e-9)
}

func TestBadOutputs(t *testing.T) {
	for want, o := range map[string]Output{
		"outside": output(t, "u", 0.5, 1.1), "2 coordinates": output(t, "u", 0.5), "constants": output(t, "uxxx"), "quantity": {},
	} {
		_, err := SolveWith(t.Context(), gaussian, Settings{N: 3}, Options{Outputs: []Output{o}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
