package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

const ownFile = `
params: {n: 5, problem: [Bowl, my_dome, exp], a: [1, 2], k: {from: 1, to: 3, step: 1}}
problems:
  bowl: {exact: "exp(a * (x^2 + y^2) / 2)", domain: [-1, 2, 0, 1]}
  my_dome: {f: "k * (1 + ux^2) * a", boundary: 0}
`

func summary(configs ...Config) (list []string) {
	for _, c := range configs {
		name, _ := c.Values()[pProblem].Value()
		list = append(list, fmt.Sprint(name, c.Constants()))
	}
	return list
}

func configs(jobs []Job) (list []Config) {
	for _, j := range jobs {
		list = append(list, j.Config)
	}
	return list
}

func TestOwnProblemsKeepOnlyTheirConstants(t *testing.T) {
	all := configs(mustExpand(t, ownFile+`exclude: ['problem == "my_dome" && a == 1', k == 2]`, "A=[1, 5]"))
	want := []string{`bowl{"a":1}`, `bowl{"a":5}`, `my_dome{"a":5,"k":1}`, `my_dome{"a":5,"k":3}`, "exp"}
	if got := summary(all...); !slices.Equal(got, want) {
		t.Fatalf("got %v", got)
	}
	for _, c := range all {
		back, err := ParseConfig(c.String())
		if err != nil || !json.Valid([]byte(c.String())) || back.H() != c.H() || back.Cost() != c.Cost() {
			t.Errorf("%s came back as %s, %v", c, back, err)
		}
	}
	if all[0].H() != 0.5 {
		t.Errorf("h = %g", all[0].H())
	}
}

func TestOwnIdentity(t *testing.T) {
	const canonical = `{"problem":"bowl","n":5,"guess":"poisson","method":"lscheme","linear":"dst","eta":1.1,"tol":1e-12,` +
		`"max_iterations":1500,"constants":{"a":1},"definition":{"exact":"exp(a*(x^2+y^2)/2)","domain":[-1,2,0,1]}}`
	for change, same := range map[[2]string]bool{
		{"a * (x^2", "A*( X ** 2"}: true, {"[-1, 2", "[-1.0, 2e0"}: true, {"/ 2", "/ 3"}: false, {"[-1, 2", "[-1, 3"}: false,
	} {
		if got := mustExpand(t, strings.Replace(ownFile, change[0], change[1], 1))[0].Config; (got.String() == canonical) != same {
			t.Errorf("%q gives %s", change, got)
		}
	}
	for _, damage := range [][2]string{
		{`"a":1`, `"b":1`},
		{`"a":1`, `"a":1,"b":1`},
		{"x^2", "x^ 2"},
		{"x^2", "x^*"},
		{"bowl", "exp"},
		{`"problem":"bowl",`, ""},
	} {
		if c, err := ParseConfig(strings.Replace(canonical, damage[0], damage[1], 1)); err == nil {
			t.Errorf("%q was read as %s", damage, c)
		}
	}
}

func TestFormulasUseParameters(t *testing.T) {
	jobs := mustExpand(t, "params: {n: 5, problem: p, l: [2, 4], mu_x: [1, 2]}\nproblems: {p: {exact: σ*x^2 + eps*y^2}}")
	if got := column(jobs, pEps); !slices.Equal(got, []float64{solver.OscillatingEps(2, 2), solver.OscillatingEps(4, 2)}) {
		t.Fatalf("eps = %v", got)
	}
	c := jobs[0].Config
	if _, err := ParseConfig(c.String()); err != nil || !strings.Contains(c.String(), `"n":5,"sigma":1,"eps":`) || c.Constants() != "" {
		t.Errorf("got %s, %v", c, err)
	}
}

