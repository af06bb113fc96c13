package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

// pictureSweep has its problem on line 2, and content as the file a.npy.
func pictureSweep(problem, rest string, content []byte) (*Sweep, error) {
	text := "problems:\n  p: {" + problem + "}\nparams: {problem: p, cells: 8, " + rest
	return Parse("s.yaml", []byte(text), Options{Files: map[string]File{"a.npy": {hashOf(content), content}}})
}

// asStored returns the jobs' configurations as a worker or a rerun reads them.
func asStored(t *testing.T, problem, rest string, content []byte) (configs []Config) {
	t.Helper()
	s, err := pictureSweep(problem, rest, content)
	if err != nil {
		t.Fatal(err)
	}
	_, err = s.Expand(t.Context(), func(j Job) error {
		c, err := ParseConfig(j.Config.String())
		configs = append(configs, c)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return configs
}

func imagesOf(content []byte) *Images {
	return NewImages(func(string) ([]byte, error) { return content, nil })
}

func rerunWith(c Config, images *Images, set ...string) (Config, error) {
	changes, err := ParseChanges(set)
	if err != nil {
		return c, err
	}
	configs, err := changes.ApplyWith(c, images)
	if err != nil {
		return c, err
	}
	return configs[0], nil
}

const invertedTarget = `source: 1, target: {file: a.npy, formula: "a + (1 - value)^2.2"}`

func TestTargetChoosesTheScheme(t *testing.T) {
	content := npy(0, 0.5, 1, 0.5)
	for _, problem := range []string{invertedTarget, `source: 1, target: "a + (x < 0.5)"`} {
		jobs := asStored(t, problem, "a: [0, 0.01]}", content)
		dark, lit := jobs[0], jobs[1]
		if s := dark.Settings(); s.Scheme != solver.Laguerre || s.Tol != 1e-5 || !strings.Contains(dark.String(), `"scheme":"laguerre"`) {
			t.Errorf("a dark target gives %s", dark)
		}
		if s := lit.Settings(); s.Scheme != solver.Transport || s.Tol != 1e-12 || strings.Contains(lit.String(), "scheme") {
			t.Errorf("a lit target gives %s", lit)
		}
		chosen := asStored(t, problem, "a: 0.01, scheme: laguerre}", content)[0]
		for _, c := range []struct {
			from Config
			set  string
			want Config
		}{{dark, "a=0.01", lit}, {lit, "a=0", dark}, {lit, "scheme=laguerre", chosen}, {chosen, "scheme=default", lit},
			{chosen, "scheme=transport", lit}, {chosen, "a=0", dark}, {dark, "method=local", dark}} {
			if got, err := rerunWith(c.from, imagesOf(content), c.set); err != nil || got.String() != c.want.String() {
				t.Errorf("%s makes of\n%s\n%s, %v; want\n%s", c.set, c.from, got, err, c.want)
			}
		}
	}
}

func TestDefaultOfAParameterShapesTheTarget(t *testing.T) {
	jobs := asStored(t, `source: 1, target: "exp(-x^2/sigma^2)"`, "sigma: [default, 0.1]}", nil)
	if jobs[0].Settings().Scheme != solver.Transport || jobs[1].Settings().Scheme != solver.Laguerre {
		t.Errorf("got %s", jobs)
	}
}

func TestStoredJobOfADarkTargetKeepsItsScheme(t *testing.T) {
	const stored = `{"problem":"p","n":7,"method":"auto","tol":1e-12,"max_iterations":1500,` +
		`"definition":{"source":"1","target":"exp(-20*x)","domain":[0,1,0,1],"target_domain":[0,1,0,1]}}`
	c, err := ParseConfig(stored)
	if err != nil || c.Settings().Scheme != solver.Transport || apply(t, c, "n=15").Settings().Scheme != solver.Transport {
		t.Errorf("got %+v, %v", c.Settings(), err)
	}
	for _, scheme := range []string{"transport", "centred"} {
		if got := asStored(t, `source: 1, target: exp(-20*x)`, "scheme: "+scheme+"}", nil)[0]; got.String() != stored {
			t.Errorf("scheme %s gives %s", scheme, got)
		}
	}
}

func TestBlackTargetNeedsLaguerre(t *testing.T) {
	const problem = "source: 1, target: {file: a.npy}"
	content := npy(0, 1, 1, 1)
	jobs := asStored(t, problem, "scheme: [default, laguerre, transport]}", content)
	if len(jobs) != 1 || jobs[0].Settings().Scheme != solver.Laguerre {
		t.Fatalf("got %s", jobs)
	}
	s, _ := pictureSweep(problem, "scheme: transport}", content)
	_, refusal := s.Expand(t.Context(), func(Job) error { return nil })
	_, rerunRefusal := rerunWith(jobs[0], imagesOf(content), "scheme=transport")
	for _, err := range []error{refusal, rerunRefusal} {
		if !strings.Contains(fmt.Sprint(err), "scheme laguerre can") {
			t.Errorf("got %v", err)
		}
	}
}

func TestLaguerreIgnoresTheMethod(t *testing.T) {
	content := npy(0, 1, 1, 1)
	want := asStored(t, invertedTarget, "a: 0}", content)[0].String()
	for key, values := range map[string]string{"method": "[newton, local]", "guess": "convex", "eta": "2", "linear": "cg", "anderson": "3"} {
		rest := "a: 0, " + key + ": " + values + "}"
		if got := asStored(t, invertedTarget, rest, content); len(got) != 1 || got[0].String() != want {
			t.Errorf("%s changes the jobs to %s", key, got)
		}
		s, _ := pictureSweep(invertedTarget, rest, content)
		if got := s.Warnings(); len(got) != 1 || !strings.Contains(got[0], "scheme laguerre ignores "+key+", so it has no effect") {
			t.Errorf("%s: the warnings are %q", key, got)
		}
	}
}

func TestFormulaOfFSetsTolAndIsSolved(t *testing.T) {
	const exact = `exact: "a*(x^2 + y^2)", f: `
	content := npy(-2, 2, 2, -2)
	jobs := asStored(t, exact+`{file: a.npy, formula: "(a*value)^2"}`, "a: [1, 1e6]}", content)
	for i, plain := range asStored(t, exact+"4*a^2", "a: [1, 1e6]}", nil) {
		if got, want := jobs[i].Settings().Tol, plain.Settings().Tol; got != want {
			t.Errorf("the default tol is %g, want %g", got, want)
		}
	}
	large, err := rerunWith(jobs[0], imagesOf(content), "a=1e6")
	if err != nil || large.String() != jobs[1].String() {
		t.Errorf("a rerun gives %s, %v", large, err)
	}
	if _, err := rerunWith(jobs[0], nil, "a=1e6"); err == nil {
		t.Error("the default tol was found without the file")
	}
	problem, err := jobs[1].ProblemWith(imagesOf(content))
	if err != nil {
		t.Fatal(err)
	}
	if result, err := solver.Solve(t.Context(), problem, jobs[1].Settings()); err != nil || !(result.ErrorMax < 1e-4) {
		t.Errorf("the error is %g, %v", result.ErrorMax, err)
	}
}

func TestCostIncludesWhatAFormulaMakes(t *testing.T) {
	const pixels = 100_000
	content := npy(slices.Repeat([]float64{1}, pixels)...)
	plain := asStored(t, "source: {file: a.npy}, target: 1", "}", content)[0].Cost().Memory
	if got := asStored(t, "source: {file: a.npy, formula: a*value}, target: 1", "a: 2}", content)[0].Cost().Memory; got != plain+8*pixels {
		t.Errorf("a job needs %d bytes, and %d with a formula", plain, got)
	}
}

func TestMistakesInAFilesFormula(t *testing.T) {
	content := npy(0, 1, 2, 3)
	for source, want := range map[string]string{
		`{file: a.npy, formula: "a - value"}`: "p, with a = 2: the formula of source gives -1 at the pixel 2 from the left and 2 from",
		`{file: a.npy, formula: "a/value"}`:   "must be finite",
		`{file: a.npy, formula: "value > a"}`: "with a = 3: the formula of source is zero at every pixel",
		`{file: a.npy, formula: "a value"}`:   "source: formula, at character 3: found",
		`{file: a.npy, formula: "a + valeu"}`: `did you mean "value"`,
		`{file: a.npy, formula: "a + h"}`:     "mesh width",
		`{file: a, b.npy, formula: a}`:        "in quotes",
		`{file: a.npy, formla: a}`:            `did you mean "formula"`,
		`{formula: a}`:                        "{file: PATH, formula: FORMULA}",
		`a*value`:                             "only in the formula of a file",
		`"a + a.npy"`:                         `write {file: "a.npy", formula: "a + value"}`,
		`"pics/a.npy^2"`:                      `write {file: "pics/a.npy", formula: "value^2"}`,
		`"a.npy + b.npy"`:                     "only one file",
		`[a.npy, b.npy]`:                      "define a problem for each",
		`{file: [a.npy, b.npy]}`:              "define a problem for each",
	} {
		_, err := pictureSweep("target: 1, source: "+source, "a: [3, 2]}", content)
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "s.yaml:2: problem p") || !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%s: got %v", source, err)
		}
	}
	jobs := asStored(t, `target: 1, source: {file: a.npy, formula: "a - value"}`, "a: [3, 2]}\nexclude: a < 3", content)
	if _, err := rerunWith(jobs[0], imagesOf(content), "a=2"); !strings.Contains(fmt.Sprint(err), "gives -1") {
		t.Errorf("a rerun gives %v", err)
	}
}

func TestConstantNamedValueHidesThePixels(t *testing.T) {
	const problem = `source: "1 + value*x", target: {file: a.npy, formula: "1 + value"}`
	content := npy(-1, 0, 0, 0)
	s, err := pictureSweep(problem, "value: 2}", content)
	if err != nil || len(s.Warnings()) != 1 || !strings.Contains(s.Warnings()[0], "value is your constant") {
		t.Fatalf("got %v, %v", s, err)
	}
	if c := asStored(t, problem, "value: 2}", content)[0]; c.Settings().Scheme != solver.Transport {
		t.Errorf("the target is uniform, but the job is %s", c)
	}
}
