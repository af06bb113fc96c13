package study_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// finestLimit solves a sweep of one problem, and returns the extrapolation of a quantity on its finest mesh.
func finestLimit(t *testing.T, problem, cells, output string) stats.Extrapolation {
	t.Helper()
	text := fmt.Sprintf("problems: {p: {%s}}\nparams: {problem: p, method: auto, cells: [%s]}\n", problem, cells)
	if output != "" {
		text += "outputs: {v: {" + output + "}}"
	}
	parsed, err := sweep.Parse("s.yaml", []byte(text), sweep.Options{})
	studytest.Must(t, err)
	s := studytest.Invent(t, text, 0, func(j sweep.Job, a *store.Attempt) {
		p, err := j.Config.Problem()
		studytest.Must(t, err)
		var options solver.Options
		for _, o := range parsed.Outputs {
			taken, err := j.Config.Output(o.Definition)
			studytest.Must(t, err)
			options.Outputs = append(options.Outputs, *taken)
		}
		settings := j.Config.Settings()
		settings.DiscardU, settings.Threads = true, 1
		a.Result.Result, err = solver.SolveWith(t.Context(), p, settings, options)
		studytest.Must(t, err)
		for i, o := range parsed.Outputs {
			a.Result.OutputValues = append(a.Result.OutputValues, sweep.OutputValue{Definition: o.Definition, Value: a.Result.Outputs[i]})
		}
	})
	return s.Finest[0].Limit(len(s.Quantities()) - 1)
}

const middle = "at: [0.5, 0.5]"

func TestNearlyEqualMeshesGiveNoOrder(t *testing.T) {
	e := finestLimit(t, `exact: exp((x^2+y^2)/2), domain: [-1, 1, -1, 1], inside: "x^2+(y/0.7)^2<0.9"`, "38, 39, 40, 41", middle)
	if !e.Verdict.Doubtful() || !math.IsNaN(e.Order) {
		t.Errorf("got %+v", e)
	}
}

func TestSmallStepsAreJudgedFromDistinctMeshes(t *testing.T) {
	e := finestLimit(t, "exact: exp((x^2+y^2)/2)", "20, 22, 24, 26, 28, 30, 32", middle)
	if e.Verdict != stats.Asymptotic || math.Abs(e.Limit-math.Exp(0.25)) > e.Error || e.Error > 1e-4 {
		t.Errorf("got %+v", e)
	}
}

// The first three meshes all put the jump at 0.375.
func TestAJumpNeedsFourMeshes(t *testing.T) {
	const problem, truth = `f: "x<0.37 ? 1 : 4", boundary: "y^2/2 + (x<0.37 ? 0.5 : 2)*(x-0.37)^2"`, 0.1588
	if e := finestLimit(t, problem, "36, 60, 92", middle); !e.Verdict.Doubtful() {
		t.Errorf("three meshes give %+v", e)
	}
	trusted := 0
	for _, cells := range []string{"10, 20, 40, 80", "12, 24, 48, 96", "16, 32, 64, 128", "20, 36, 60, 92"} {
		e := finestLimit(t, problem, cells, middle)
		if e.Verdict.Doubtful() {
			continue
		}
		trusted++
		if !(math.Abs(e.Limit-truth) <= e.Error) {
			t.Errorf("%s cells give %+v", cells, e)
		}
	}
	if trusted == 0 {
		t.Error("no four meshes are trusted")
	}
}

func TestAJumpIsFoundHoweverItIsWritten(t *testing.T) {
	const problem = `f: "%s", boundary: "y^2/2 + (x<0.37 ? 0.5 : 2)*(x-0.37)^2"`
	for _, cells := range []string{"36, 60, 92", "10, 20, 40, 80"} {
		want := finestLimit(t, fmt.Sprintf(problem, "x<0.37 ? 1 : 4"), cells, middle)
		for _, f := range []string{"2.5 + 1.5*abs(x-0.37)/(x-0.37)", "2.5 + 1.5*tanh(1e5*(x-0.37))"} {
			got := finestLimit(t, fmt.Sprintf(problem, f), cells, middle)
			if got.Verdict != want.Verdict || math.Abs(got.Error/want.Error-1) > 1e-6 {
				t.Errorf("%s on %s cells gives %+v, and a comparison %+v", f, cells, got, want)
			}
		}
	}
}

