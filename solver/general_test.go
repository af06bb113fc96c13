package solver

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver/internal/kernel"
)

const bowl2, bowl3 = "exp((x^2+y^2)/2)", "exp((x^2+y^2+z^2)/2)"

var (
	disk     = Formulas{Exact: bowl2, Domain: Domain{-1, 1, -1, 1}, Inside: "x^2+y^2 < 1"}
	ball     = Formulas{Exact: bowl3, Domain: Domain{-1, 1, -1, 1}, Z0: -1, Z1: 1, Inside: "x^2+y^2+z^2 < 1"}
	triangle = Formulas{Exact: bowl2, Inside: "y < 1.7*x && x+0.6*y < 1 && y > 0"}
	cube     = Formulas{Exact: bowl3, Z1: 1}
)

// modelCase is a line of testdata/*.jsonl.
type modelCase struct {
	Problem struct {
		Exact, F, Boundary, Inside string
		Source, Target             string
		Domain                     []float64
		TargetDomain               [4]float64 `json:"target_domain"`
	}
	Params struct {
		N      int
		Method Method
		Scheme Scheme
		Width  int `json:"stencil_width"`
	}
	Expect map[string]float64
}

func (c modelCase) formulas() Formulas {
	p, d, to := c.Problem, slices.Concat(c.Problem.Domain, []float64{0, 0}), c.Problem.TargetDomain
	return Formulas{
		Domain: Domain{d[0], d[1], d[2], d[3]}, Z0: d[4], Z1: d[5], Exact: p.Exact, F: p.F, Boundary: p.Boundary, Inside: p.Inside,
		Source: p.Source, Target: p.Target, TargetDomain: Domain{to[0], to[1], to[2], to[3]},
	}
}

func TestValuesOfTheModel(t *testing.T) {
	dirichletLines, err1 := os.ReadFile("testdata/dirichlet.jsonl")
	transportLines, err2 := os.ReadFile("testdata/transport.jsonl")
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(dirichletLines) + string(transportLines)) {
		var c modelCase
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		s := Settings{N: c.Params.N, Method: c.Params.Method, Scheme: c.Params.Scheme, StencilWidth: c.Params.Width}
		r, checked := converged(t, compiled(t, c.formulas()), s), 0
		for _, f := range Figures() {
			want, given := c.Expect[f.Name]
			if !given {
				continue
			}
			checked++
			if !f.Whole {
				expectClose(t, fmt.Sprint(c.Problem, c.Params, f.Name), f.Value(&r), want, 5e-5)
			} else if off := math.Abs(f.Value(&r) - want); off > 1 && (want <= 60 || off > want/20) {
				t.Errorf("%v %v: %g iterations, want %g", c.Problem, c.Params, f.Value(&r), want)
			}
		}
		if checked != len(c.Expect) {
			t.Errorf("unknown figures in %v", c.Expect)
		}
	}
}

// The sources are in testdata/README.md.
func TestValuesOfOtherPrograms(t *testing.T) {
	inscribed := compiled(t, Formulas{Exact: bowl2, Inside: "(x-0.5)^2+(y-0.5)^2 < 0.25"})
	for _, c := range []struct {
		p      Problem
		s      Settings
		cells  int
		errors string
	}{
		{Sphere(), Settings{Scheme: Monotone, StencilWidth: 2}, 32, "2.359e-04 8.211e-05"},
		{inscribed, Settings{Method: Auto}, 16, "2.230e-04 5.533e-05 1.398e-05"},
		{Exp(), Settings{Dim: 3, Method: Auto}, 8, "1.157e-03 2.977e-04 7.551e-05"},
	} {
		for i, want := range strings.Fields(c.errors) {
			c.s.N = c.cells<<i - 1
			if got := fmt.Sprintf("%.3e", converged(t, c.p, c.s).ErrorMax); got != want {
				t.Errorf("%s: %s, want %s", c.s.label(), got, want)
			}
		}
	}
	for i, want := range []float64{-0.1799906, -0.1836934} {
		r := converged(t, Funcs{F: constant(1), Boundary: constant(0)}, Settings{N: 49, Scheme: Monotone, StencilWidth: i + 1})
		expectClose(t, "u_min", r.UMin, want, 5e-7)
	}
}

