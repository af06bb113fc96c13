package solver

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestReasons(t *testing.T) {
	const bowl = "exp((x^2+y^2)/2)"
	auto, small := Settings{N: 31, Method: Auto}, Domain{X1: 1e-3, Y1: 1e-3}
	for _, c := range []struct {
		f    Formulas
		s    Settings
		want []Reason
	}{
		{Formulas{Exact: "sqrt(9-x^2-y^2)"}, auto, []Reason{ReasonOtherBranch}},
		{Formulas{Exact: "sqrt(9-x^2-y^2)"}, Settings{N: 31, Branch: Concave}, nil},
		{Formulas{Exact: bowl}, Settings{N: 31, Method: Auto, Branch: Concave}, []Reason{ReasonOtherBranch}},
		{Formulas{Exact: "sin(pi*x)*sin(pi*y)"}, Settings{N: 31}, []Reason{ReasonExactNotElliptic, ReasonNegativeF, ReasonDiverged}},
		{Formulas{F: "x-0.3", Boundary: "x^2+y^2"}, auto, []Reason{ReasonNegativeF}},
		{Formulas{Exact: bowl, F: "(1+x^2+y^2)*" + bowl}, auto, []Reason{ReasonInconsistentF}},
		{Formulas{Exact: bowl, F: "1.001*(1+x^2+y^2)*exp(x^2+y^2)"}, auto, []Reason{ReasonInconsistentF}},
		{Formulas{Exact: bowl, F: "(1+x^2+y^2)*exp(x^2+y^2)*(1+ux^2/10)"}, auto, []Reason{ReasonInconsistentF}},
		{Formulas{Exact: bowl, Boundary: bowl + "+x/100"}, auto, []Reason{ReasonInconsistentBoundary}},
		{Formulas{F: "1", Boundary: "x^2-y^2"}, auto, []Reason{ReasonBoundaryNotConvex}},
		{Formulas{F: "1", Boundary: "sin(6*x)", Inside: "x>0 && y>0 && x+y<1"}, auto, []Reason{ReasonBoundaryNotConvex}},
		{Formulas{F: "1", Boundary: "x*y", Z1: 1}, Settings{N: 7, Method: Auto}, []Reason{ReasonBoundaryNotConvex}},
		{Formulas{F: "1", Boundary: "-x^2", Z1: 1}, Settings{N: 7, Method: Auto}, []Reason{ReasonBoundaryNotConvex}},
		{Formulas{F: "1", Boundary: "-x^2-y^2"}, auto, []Reason{ReasonOtherBranch}},
		{Formulas{Exact: "1+x^2+2*y^2"}, Settings{N: 63}, []Reason{ReasonErrorAtFloor}},
		{Formulas{Exact: "1+x^2+2*y^2"}, Settings{N: 63, Method: Newton}, []Reason{ReasonErrorAtFloor}},
		{Formulas{Exact: "1e13+" + bowl}, auto, []Reason{ReasonLostDigits, ReasonErrorAtFloor}},
		{Formulas{Exact: bowl}, Settings{N: 31, Tol: 1e-3}, []Reason{ReasonLooseTol}},
		{Formulas{Exact: bowl}, Settings{N: 31, Tol: 1e-8}, nil},
		{Formulas{Exact: bowl}, Settings{N: 31, Eta: 1e15}, []Reason{ReasonSmallSteps}},
		{Formulas{F: "1+x", Boundary: "x^2+y^2"}, Settings{N: 31, Eta: 1e12}, []Reason{ReasonSmallSteps}},
		{Formulas{Exact: bowl}, Settings{N: 31, Tol: 1e-6, Eta: 1e5}, []Reason{ReasonLooseTol}},
		{Formulas{Exact: "1e-3*exp((x^2+y^2)/2e-6)", Domain: small}, Settings{N: 255, Tol: 1e-12}, []Reason{ReasonLooseTol}},
		{Formulas{F: "1+1e3*x", Boundary: "(x^2+y^2)/2", Domain: small}, Settings{N: 255, Tol: 1e-12}, []Reason{ReasonLooseTol}},
		{Formulas{Exact: bowl}, Settings{N: 31, Linear: Green, GreenM: 30}, []Reason{ReasonTruncatedSeries}},

		// Kinks, singular points, ripples and rounding must raise no false alarm.
		{Formulas{Exact: "-sqrt(2-x^2-y^2)", F: "2/(2-x^2-y^2)^2"}, auto, nil},
		{Formulas{Exact: "max(hypot(x-0.5, y-0.5)-0.2, 0)^2/2", F: "max(1-0.2/hypot(x-0.5, y-0.5), 0)"}, auto, nil},
		{Formulas{Exact: "hypot(x+0.1, y+0.2)"}, Settings{N: 15, Method: NewtonSqrt}, nil},
		{Formulas{Exact: "abs(x-0.5085)+x^2+y^2", F: "4"}, auto, nil},
		{Formulas{Exact: "x^2+y^2+1e-6*sin(300*x)*sin(300*y)"}, auto, nil},
		{Formulas{Exact: "exp(((x-1000)^2+y^2/4)/2)", Domain: Domain{1000, 1001, 0, 2}}, auto, nil},
	} {
		r := mustSolve(t, compiled(t, c.f), c.s)
		if !slices.Equal(r.Reasons, c.want) || (r.Message == "") != (c.want == nil) {
			t.Errorf("%v, %s: %s %v (%s), want %v", c.f, c.s.label(), r.Status, r.Reasons, r.Message, c.want)
		}
		for _, reason := range r.Reasons {
			if reason.Summary() == "" {
				t.Errorf("%s has no summary", reason)
			}
		}
	}
}

