package formula

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestOtherSpellingsHaveOneNormalForm(t *testing.T) {
	for pasted, want := range map[string]string{
		"exp((x.^2 + y.^2)/2).*x./y;":                "exp((x^2+y^2)/2)*x/y",
		"np.exp(x**2) + numpy.arctan2(y, math.pi)":   "exp(x^2)+atan2(y,pi)",
		"np.maximum(x, np.e) * scipy.special.erf(y)": "max(x,exp(1))*erf(y)",
		"std::pow(x[0], 2) + x[1]":                   "pow(x,2)+y",
		"−x² × y⁻¹ · √(2) ÷ 3":                       "-x^2*y^-1*sqrt(2)/3",
		"Sqrt[1 + Sin[Pi*x]^2] + ArcTan[y]":          "sqrt(1+sin(pi*x)^2)+atan(y)",
		"(x ≤ 0) & (y ~= 1) | (x ≥ 2) or y and x":    "(x<=0)&&(y!=1)||(x>=2)||y&&x",
		"2.^x + 1.*power + np + π":                   "2.^x+1.*power+np+π",
	} {
		mustParse(t, pasted, "")
		if got := Normal(pasted); got != want || Normal(got) != got {
			t.Errorf("%s gives %s, want %s", pasted, got, want)
		}
	}
}

func TestFunctionsOfOtherLanguages(t *testing.T) {
	for text, want := range map[string]float64{ // at x = 3, y = -2
		"Piecewise((1, x < 0), (2, y < 0), (3, True))": 2, "Piecewise((1, x < 0), (3, True))": 3,
		"np.where(y > 0, sqrt(y), 7)": 7, "Rational(1, 4)": 0.25, "mod(y, x)": 1, "np.square(y)": 4, "exp2(x)": 8,
		"Heaviside(x) + 2*Heaviside(y) + 4*Heaviside(0)": 3, "sec(x)*cos(x) + csc(x)*sin(x) + cot(x)*tan(x)": 3,
		"sech(x)*cosh(x) + csch(x)*sinh(x) + coth(x)*tanh(x)": 3,
	} {
		if got := single(at(mustParse(t, Normal(text), ""), 3, -2, 0).Exact); !near(got, want, 1e-15) {
			t.Errorf("%s = %g, want %g", text, got, want)
		}
	}
	if got := single(at(mustParse(t, "Piecewise((1, x < 0))", ""), 3, 0, 0).Exact); !math.IsNaN(got) {
		t.Errorf("got %g where no piece applies", got)
	}
}

func TestHintsWorkWhenFollowed(t *testing.T) {
	for _, c := range []struct {
		wrong, hint, followed string
		want                  float64 // at x = 3, y = -2, with every constant 5
	}{
		{"2|y| + 1", "abs(x)", "2*abs(y) + 1", 5},
		{"x[1]^2 + x[2]", "coordinates as x and y", "x^2 + y", 7},
		{"x(1)^2 + x(2)", "coordinates as x and y", "x^2 + y", 7},
		{"u(x, y) = x*y", "only the right-hand side", "x*y", -6},
		{"@(x, y) x.*y", "only the function's body", "x.*y", -6},
		{"lambda x, y: x*y", "only the function's body", "x*y", -6},
		{`\frac{x^{2}}{y}`, "(a)/(b)", "(x^(2))/(y)", -4.5},
		{"1.5d0*x", "exponent with e", "1.5e0*x", 4.5},
		{"x % 2", "mod(a, b)", "mod(x, 2)", 1},
		{"x if y > 0 else 1", "condition ? a : b", "y > 0 ? x : 1", 1},
		{"not y > 0", "!(condition)", "!(y > 0)", 1},
		{"cos^2(0)", "cos(x)^2", "cos(0)^2", 1},
		{"sigma(x + 1)", "product with *", "sigma*(x + 1)", 20},
		{"round(x/4)", "floor(a + 1/2)", "floor(x/4 + 1/2)", 1},
		{"fmod(y, x)", "sign(a)*mod(abs(a), abs(b))", "sign(y)*mod(abs(y), abs(x))", -2},
		{"√x", "sqrt(x)", "sqrt(x)", math.Sqrt(3)},
		{"conditional(lt(x[0], 0.5), 1, 2)", "lt(a, b) as (a < b)", "conditional((x[0] < 0.5), 1, 2)", 2},
		{"ufl.ne(x, y)", "ne(a, b) as (a != b)", "(x != y)", 1},
		{"1 + And(x > 0, y < 0)", `found "And"`, "1 + (x > 0 && y < 0)", 2},
		{"Or(x < 0, y < 0)", "Or(a, b) as (a || b)", "(x < 0 || y < 0)", 1},
		{"np.logical_and(x > 0, y > 0)", "And(a, b) as (a && b)", "(x > 0 && y > 0)", 0},
		{"x * ** 2", `found "**"`, "x ** 2", 9},
		{"0 < x < 1", "a < b && b < c", "0 < x && x < 1", 0},
	} {
		if _, err := Parse(Formulas{Exact: c.wrong}); err == nil || !strings.Contains(err.Error(), c.hint) {
			t.Errorf("%s: got %v, want %s", c.wrong, err, c.hint)
		}
		if got := single(at(mustParse(t, c.followed, ""), 3, -2, 5).Exact); got != c.want {
			t.Errorf("%s = %g, want %g", c.followed, got, c.want)
		}
	}
}

// Users' files hold constants of any name but these, so no other name may ever be taken from them.
func TestOnlyReleasedNamesAreReserved(t *testing.T) {
	released := strings.Fields(`x y h pi π ux uy and or if else let abs acos acosh asin asinh atan atan2 atanh cbrt ceil
		cos cosh erf erfc exp expm1 floor hypot ln log log10 log1p log2 max min pow sign sin sinh sqrt tan tanh`)
	names := slices.Concat(callableNames, reservedFunctions, modules, strings.Fields("z uz u uxx uxy uyy e r t true not lambda"))
	for _, words := range []map[string]string{otherFunctions, otherOperators, hints, functionHints} {
		names = slices.AppendSeq(names, maps.Keys(words))
	}
	for _, name := range names {
		if !isName(name) || slices.Contains(released, name) {
			continue
		}
		text := name + "*x+" + name
		e, err := Parse(Formulas{Exact: text, F: text})
		if err != nil || len(e.Constants) != 1 || e.Constants[0].Name != name || Normal(text) != text {
			t.Errorf("%s cannot be a constant: %v", name, err)
		}
	}
}