func TestBuiltInsInThreeDimensionsEqualTheirFormulas(t *testing.T) {
	expand := strings.NewReplacer("G", "(-exp(-R/2.88))", "S", "(x^2+y^2+z^2)").Replace
	radius := strings.NewReplacer("R", "((x-0.4)^2+(y-0.6)^2+(z-0.5)^2)").Replace
	formulas := map[string]Formulas{
		"gaussian": {Exact: "G"}, "oscillating": {Exact: "G-0.001*sin(2*pi*x)*sin(2*pi*y)*sin(2*pi*z)"},
		"curvature": {Exact: "G", F: "-G^3*(1-R/1.44)/1.44^3*((1+ux^2+uy^2+uz^2)/(1+G^2*R/1.44^2))^2.5"},
		"exp":       {Exact: "exp(S/2)"}, "sphere": {Exact: "-sqrt(3-S)"},
		"flat": {Exact: "max(sqrt((x-0.5)^2+(y-0.5)^2+(z-0.5)^2)-0.2, 0)^2/2"},
	}
	for _, b := range BuiltIns() {
		f := formulas[b.Name]
		f.Exact, f.F, f.Z1 = radius(expand(f.Exact)), radius(expand(f.F)), 1
		s := Settings{N: 8, Dim: 3, Method: Local}
		got, want := converged(t, b.New(Shape{1.2, 0.4, 0.6, 2, 0.001}), s), converged(t, compiled(t, f), s)
		expectSame(t, b.Name, got, want, 1)
		if got.Message != "" || want.Message != "" {
			t.Errorf("%s: the messages are %q and %q", b.Name, got.Message, want.Message)
		}
		expectClose(t, b.Name, got.ErrorH2, want.ErrorH2, 1e-6)
	}
	if r := converged(t, Oscillating(1, 0.5, 0.5, 5, OscillatingEps(5, 3)), Settings{N: 29, Dim: 3, Method: Auto}); r.FMin < 0 {
		t.Errorf("the default eps gives f = %g", r.FMin)
	}
}

// steep makes f depend on the gradient, and keeps the exact solution.
func steep(f Formulas) Formulas {
	f.F = "(1+x^2+y^2)*E^2*exp((ux-x*E)/4-(uy-y*E)/5)"
	if f.Z0 < f.Z1 {
		f.F = "(1+x^2+y^2+z^2)*E^3*exp((ux-x*E)/4-(uz-z*E)/5)"
	}
	f.F = strings.ReplaceAll(f.F, "E", f.Exact)
	return f
}

func TestEveryVariantOnEveryMesh(t *testing.T) {
	for _, c := range []struct {
		f Formulas
		s Settings
	}{
		{Formulas{Exact: bowl3, Z0: -0.2, Z1: 0.5}, Settings{N: 6}}, {ball, Settings{N: 8}}, {disk, Settings{N: 19}}, {triangle, Settings{N: 12}},
		{disk, Settings{N: 14, Scheme: Monotone}}, {Formulas{Exact: bowl2}, Settings{N: 11, Scheme: Monotone}},
	} {
		p := compiled(t, steep(c.f))
		c.s.Method = Local
		want := converged(t, p, c.s)
		if want.Message != "" {
			t.Errorf("%v: %s", c.f, want.Message)
		}
		for _, s := range variants() {
			s.N, s.Scheme, s.Guess, s.GuessC = c.s.N, c.s.Scheme, ConvexGuess, 0.01
			if Conflict(Dim(p, s), s) != nil || c.f.Inside != "" && ConflictCurved(s) != nil {
				if _, err := Solve(t.Context(), p, s); err == nil {
					t.Errorf("%v, %s is not refused", c.f, s.label())
				}
				continue
			}
			// Conjugate gradients need not converge on Newton's unsymmetric matrices.
			r := mustSolve(t, p, s)
			if r.Status != LinearFailure || s.Method.declaration().matrix != jacobian || !strings.Contains(string(s.Linear), "cg") {
				expectSame(t, fmt.Sprint(c.f, s.Scheme, s.label()), r, want, 1)
			}
		}
	}
}

