package sweep

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

func apply(t *testing.T, c Config, set string) Config {
	t.Helper()
	changes, err := ParseChanges([]string{set})
	if err != nil {
		t.Fatal(err)
	}
	got, err := changes.Apply(c)
	if err != nil || len(got) != 1 {
		t.Fatalf("%s: got %v, %v", set, got, err)
	}
	return got[0]
}

// addNames stands in for a later version, with one more name of each kind.
func addNames(t *testing.T) {
	keys, builtIn := topLevelKeys, problems
	paramByName["depth"] = paramByName["anderson"]
	topLevelKeys = append(slices.Clip(keys), "notes")
	problems = append(slices.Clip(builtIn), "cone")
	t.Cleanup(func() {
		delete(paramByName, "depth")
		topLevelKeys, problems = keys, builtIn
	})
}

// The released names are written out here so that no edit of the code's own lists can add to them.
func TestAUsersNameWins(t *testing.T) {
	addNames(t)
	released := strings.Fields(`problem n cells sigma σ mu_x μ_x µ_x mu_y μ_y µ_y l eps ε epsilon guess guess_c method linear
		eta η lambda_max λ_max lambda_thresh tol tolerance max_iterations linear_tol green_m anderson branch threads name params
		cases exclude repeats exclusive timeout retries priority save_solution problems`)
	releasedProblems := strings.Fields("gaussian curvature oscillating exp sphere flat")
	canonical := func(problem, constant string, value float64) string {
		return fmt.Sprintf(`{"problem":%q,"n":5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":1e-12,"max_iterations":1500,`+
			`"constants":{%q:%g},"definition":{"exact":"%[2]s*x^2+y^2","domain":[0,1,0,1]}}`, problem, constant, value)
	}
	check := func(problem, name string) {
		text := fmt.Sprintf("problems: {%s: {exact: %s*x^2+y^2}}\nparams: {problem: %[1]s, n: 5, %[2]s: [1.5, 3]}\nexclude: [%[2]s > 2]",
			problem, name)
		jobs := mustExpand(t, text)
		back, err := ParseConfig(jobs[0].Config.String())
		if err != nil || len(jobs) != 1 || back.String() != canonical(problem, name, 1.5) {
			t.Fatalf("%q gives %v, %v", text, configs(jobs), err)
		}
		for _, got := range []Config{mustExpand(t, text, name+"=0.5")[0].Config, apply(t, back, name+"=0.5")} {
			if got.String() != canonical(problem, name, 0.5) {
				t.Errorf("--set %s gives %s", name, got)
			}
		}
	}
	planned := strings.Fields("dim scheme stencil_width sample outputs z uz e h")
	for _, name := range slices.Concat(slices.Collect(maps.Keys(paramByName)), topLevelKeys, reservedNames, planned) {
		if !slices.Contains(released, name) {
			check("p", name)
		}
	}
	for _, name := range slices.Concat(problems, reservedProblems) {
		if !slices.Contains(releasedProblems, name) {
			check(name, "a")
		}
	}
	if len(mustExpand(t, "problems: {n: {exact: x}, h: {exact: y}}\nparams: {problem: [n, h], n: 5}")) != 2 {
		t.Error("problems cannot be named n and h")
	}
	plain := mustExpand(t, "params: {n: 5, depth: 2}")[0].Config
	if plain.Settings().Anderson != 2 || apply(t, plain, "depth=3").Settings().Anderson != 3 || apply(t, plain, "h=1/8").Settings().N != 7 {
		t.Error("a name that no constant has taken is not the parameter")
	}
}

func TestGivingHDefinesIt(t *testing.T) {
	for params, want := range map[string]float64{"n: 3": 16, "n: 3, H: 2": 0.25, "h: 1/4, H: 2": 0.25, "n: 3, h: 2": 0.25, "h: 1/4": 16} {
		c, err := ParseConfig(mustExpand(t, userSweep("exact: (y/H)^2", params))[0].Config.String())
		if err != nil {
			t.Fatal(err)
		}
		problem, _ := c.Problem()
		_, row := solver.Exact(problem, c.Settings())
		top := make([]float64, 5)
		row(top, 4)
		if c.H() != 0.25 || top[0] != want {
			t.Errorf("%s: got %v at y = 1, want %g", params, top, want)
		}
	}
}

func TestDefaultTolFollowsTheUnits(t *testing.T) {
	all := configs(mustExpand(t, userSweep("exact: a*exp((x^2+y^2)/2)", "n: 5, a: [1, 1e-9, 1e6]")))
	for i, c := range all {
		problem, _ := c.Problem()
		if tol := c.Settings().Tol; tol != solver.DefaultTol(problem) || (tol == 1e-12) != (i == 0) {
			t.Errorf("got %s", c)
		}
	}
	if got := apply(t, all[0], "a=1e6"); got.String() != all[2].String() {
		t.Errorf("the default did not move: %s", got)
	}
	explicit, err := ParseConfig(apply(t, all[2], "tol=1e-12").String())
	if err != nil || apply(t, explicit, "a=1e-9").Settings().Tol != 1e-12 || apply(t, explicit, "tol=default").String() != all[2].String() {
		t.Errorf("a given tol: %s, %v", explicit, err)
	}
}
