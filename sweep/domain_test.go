package sweep

import (
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/solver"
)

func TestDomainsHaveACanonicalForm(t *testing.T) {
	for problem, want := range map[string]struct {
		definition, constants string
		dim, n                int
	}{
		"exact: x^2+y^2+z*uz":                             {`{"exact":"x^2+y^2+z*uz","domain":[0,1,0,1]}`, `{"uz":3,"z":2}`, 2, 3},
		"exact: x^2+y^2+z^2, domain: [0, 1, 0, 1, -1, 1]": {`{"exact":"x^2+y^2+z^2","domain":[0,1,0,1,-1,1]}`, "", 3, 7},
		"exact: x^2+y^2, inside: x^2 + (Y/b)^2 < 1 && x > 0": {`{"exact":"x^2+y^2","domain":[0,1,0,1],"inside":"x^2+(y/b)^2<1&&x>0"}`,
			`{"b":4}`, 2, 3},
	} {
		params := "h: 1/4, dim: 3"
		if want.constants != "" {
			params += ", " + strings.ReplaceAll(strings.Trim(want.constants, "{}"), ":", ": ")
		}
		c, err := ParseConfig(mustExpand(t, userSweep(problem, params))[0].Config.String())
		s := c.Settings()
		if err != nil || c.Definition() != want.definition || c.Constants() != want.constants || s.Dim != want.dim || s.N != want.n ||
			c.H() != 0.25 {
			t.Errorf("%s gives %s, %v", problem, c, err)
		}
	}
}

func TestDefaultDimensionAndSchemeKeepAJobsID(t *testing.T) {
	plain := mustExpand(t, "params: {n: 5}")
	if got := mustExpand(t, "params: {n: 5, dim: 2, scheme: [centred, Centered], stencil_width: 2}"); !slices.Equal(ids(got), ids(plain)) {
		t.Errorf("got %v", configs(got))
	}
	text := plain[0].Config.String()
	if strings.Contains(text, "dim") || strings.Contains(text, `"scheme"`) || strings.Contains(text, "stencil") {
		t.Errorf("got %s", text)
	}
}

func TestDefaultsFollowTheSchemeAndDimension(t *testing.T) {
	flat := mustExpand(t, "params: {n: 5, problem: oscillating}")[0].Config
	monotone := apply(t, flat, "scheme=monotone")
	solid := apply(t, flat, "dim=3")
	s := monotone.Settings()
	if s.Method != solver.Auto || s.StencilWidth != 3 || apply(t, monotone, "scheme=centred").String() != flat.String() {
		t.Errorf("got %s", monotone)
	}
	if solid.Settings().Dim != 3 || solid.point.values[pEps] != solver.OscillatingEps(12, 3) ||
		apply(t, solid, "dim=2").String() != flat.String() {
		t.Errorf("got %s", solid)
	}
	for _, c := range []Config{monotone, solid} {
		if _, err := ParseConfig(c.String()); err != nil {
			t.Error(err)
		}
	}
}

func TestEachConflictIsNamedOnce(t *testing.T) {
	const text = `params: {n: [5, 6]}
cases: [{}, {dim: 3, scheme: monotone}, {scheme: monotone, method: lscheme}, {dim: 3, linear: green}, {dim: 3, n: [20000, 30000]}]`
	_, counts, err := expand(text)
	reasons := mustParse(t, text).Conflicts()
	if err != nil || counts != (Counts{Jobs: 2, Impossible: 8}) || len(reasons) != 4 {
		t.Fatalf("got %+v, %q, %v", counts, reasons, err)
	}
	for i, word := range []string{"monotone", "lscheme", "Green", "at most"} {
		if !strings.Contains(reasons[i], word) {
			t.Errorf("%q lacks %q", reasons[i], word)
		}
	}
}

func TestMistakesInDomains(t *testing.T) {
	for text, want := range map[string]string{
		userSweep("exact: x, domain: [0, 1, 0, 1, 0]", "n: 5"):    "of six",
		userSweep("exact: x, domain: [0, 1, 0, 1, 1, 1]", "n: 5"): "z0 < z1",
		userSweep("exact: z^2", "n: 5, dim: 3"):                   "a domain of six numbers",
		userSweep("exact: x, inside: x < b", "n: 5"):              `problem p: inside, at character 5: "b" has no value`,
		userSweep("exact: x, inside: x <", "n: 5"):                "problem p: inside, at character",
		"params: {n: 5, dim: 3, scheme: monotone}":                "no job is left",
		"params: {n: 5, dim: 3}\noutputs: {a: {at: [0, 0]}}":      "needs 3",
		"params: {n: 5, dim: 3}\noutputs: {a: {at: [0, 0, 2]}}":   "outside the domain",
		"params: {n: 5}\noutputs: {a: {integral: uz}}":            "only in 3-D",
	} {
		if _, _, err := expand(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAnOutputIsTakenInTheDimensionsThatHaveIt(t *testing.T) {
	const text = "params: {n: 5, dim: [2, 3]}\noutputs: {a: {at: [0, 0]}, b: {at: [0, 0, 1], of: uzz}, c: {integral: z}, d: {integral: u}}"
	for i, job := range mustExpand(t, text) {
		taken := ""
		for _, o := range mustParse(t, text).Outputs {
			if output, _ := job.Config.Output(o.Definition); output != nil {
				taken += o.Name
			}
		}
		if want := []string{"ad", "bcd"}[i]; taken != want {
			t.Errorf("%s takes %q, want %q", job.Config, taken, want)
		}
	}
}

func TestTheLimitOfSavingFollowsTheDimension(t *testing.T) {
	if got := warnings(t, "save_solution: true\nparams: {n: 700, dim: [2, 3]}"); len(got) != 1 || !strings.Contains(got[0], "up to n = 640") {
		t.Errorf("got %q", got)
	}
}