func TestJacobiansOnEveryMesh(t *testing.T) {
	for _, f := range []Formulas{cube, ball, disk, triangle, {Exact: bowl2, Domain: Domain{0, 1, 0, 0.6}}} {
		p := compiled(t, steep(f))
		for _, form := range []kernel.Form{kernel.Determinant(), kernel.SquareRoot()} {
			checkJacobian(t, fmt.Sprint(f, form), p, Settings{N: 6}, form)
		}
		for width := 1; width <= 3 && f.Z1 == 0; width++ {
			checkJacobian(t, fmt.Sprint(f, ", width ", width), p, Settings{N: 17, Scheme: Monotone, StencilWidth: width}, kernel.SquareRoot())
		}
	}
}

func TestConcaveBranchInThreeDimensions(t *testing.T) {
	up, down := steep(cube), Formulas{Exact: "-" + bowl3, Z1: 1}
	down.F = "-" + strings.NewReplacer("ux", "(-ux)", "uz", "(-uz)").Replace(up.F)
	s := Settings{N: 7, Method: Newton}
	want := converged(t, compiled(t, up), s)
	s.Branch = Concave
	r := converged(t, compiled(t, down), s)
	expectSame(t, "concave", r, want, -1)
	if r.Iterations != want.Iterations || r.Message != "" || r.FMin > -10 {
		t.Errorf("%d iterations, want %d; f_min %g, %q", r.Iterations, want.Iterations, r.FMin, r.Message)
	}
	if r := mustSolve(t, Exp(), Settings{N: 5, Dim: 3, Method: Local, Branch: Concave}); !strings.Contains(r.Message, "needs f ≤ 0") {
		t.Errorf("a positive f: %q", r.Message)
	}
}

func TestEveryMeshIgnoresTheThreadCount(t *testing.T) {
	for _, c := range []struct {
		f Formulas
		s Settings
	}{
		{cube, Settings{N: 56}}, {cube, Settings{N: 56, Method: Auto}}, {ball, Settings{N: 33, Method: Guarded, Anderson: 1}},
		{disk, Settings{N: 170, Method: Auto}}, {disk, Settings{N: 170, Method: Newton}},
		{triangle, Settings{N: 170, Scheme: Monotone, Method: NewtonSqrt}},
	} {
		var results [2]Result
		for i, threads := range []int{1, 3} {
			c.s.Threads, c.s.MaxIterations, c.s.DiscardU = threads, 2, true
			r, err := SolveWith(t.Context(), compiled(t, steep(c.f)), c.s, Options{Outputs: []Output{output(t, "ux*uyy")}})
			if err != nil || r.Threads != threads {
				t.Fatalf("%s: %d threads, %v", c.s.label(), r.Threads, err)
			}
			r.Threads, r.SetupTime, r.SolveTime, r.History = 0, 0, 0, nil
			results[i] = r
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%v, %s: %+v", c.f, c.s.label(), results)
		}
	}
}

// Some of these meshes have nodes on the boundary, and the radii put others just inside it.
func TestNodesNearTheBoundary(t *testing.T) {
	for _, f := range []Formulas{disk, {Exact: bowl2, Domain: disk.Domain, Inside: "abs(x)+abs(y) <= 1"}, ball} {
		for _, shrink := range []float64{0, 1e-15, -1e-12, -2e-7, -1e-6} {
			g := f
			g.Inside, g.Domain = strings.Replace(f.Inside, " 1", fmt.Sprint(" ", 1-shrink), 1), Domain{-1.25, 1.25, -1.25, 1.25}
			p := compiled(t, g)
			for n := 1; n < 20-10*int(f.Z1); n++ {
				for _, m := range []Method{LScheme, NewtonSqrt} {
					r := mustSolve(t, p, Settings{N: n, Method: m})
					if r.Status != Converged || r.ErrorMax > 2/float64(n*n) || slices.Contains(r.Reasons, ReasonDomainNotConvex) {
						t.Errorf("%s, n = %d, %s: %s (%s), error %g", g.Inside, n, m, r.Status, r.Message, r.ErrorMax)
					}
				}
			}
		}
	}
}

