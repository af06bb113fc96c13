package formula

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

var origin = At{}

// at binds an equation to the single node (x, y), with every constant equal to a.
func at(e *Equation, x, y, a float64) *Evaluator {
	constants := make([]float64, len(e.Constants))
	for i := range constants {
		constants[i] = a
	}
	return e.Bind([3][]float64{{x}, {y}}, constants, 0.125, 1, nil)
}

func single(sample func([]float64, At)) float64 {
	var dst [1]float64
	sample(dst[:], origin)
	return dst[0]
}

func mustParse(t testing.TB, exact, f string) *Equation {
	t.Helper()
	e, err := Parse(Formulas{Exact: exact, F: f})
	if err != nil {
		t.Fatalf("%.80s %.80s: %v", exact, f, err)
	}
	return e
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{ // at x = 3, y = -2, a = 5
		"-x^2": -9, "2^3^2": 512, "2**-x": 0.125, "-2^-y": -4, "1/2": 0.5, "y^2": 4, "y^-3": -0.125, "y^a": -32,
		"x - y - 1": 4, "12/x/2": 2, "2*-x": -6, "x^2*y": -18, "2^-1*x": 1.5, "100000000000000000000*x": 3e20,
		"A*X + H": 15.125, ".5E1 + 1.": 6, "cos(PI)": -1, "min(x, a, y)": -2, "max(x,y)": 3, "abs(y)*sign(y)": -2,
		"x > 0 ? 1 : y > 0 ? 2 : 3": 1, "x < 0 ? 1 : y > 0 ? 2 : 3": 3, "x >= 3 || y > 0 && a < 0": 1, "x && !y": 0,
		"x + 1 != 4": 0, "(y <= -2)*a": 5, "y > 0 ? sqrt(y) : 7": 7, "hypot(x, 4)": 5, "pow(4, 1.5)": 8,
		"ln(exp(x))": 3, "floor(x/2) + ceil(y/3)": 1, "x\n\t+ y": 1,
	} {
		for _, text := range []string{text, Normal(text)} {
			if got := single(at(mustParse(t, text, ""), 3, -2, 5).Exact); !near(got, want, 1e-15) {
				t.Errorf("%s = %g, want %g", text, got, want)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"x +":        "4: the formula ends",
		"(x":         `3: the formula ends where an operator or ")"`,
		"σ + 2x":     `6: found "x" where an operator is needed; write a product with *`,
		"x(1-x)":     `1: unknown function "x"; write a product with *`,
		"1 + sqr(x)": `5: unknown function "sqr"; did you mean "sqrt"?`,
		"filter(x)":  `1: unknown function "filter"; choose from`,
		"sin x":      "1: sin is a function",
		"sin(x, y)":  "1: sin takes one argument",
		"max(x)":     "1: max takes two arguments",
		"0 < x < 1":  "7: comparisons do not chain",
		"x + ux":     "5: only f may depend on ux",
		"x ? 1":      `6: the formula ends where the ":"`,
		"1e999":      "1: 1e999 is beyond",
		`"a"`:        "1: found", "x.y": "2: found", "1..3": "3: found", "x | abs()": "3: found", "let a = 1; a": "1: found",
		strings.Repeat("x²+", MaxLength/3-1) + "x": "4097: a formula may have at most",
		strings.Repeat("x", MaxLength+1):           "4097: a formula may have at most",
	} {
		if _, err := Parse(Formulas{Exact: text}); err == nil || !strings.Contains(err.Error(), "exact, at character "+want) {
			t.Errorf("%.30s: got %v, want %s", text, err, want)
		}
	}
}

func TestDerivedFAtAwkwardPoints(t *testing.T) {
	for _, c := range []struct {
		exact   string
		x, a, f float64 // at y = 0
	}{
		{"x^2 + y^2", 0, 0, 4},
		{"x^3 + y^2", -1, 0, -12},
		{"x^a + y^2", 0, 1, 0},
		{"x^a + y^2", 0, 2, 4},
		{"x^a + y^2", -1, 4, 24},
		{"abs(x)^2 + y^2", 0, 0, 4},
		{"(x > 0 ? sqrt(x) : x^2) + y^2", -1, 0, 4},
		{"max(x, 0)^1.5 + y^2", -1, 0, 0},
		{"max(hypot(x, y) - 0.2, 0)^2/2", 0, 0, 0},
	} {
		if got := single(at(mustParse(t, c.exact, ""), c.x, 0, c.a).F); got != c.f {
			t.Errorf("%+v: got %g", c, got)
		}
	}
	if got := single(at(mustParse(t, "sqrt(x^2 + y^2)", ""), 0, 0, 0).F); !math.IsNaN(got) {
		t.Errorf("f is %g at the tip of a cone", got)
	}
}

// shapes hold every operation, within its domain whatever the arguments # are.
var shapes = []string{
	"# + #", "# - #", "# * #", "# / (2 + sin(#))", "-#", "#^2", "#^3", "(2 + cos(#))^-2", "(2 + sin(#))^sin(#)",
	"(1 + #^2)^1.5", "(2 + sin(#))^a", "min(#, #)", "max(#, #)", "abs(#)", "# < 0.1 ? # : #", "atan2(#, 2 + sin(#))",
	"hypot(#, 1)", "exp(sin(#))", "expm1(cos(#))", "log(1 + #^2)", "log1p(#^2)", "log2(1 + #^2)", "log10(1 + #^2)",
	"cbrt(1 + #^2)", "tan(sin(#))", "asin(sin(#)/2)", "acos(sin(#)/2)", "atan(#)", "sinh(sin(#))", "cosh(sin(#))",
	"tanh(#)", "asinh(#)", "acosh(2 + #^2)", "atanh(sin(#)/2)", "erf(#)", "erfc(#)", "floor(#)*#", "ceil(#)*#",
}

func randomFormula(r *rand.Rand, depth int, leaves ...string) string {
	if depth == 0 {
		return fmt.Sprintf("(%.3f*%s + %.3f*%s)", r.Float64(), leaves[r.IntN(len(leaves))], r.Float64(), leaves[r.IntN(len(leaves))])
	}
	text := shapes[r.IntN(len(shapes))]
	for strings.Contains(text, "#") {
		text = strings.Replace(text, "#", randomFormula(r, depth-1, leaves...), 1)
	}
	return "(" + text + ")"
}

// agrees compares with differences at two steps, one of which may straddle a kink.
func agrees(got float64, difference func(step float64) float64) bool {
	return near(got, difference(2e-4), 1e-4) || near(got, difference(2e-5), 1e-3)
}

func TestDerivedFMatchesDifferences(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 1500 {
		text := randomFormula(r, 1+i%3, "x", "y", "a") + " + x^2 + x*y/2 + y^2"
		e, x, y := mustParse(t, text, ""), 2*r.Float64()-1, 2*r.Float64()-1
		got := single(at(e, x, y, 0.7).F)
		if !agrees(got, func(d float64) float64 {
			u := func(j, k float64) float64 { return single(at(e, x+j*d, y+k*d, 0.7).Exact) }
			mixed := (u(1, 1) - u(1, -1) - u(-1, 1) + u(-1, -1)) / 4
			return ((u(1, 0)-2*u(0, 0)+u(-1, 0))*(u(0, 1)-2*u(0, 0)+u(0, -1)) - mixed*mixed) / (d * d * d * d)
		}) {
			t.Errorf("%s at (%g, %g): f = %g", text, x, y, got)
		}
	}
}

// asConstants renames the variables, but not the functions whose names hold an x or a y.
var asConstants = strings.NewReplacer("hypot", "hypot", "max", "max", "exp", "exp", "ux", "cux", "uy", "cuy", "x", "cx", "y", "cy")

// Rows of several blocks, with their tables and grids, must equal the formula with its variables
// as constants, which takes none of those paths.
func TestRowsAndSlopes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	const length, first = 2*maxBlock + 7, 3
	data := rows(nil, 7, first+length)
	for _, row := range data[:4] {
		for i := range row {
			row[i] = 2*r.Float64() - 1
		}
	}
	xs, ys := data[0], data[1][:2]
	ux, uy := data[2][:length], data[3][:length]
	f, dx, dy := data[4][:length], data[5][:length], data[6][:length]
	texts := []string{"ux", "x", "y", "2", "ux + uy", "x*y*ux + sin(x*y)*uy + (x+y)*ux^2 + (x-y)*uy^2 + x/y*ux*uy + x*y^2"}
	for i := range 400 {
		texts = append(texts, randomFormula(r, 1+i%3, "x", "y", "x", "y", "ux", "uy"))
	}
	for _, text := range texts {
		text = strings.ReplaceAll(text, "^a", "^0.7")
		v, from := mustParse(t, "", text).Bind([3][]float64{xs, ys}, nil, 1, 2, nil), At{first, 1, 1}
		if allocations := testing.AllocsPerRun(1, func() {
			v.F(f, from)
			v.FGradient(f, [3][]float64{ux, uy}, from)
			v.Slopes([3][]float64{dx, dy}, [3][]float64{ux, uy}, from)
		}); allocations > 0 {
			t.Fatalf("%s allocates", text)
		}
		scalar := mustParse(t, "0*cx*cy*cux*cuy", asConstants.Replace(text))
		for _, i := range []int{0, maxBlock - 1, maxBlock, length - 1} {
			value := func(dp, dq float64) float64 {
				return single(scalar.Bind([3][]float64{ys, ys}, []float64{xs[first+i], ys[1], ux[i] + dp, uy[i] + dq}, 1, 1, nil).F)
			}
			if f[i] != value(0, 0) ||
				!agrees(dx[i], func(d float64) float64 { return (value(d, 0) - value(-d, 0)) / (2 * d) }) ||
				!agrees(dy[i], func(d float64) float64 { return (value(0, d) - value(0, -d)) / (2 * d) }) {
				t.Fatalf("%s at node %d: f = %g, want %g; slopes %g and %g", text, i, f[i], value(0, 0), dx[i], dy[i])
			}
		}
	}
}

func TestWorstFormulasStaySmall(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("(", 2047) + "x" + strings.Repeat(")", 2047),
		strings.Repeat("-", 4095) + "x",
		strings.Repeat("x^y^", 1023) + "x",
		strings.Repeat("x/(y+", 680) + "x" + strings.Repeat(")", 680),
		strings.Repeat("tan(", 818) + "x*y" + strings.Repeat(")", 818),
	} {
		e := mustParse(t, text, "")
		at(e, 0.5, 0.5, 0) // compiles it
		if len(e.nodes) > 30*MaxLength {
			t.Errorf("%.20s… has %d nodes", text, len(e.nodes))
		}
	}
}

