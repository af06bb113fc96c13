package sweep

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

const transportSweep = `
problems:
  move: {source: "1 + a*x", target: 1, target_domain: [3, 5, 0, 1/2]}
params: {problem: move, a: [0, 1], cells: 8}
`

func TestTransportJobs(t *testing.T) {
	jobs := mustExpand(t, transportSweep)
	const want = `{"source":"1+a*x","target":"1","domain":[0,1,0,1],"target_domain":[3,5,0,0.5]}`
	if len(jobs) != 2 || jobs[0].Config.Definition() != want {
		t.Fatalf("got %v", jobs)
	}
	for _, job := range jobs {
		c, err := ParseConfig(job.Config.String())
		if err != nil {
			t.Fatal(err)
		}
		problem, err := c.Problem()
		if err != nil || !solver.IsTransport(problem) {
			t.Errorf("%s gives %v, %v", c, problem, err)
		}
		scheme, _ := c.Values()[pScheme].Value()
		if s := c.Settings(); s.Scheme != solver.Transport || s.Method != solver.Auto || scheme != "transport" {
			t.Errorf("%s has the settings %+v and the scheme %v", c, s, scheme)
		}
	}
	for _, set := range []string{"scheme=[centred, transport]", "dim=[2, 3]", "stencil_width=[1, 2]"} {
		if got := mustExpand(t, transportSweep, set); !slices.Equal(ids(got), ids(jobs)) {
			t.Errorf("%s changes the jobs to %v", set, got)
		}
	}
	if got := apply(t, jobs[0].Config, "a=1"); got.String() != jobs[1].Config.String() {
		t.Errorf("a rerun with a=1 gives %s", got)
	}
}

func TestTransportIgnoresGuessAndLinear(t *testing.T) {
	want := ids(mustExpand(t, transportSweep, "method=lscheme"))
	for key, values := range map[string]string{
		"guess":      "[convex, saddle]",
		"guess_c":    "[1, 2]",
		"linear":     "[cg, green]",
		"linear_tol": "[0.1, 0.01]",
		"green_m":    "[2, 3]",
	} {
		set := []string{"method=lscheme", key + "=" + values}
		if got := mustExpand(t, transportSweep, set...); !slices.Equal(ids(got), want) {
			t.Errorf("%s changes the jobs to %v", key, got)
		}
		got := mustParse(t, transportSweep, set...).Warnings()
		if len(got) != 1 || !strings.HasSuffix(got[0], "scheme transport ignores "+key+", so it has no effect") {
			t.Errorf("%s: the warnings are %q", key, got)
		}
	}
}

func TestTransportConflicts(t *testing.T) {
	for set, want := range map[string]string{
		"method=newton":   "cannot use method newton",
		"method=guarded":  "cannot use method guarded",
		"scheme=monotone": "a source and a target cannot use scheme monotone",
		"branch=concave":  "concave",
	} {
		_, _, err := expand(transportSweep, set)
		if err == nil || !strings.HasPrefix(err.Error(), "--set "+set) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", set, err)
		}
	}
	jobs, counts, err := expand(transportSweep, "problem=[move, exp]", "a=1", "scheme=[monotone, transport]")
	if err != nil || len(jobs) != 2 || counts.Impossible != 2 {
		t.Errorf("got %v, %+v, %v", jobs, counts, err)
	}
}

func TestTransportMistakes(t *testing.T) {
	for problem, want := range map[string]string{
		`source: 1`:                           "target",
		`target: 1`:                           "source",
		`source: 1, target: 1, f: 1`:          "no f",
		`source: 1, target: 1, inside: x < y`: "inside",
		`source: 1, target: 1, domain: [0, 1, 0, 1, 0, 1]`:        "two dimensions",
		`source: 1, target: 1, target_domain: [0, 1, 0, 1, 0, 1]`: "target_domain must be a list of four numbers",
		`source: 1, target: 1, target_domain: [1, 0, 0, 1]`:       "needs x0 < x1",
		`exact: x^2 + y^2, target_domain: [0, 1, 0, 1]`:           "source and target",
		`source: 1, target: 1 + b`:                                `target, at character 5: "b" has no value`,
		`source: 1 +, target: 1`:                                  "source, at character",
		`source: cat.png, target: 1`:                              `write {file: "cat.png"}`,
		`source: {path: cat.png}, target: 1`:                      "{file: PATH}",
		`source: {file: [a.png, b.png]}, target: 1`:               "must be a single value",
	} {
		_, _, err := expand("params: {problem: p, n: 4}\nproblems:\n  p: {" + problem + "}")
		if err == nil || !strings.Contains(err.Error(), ":3: problem p") || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v", problem, err)
		}
	}
}

func TestNamesOfTransportStayFree(t *testing.T) {
	jobs := mustExpand(t, `
problems:
  source: {exact: "source*x^2 + target*y^2 + target_domain + file"}
  transport: {exact: "x^2 + y^2"}
params: {problem: [source, transport], n: 4, source: 1, target: 2, target_domain: 3, file: 4}`)
	if want := `{"file":4,"source":1,"target":2,"target_domain":3}`; len(jobs) != 2 || jobs[0].Config.Constants() != want {
		t.Errorf("got %v", jobs)
	}
}

func TestTransportJobIsSolved(t *testing.T) {
	c := mustExpand(t, transportSweep, "a=0", "problems={move: {source: 1 + a, target: 1, target_domain: [3, 4, 4, 5]}}")[0].Config
	problem, err := c.Problem()
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), problem, c.Settings())
	if err != nil || !(math.Abs(result.Wasserstein-5) < 1e-9) {
		t.Errorf("a shift by (3, 4) has the distance %g, %v", result.Wasserstein, err)
	}
}