func TestChangesOfConstants(t *testing.T) {
	all := configs(mustExpand(t, ownFile, "a=1", "k=1"))
	for set, want := range map[string]string{
		"k=[7, 8]":     `[bowl{"a":1} my_dome{"a":1,"k":7} my_dome{"a":1,"k":8} exp]`,
		"problem=flat": "[flat flat flat]",
		"kk=2":         `--set kk=2: "kk" is neither a parameter nor a constant of a selected job; did you mean "k"?`,
		"etta=2":       `--set etta=2: "etta" is neither a parameter nor a constant of a selected job; did you mean "eta"?`,
		"metod=newton": `--set metod=newton: unknown parameter "metod"; did you mean "method"?`,
		"k=big":        `--set k=big: k must be a number, not "big"`,
	} {
		changes, err := ParseChanges([]string{set})
		got := fmt.Sprint(errors.Join(err, changes.Check(slices.Values(all))))
		if got == "<nil>" {
			var changed []Config
			for _, c := range all {
				more, _ := changes.Apply(c)
				changed = append(changed, more...)
			}
			got = fmt.Sprint(summary(changed...))
		}
		if got != want {
			t.Errorf("%s gives %s", set, got)
		}
	}
	if got := all[1].Constants(); got != `{"a":1,"k":1}` {
		t.Errorf("the original became %s", got)
	}
}

func TestMistakesInOwnProblems(t *testing.T) {
	for _, c := range []struct{ params, problem, want string }{
		{"problem: p, a: 1", "p: {exact: a*sqr(x)}", `3: problem p: exact, at character 3: unknown function "sqr"; did you mean "sqrt"?`},
		{"problem: p", "p: {f: 1, boundary: x+b}", `3: problem p: boundary, at character 3: "b" has no value; give it under params`},
		{"problem: p", "p: {exact: x*sigm}", `or did you mean "sigma"?`},
		{"problem: p, amp: 1, apm: 1", "p: {exact: amp}", `1: unknown parameter "apm", which no formula uses either; did you mean "amp"?`},
		{"problem: p, a: default", "p: {exact: a}", "1: a must be a number"},
		{"problem: p", "p: {exact: eta*x}", "3: problem p: exact, at character 1: eta is a setting"},
		{"problem: exp", "exp: {exact: x}", "3: exp is a built-in problem"},
		{"problem: bwol", "bowl: {exact: x}", `1: problem cannot be "bwol"; did you mean "bowl"?`},
		{"eta: 2", "p: {exact: x}", "1: no job uses the file's own problems"},
		{"problem: p", "p: {f: 1}", "3: problem p: give exact, or f and boundary"},
		{"problem: p", "p: {exact: x, y}", "in quotes"},
		{"problem: p", "p: {exakt: x}", `3: problem p: unknown key "exakt"; did you mean "exact"?`},
		{"problem: p", "p: {exact: x, domain: [0, 0, 1, 1]}", "3: problem p: domain is [x0, x1, y0, y1]"},
		{"problem: p", "p: {exact: x, domain: [-1e308, 1e308, 0, 1]}", "must be finite"},
		{"problem: p", "p: {exact: a}\ncases: [{a: 1}, {eta: 2}]", `"a" has no value in the case at study.yaml:4`},
	} {
		_, _, err := expand("params: {n: 5, " + c.params + "}\nproblems:\n  " + c.problem)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want only %s", c.problem, err, c.want)
		}
	}
}

func BenchmarkExpandMillionOwn(b *testing.B) {
	s, err := Parse("big.yaml", []byte(ownFile),
		Options{Set: []string{"problem=bowl", "k=1", "n={from: 1, to: 1000}", "a={from: 1, to: 2, count: 1000}"}})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := s.Expand(b.Context(), func(j Job) error { j.ID(); j.Config.Cost(); return nil }); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTooManyProblemsAreOneMistake(t *testing.T) {
	var file strings.Builder
	file.WriteString("params: {problem: [p0, p1], n: 8, k: 1}\nexclude: problem == p1\nproblems:\n")
	for i := range maxKeys + 1 {
		fmt.Fprintf(&file, "  p%d: {f: k, boundary: 0}\n", i)
	}
	if _, _, err := expand(file.String()); fmt.Sprint(err) != "study.yaml:4: problems has more than 1,000 keys" {
		t.Errorf("got %v", err)
	}
}