func TestResultsWithoutARoughnessAreJudgedByTheirFormulas(t *testing.T) {
	for f, want := range map[string]stats.Verdict{"1+x": stats.Asymptotic, "1+(x>0.3)": stats.NotAsymptotic} {
		text := fmt.Sprintf("problems: {p: {f: %q, boundary: 0}}\nparams: {problem: p, cells: [16, 32, 64]}", f)
		s := studytest.Invent(t, text, 0, func(j sweep.Job, a *store.Attempt) {
			studytest.WithMean(func(h float64) float64 { return 1 + h*h })(j, a)
			a.Result.FRoughness = math.NaN()
		})
		if e := s.Finest[0].Limit(study.MeanQuantity); e.Verdict != want {
			t.Errorf("f = %s gives %+v", f, e)
		}
	}
}

func TestThreeMeshesDoNotConfirmTheOrderOfPixels(t *testing.T) {
	file := filepath.Join(t.TempDir(), "pixels.png")
	var encoded bytes.Buffer
	studytest.Must(t, png.Encode(&encoded, &image.Gray{Pix: []byte{50, 200, 120, 90}, Stride: 2, Rect: image.Rect(0, 0, 2, 2)}))
	studytest.Must(t, os.WriteFile(file, encoded.Bytes(), 0o600))
	text := fmt.Sprintf("problems: {p: {source: 1, target: {file: %q}}}\nparams: {problem: p, cells: [32, 64, 128]}", file)
	s := studytest.Invent(t, text, 0, studytest.WithDistance)
	if e := s.Finest[0].Limit(len(s.Quantities()) - 1); e.Verdict != stats.NotAsymptotic {
		t.Errorf("got %+v", e)
	}
}

func TestLimitsDoNotDependOnTheUnitsOfLength(t *testing.T) {
	unit := finestLimit(t, "source: 1+x, target: 1", "16, 32, 64", "")
	for _, side := range []float64{1e-3, 1e3} {
		e := finestLimit(t, fmt.Sprintf("source: 1+x/%[1]g, target: 1, domain: [0, %[1]g, 0, %[1]g]", side), "16, 32, 64", "")
		if e.Verdict != unit.Verdict || !(math.Abs(e.Order-unit.Order) < 0.01) || !(math.Abs(e.Error/side/unit.Error-1) < 0.1) {
			t.Errorf("a side of %g gives %+v, and of 1 %+v", side, e, unit)
		}
	}
}

func TestLimitsDoNotDependOnTheUnitsOfTheOutput(t *testing.T) {
	const problem, cells = "exact: exp((x^2+y^2)/2)", "8, 16, 32"
	unit := finestLimit(t, problem, cells, middle)
	for _, factor := range []float64{1e-9, 1e-20, 1e9} {
		e := finestLimit(t, problem, cells, fmt.Sprintf("%s, of: %g*u", middle, factor))
		if e.Verdict != stats.Asymptotic || !(math.Abs(e.Error/factor/unit.Error-1) < 1e-6) {
			t.Errorf("%g*u gives %+v, and u %+v", factor, e, unit)
		}
	}
}

func TestAValueThatIsZeroBySymmetrySettles(t *testing.T) {
	e := finestLimit(t, "exact: exp((x^2+y^2)/2), domain: [-1, 1, -1, 1]", "8, 16, 32", "integral: ux")
	if e.Verdict != stats.Settled || math.Abs(e.Limit) > e.Error {
		t.Errorf("got %+v", e)
	}
}

func TestMayJump(t *testing.T) {
	for formula, want := range map[string]bool{
		"x<0.3?1:2": true, "1+(x≥y)": true, "2+sign(x)": true, "np.heaviside(x)": true, "Floor[3*x]": true,
		"exp(x)+abs(y)": false, "max(x,1)*model": false, "": false,
	} {
		if study.MayJump(formula) != want {
			t.Errorf("%s: want %t", formula, want)
		}
	}
}