func TestDoubtfulDomains(t *testing.T) {
	for inside, want := range map[string][]Reason{
		"x^2+y^2 <= 1": nil, "x^2+y^2 < 1.1": {ReasonDomainCutOff}, "x^2+y^2 < 1 && (x < 0.2 || y < 0.2)": {ReasonDomainNotConvex},
		"x^2+y^2 < 1 && x^2+y^2 > 0.1": {ReasonDomainNotConvex}, "abs(x) > 0.2 && x^2+y^2 < 1": {ReasonDomainNotConvex},
	} {
		f := disk
		f.Inside = inside
		if r := mustSolve(t, compiled(t, f), Settings{N: 63, Method: Auto}); !slices.Equal(r.Reasons, want) {
			t.Errorf("%s: %v (%s)", inside, r.Reasons, r.Message)
		}
	}
	_, err := Solve(t.Context(), compiled(t, Formulas{Exact: bowl2, Inside: "x > 2"}), Settings{N: 40, Method: Auto})
	if e, ok := errors.AsType[*Error](err); !ok || e.Reason != ReasonEmptyDomain {
		t.Errorf("an empty domain: %v", err)
	}
	// Outside the disk this data is not even finite.
	dome := Formulas{Exact: "-sqrt(1.1-x^2-y^2)", Domain: disk.Domain, Inside: disk.Inside}
	r := converged(t, compiled(t, dome), Settings{N: 63, Method: Auto})
	if r.Message != "" || !math.IsNaN(r.U.At(3, 3)) || math.IsNaN(r.U.At(32, 1)) {
		t.Errorf("%q, with %g outside and %g inside", r.Message, r.U.At(3, 3), r.U.At(32, 1))
	}
}

func TestNarrowStencil(t *testing.T) {
	skew := compiled(t, Formulas{Exact: "(x-2.5*y)^2+0.1*y^2+0.01*exp(x)"})
	for width, want := range map[int]bool{1: true, 2: true, 5: false} {
		r := converged(t, skew, Settings{N: 31, Scheme: Monotone, StencilWidth: width})
		if slices.Contains(r.Reasons, ReasonNarrowStencil) != want || (r.ErrorMax > 1e-4) != want {
			t.Errorf("width %d: %v, error %g", width, r.Reasons, r.ErrorMax)
		}
	}
	// Every pair with the vector along the ridge ties, so rounding may pick a wide one.
	ridge := disk
	ridge.Exact = "x^2"
	for _, n := range []int{30, 63, 100} {
		if r := converged(t, compiled(t, ridge), Settings{N: n, Scheme: Monotone}); slices.Contains(r.Reasons, ReasonNarrowStencil) {
			t.Errorf("n = %d: a warning, though the error is %g", n, r.ErrorMax)
		}
	}
}

// The residual that the stop rule leaves at a singular corner grows as tol/h³.
func TestMonotoneSchemeHasNoWrongBranch(t *testing.T) {
	for _, tol := range []float64{1e-6, 1e-7, 1e-8} {
		converged(t, Sphere(), Settings{N: 127, Scheme: Monotone, Tol: tol})
	}
}