// Any text is either refused at a position in it, or runs and means the same in its normal form.
func FuzzFormula(f *testing.F) {
	for _, seed := range []string{
		"exp(a*(x^2+y^2)/2)", "x < 1 && !y ? -2**-x : max(ux, uy, h)", "K*(1+ux^2+uy^2)^1.5/hypot(x,y)", "1..2 | 'a'",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, exact := range []bool{true, false} {
			run := func(text string) (string, error) {
				e, err := Parse(Formulas{Exact: text})
				if !exact {
					e, err = Parse(Formulas{F: text})
				}
				if err != nil {
					return "", err
				}
				v, out := at(e, 0.3, -0.6, 2), rows(nil, 4, 1)
				v.F(out[0], origin)
				v.Exact(out[1], origin)
				v.Slopes([3][]float64{out[2], out[3]}, [3][]float64{{1}, {2}}, origin)
				return fmt.Sprint(out), nil
			}
			want, err := run(text)
			if err != nil {
				if bad, ok := errors.AsType[*Error](err); !ok || bad.Character < 1 || bad.Character > len(text)+1 {
					t.Fatal(err)
				}
			} else if got, err := run(Normal(text)); got != want {
				t.Fatalf("%s gives %s (%v), want %s", Normal(text), got, err, want)
			}
		}
	})
}