func TestCurvatureIsTooLargeFromItsBoundOn(t *testing.T) {
	const disk = "x^2+y^2<1"
	for f, want := range map[string]string{
		"1.01*(1+ux^2+uy^2)^2":            "f is 1.01 times",
		"1.1*(1+ux^2+uy^2)^2":             "f is 1.1 times",
		"1.5*exp(ux^2+uy^2)":              "f is 1.5 times",
		"0.99*(1+ux^2+uy^2)^2":            "",
		"50*(1+ux^2+uy^2)":                "",
		"2*(1+ux^2+uy^2)^(x<0.5 ? 2 : 1)": "",
		"0.9*(1+(ux-3)^2+uy^2)^2":         "",
	} {
		p := compiled(t, Formulas{F: f, Boundary: "0", Inside: disk, Domain: Domain{-1, 1, -1, 1}})
		r := mustSolve(t, p, Settings{N: 7, Method: Local, MaxIterations: 5})
		if slices.Contains(r.Reasons, ReasonCurvatureTooLarge) != (want != "") || !strings.HasPrefix(r.Message, want) {
			t.Errorf("%s: %v: %s", f, r.Reasons, r.Message)
		}
	}
}

func TestTheCauseOutranksTheSymptom(t *testing.T) {
	r := mustSolve(t, compiled(t, Formulas{Exact: "sqrt(9-x^2-y^2)"}), Settings{N: 63})
	if r.Reasons[0] != ReasonOtherBranch || strings.Contains(r.Message, "max_iterations") || strings.Contains(r.Message, "try") {
		t.Errorf("%v: %s", r.Reasons, r.Message)
	}
}

// TestAdviceOnIterationsWorks follows the advice for each problem and limit.
func TestAdviceOnIterationsWorks(t *testing.T) {
	seen := map[Reason]int{}
	for i, p := range []Problem{Flat(), Sphere(), unitF, gaussian} {
		for _, s := range []Settings{{N: 63}, {N: 31, MaxIterations: 300}, {N: 15, Method: Local, MaxIterations: 60}, {N: 15, Eta: 100}} {
			s = s.WithDefaults()
			r := mustSolve(t, p, s)
			if r.Status == Converged {
				continue
			}
			seen[r.Reasons[0]]++
			if r.Reasons[0] == ReasonIterationLimit {
				s.MaxIterations *= 10
			} else {
				s = Settings{N: s.N, Method: Auto}
			}
			if after := mustSolve(t, p, s); after.Status != Converged {
				t.Errorf("problem %d, n = %d: %q leads to %s", i, s.N, r.Message, after.Status)
			}
		}
	}
	if len(seen) != 2 {
		t.Errorf("the reasons were %v", seen)
	}
}

func TestErrorsHaveReasons(t *testing.T) {
	for want, c := range map[Reason]struct {
		p Problem
		s Settings
	}{
		ReasonInvalid:     {gaussian, Settings{}},
		ReasonBadData:     {compiled(t, Formulas{F: "1/(x-0.5)", Boundary: "0"}), Settings{N: 3}},
		ReasonOutOfMemory: {gaussian, Settings{N: 1000, Linear: GreenDense}},
	} {
		_, err := Solve(t.Context(), c.p, c.s)
		if e, ok := errors.AsType[*Error](err); !ok || e.Reason != want {
			t.Errorf("got %v, want the reason %s", err, want)
		}
	}
	if _, row := Exact(nil, Settings{N: 3}); row != nil {
		t.Error("no problem has an exact solution")
	}
}

func TestEstimateCountsTheHistory(t *testing.T) {
	if got := Estimate(gaussian, Settings{N: 3, MaxIterations: 10_000_000}).Memory; got < 1<<30 {
		t.Errorf("ten million iterations are put at %d bytes", got)
	}
}