func TestOutputsOnEveryMesh(t *testing.T) {
	sqrtE := math.Exp(0.5)
	for _, c := range []struct {
		f      Formulas
		n      int
		at     []float64
		volume float64
		mean   float64
	}{
		{disk, 100, []float64{0.6, 0.79}, math.Pi, 2 * (sqrtE - 1)},
		{ball, 40, []float64{0.6, 0.1, -0.7}, 4 * math.Pi / 3, 3 * (sqrtE - 1.1949576619102276)},
		{cube, 30, []float64{0.6, 0.1, 1}, 1, 1.1949576619102276 * 1.1949576619102276 * 1.1949576619102276},
	} {
		for _, branch := range []Branch{Convex, Concave} {
			f, r2 := c.f, 0.0
			f.Exact = fmt.Sprint(branch.sign(), "*", f.Exact)
			outside := append([]float64{0.9, 0.9}, c.at[2:]...)
			r, err := SolveWith(t.Context(), compiled(t, f), Settings{N: c.n, Method: Auto, Branch: branch}, Options{Outputs: []Output{
				output(t, "u", c.at...), output(t, "ux", c.at...), output(t, "1"), output(t, "u", outside...), output(t, "uxx/u-x^2"),
			}})
			if err != nil {
				t.Fatal(err)
			}
			for _, x := range c.at {
				r2 += x * x
			}
			u, slack := branch.sign()*math.Exp(r2/2), 4/float64(c.n*c.n)
			expectClose(t, "u", r.Outputs[0], u, slack)
			expectClose(t, "ux", r.Outputs[1], 0.6*u, 3*slack)
			expectClose(t, "the volume", r.Outputs[2], c.volume, slack/4)
			expectClose(t, "an integral with uxx", r.Outputs[4], c.volume, slack)
			expectClose(t, "the mean", r.UMean, branch.sign()*c.mean, slack)
			if math.IsNaN(r.Outputs[3]) != (f.Inside != "") {
				t.Errorf("%v gives %g at %v", f, r.Outputs[3], outside)
			}
		}
	}
}

func TestFuncsOnEveryMesh(t *testing.T) {
	u := func(x, y, z float64) float64 { return math.Exp((x*x + y*y + z*z) / 2) }
	for _, c := range []struct {
		p Problem
		f Formulas
	}{
		{Funcs{Domain: disk.Domain, Exact: func(x, y float64) float64 { return u(x, y, 0) },
			Inside: func(x, y float64) bool { return x*x+y*y < 1 },
			F:      func(x, y float64) float64 { return (1 + x*x + y*y) * math.Pow(u(x, y, 0), 2) }}, disk},
		{Funcs3{Exact: u, FGradient: func(x, y, z, ux, _, uz float64) float64 {
			e := u(x, y, z)
			return (1 + x*x + y*y + z*z) * e * e * e * math.Exp((ux-x*e)/4-(uz-z*e)/5)
		}}, steep(cube)},
	} {
		s := Settings{N: 9, Method: Newton}
		got, want := converged(t, c.p, s), converged(t, compiled(t, c.f), s)
		expectSame(t, fmt.Sprint(c.f), got, want, 1)
		if got.Iterations != want.Iterations {
			t.Errorf("%v: %d iterations, want %d", c.f, got.Iterations, want.Iterations)
		}
		if again, err := SolveWith(t.Context(), c.p, s, Options{Start: got.U}); err != nil || again.Iterations != 1 {
			t.Errorf("%v from its solution: %d iterations, %v", c.f, again.Iterations, err)
		}
	}
}

func TestMemoryOnEveryMesh(t *testing.T) {
	for _, c := range []struct {
		f Formulas
		n int
	}{{cube, 32}, {ball, 32}, {disk, 180}, {triangle, 180}} {
		for _, s := range []Settings{
			{}, {Method: Auto}, {Method: Local, Anderson: 3, Guess: ConvexGuess}, {Linear: PCGAMG},
			{Method: NewtonSqrt}, {Scheme: Monotone, Method: NewtonSqrt},
		} {
			s.N, s.MaxIterations, s.Threads = c.n, 1, 1
			if c.f.Z1 == 0 || s.Scheme == "" {
				checkEstimate(t, compiled(t, c.f), s)
			}
		}
	}
	checkEstimate(t, unitF, Settings{N: 200, Scheme: Monotone})
}
