package sweep

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

func userSweep(problem, params string) string {
	return "problems:\n  p: {" + problem + "}\nparams: {problem: p, " + params + "}\n"
}

func TestNotationsGiveTheSameJobs(t *testing.T) {
	const plain = "params: {n: 5}"
	for _, c := range []struct{ written, want string }{
		{"params: {cells: [2^5, 2**6, pow(2, 7), 0.3/0.1]}", "params: {cells: [32, 64, 128, 3]}"},
		{"params: {h: [1/32, 0.1, 2^-6]}", "params: {cells: [32, 10, 64]}"},
		{"params: {h: {from: 1/3, to: 1/81, factor: 1/3}}", "params: {cells: [3, 9, 27, 81]}"},
		{"params: {n: 5}\ncases: [{h: 1/8}, {}]", "params: {n: [7, 5]}"},
		{"params: {n: 5, eta: [sqrt(2), E, 4/3]}", "params: {n: 5, eta: [1.4142135623730951, 2.718281828459045, 1.3333333333333333]}"},
		{"params: {n: 5, eta: {from: 1/3, to: 1, step: 1/3}}", "params: {n: 5, eta: [1/3, 2/3, 1]}"},
		{"params: {n: 5, eta: {from: 1, to: 4, factor: sqrt(2)}}", "params: {n: 5, eta: {from: 1, to: 4, count: 5, log: true}}"},
		{"params: {n: 5, tol: {from: 2^-40, to: 2^-42, factor: 1/2}}", "params: {n: 5, tol: [2^-40, 2^-41, 2^-42]}"},
		{"params: {n: 5, tol: default}\nrepeats: 2*1", plain + "\nrepeats: 2"},
		{userSweep("exact: x^2+y^2, domain: [-pi, π, 0, 1/2]", "h: pi/4"),
			userSweep("exact: x^2+y^2, domain: [-3.141592653589793, 3.141592653589793, 0, 0.5]", "cells: 8")},
		{userSweep("exact: np.maximum(x, y).^2", "n: 5"), userSweep(`exact: "max(x,y)^2"`, "n: 5")},
		{userSweep("exact: E^(x^2+y^2)", "n: 5"), userSweep("exact: e^(x^2+y^2)", "n: 5, e: exp(1)")},
		{"# study\n%YAML 1.2\n---\n" + plain, plain},
		{"\n```yaml\n" + plain + "\n```\n", plain},
		{"```json\n// a study\n{\"name\": \"a//b\", /* the\nmesh */ \"params\": {\"n\": 5,}} // end\n```", plain},
	} {
		if got, _, err := expand(c.written); err != nil || !slices.Equal(ids(got), ids(mustExpand(t, c.want))) {
			t.Errorf("%q: got %v, %v", c.written, configs(got), err)
		}
	}
	for parts := range 30 {
		mu := column(mustExpand(t, plain, "mu_x={from: 0, to: pi, step: pi/"+number.Format(float64(parts+1))+"}"), pMuX)
		if len(mu) != parts+2 || mu[parts+1] != math.Pi {
			t.Errorf("pi in %d parts gives %v", parts+1, mu)
		}
	}
}

func TestDoubtfulNotationIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"params: {n: 5, mu_x: 0.1-0.5}":                         "a range or a difference",
		"params: {n: range(10)}":                                scalar.GenericRange,
		"params: {cells: [2**k for k in range(4, 8)]}":          scalar.GenericRange,
		userSweep("exact: x, domain: [0, L, 0, 1]", "n: 5"):     `cannot depend on "L"`,
		userSweep("exact: ax^2", "n: 5"):                        "write a*x for a product",
		"params: {n: 10/3}":                                     "but 10/3 is 3.33",
		"params: {n: 5, eta: 1/0}":                              "not finite",
		"params: {h: 32}":                                       "h is the mesh width",
		"params: {h: 1/8, n: 5}":                                "both set the mesh",
		"Here it is:\n```yaml\nparams: {n: 5}\n```":             "inside the Markdown fence",
		userSweep("exact: x, domain: [0, 2*L, 0, 1]", "n: 5"):   `may use pi and e, but not "l"`,
		userSweep("exact: e*x + a", "n: 5, e: 0.3, a: 2*e"):     "write exp(1)",
		userSweep("exact: H*x + h", "n: 5, H: 1"):               "H and h are one name",
		userSweep("exact: R*x + r", "n: 5, R: 1, r: 2"):         "letter case does not matter",
		userSweep("exact: e*x", "n: 5") + "cases: [{e: 1}, {}]": "has no value in the case",
	} {
		if _, _, err := expand(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
	if _, _, err := expand(userSweep("f: exp(u), boundary: 0", "n: 5")); err == nil || strings.Contains(err.Error(), "u: 1") {
		t.Errorf("a value for u would solve another equation: %v", err)
	}
}

// Each hint is taken from the message and put in the place of the value.
func TestHintsForValuesWorkWhenFollowed(t *testing.T) {
	hint := regexp.MustCompile(`write (?:a range as |a list in brackets, as )?(\{.*\}|\[.*\]|[\d.]+)`)
	for written, want := range map[string]string{
		"n: range(10,50,10)": "[10, 20, 30, 40]", "n: list(range(3, 6))": "[3, 4, 5]", "n: [range(10, 45, 10)]": "[10, 20, 30, 40]",
		"n: 10:10:30": "[10, 20, 30]", "n: 3..5": "[3, 4, 5]", "n: 3-5": "[3, 4, 5]", "n: seq(2, 6, by=2)": "[2, 4, 6]", "n: 10 20": "[10, 20]",
		"n: 10, 20": "[10, 20]", "n: (10, 20)": "[10, 20]", "n: 1,000": "1000", "n: 1 000": "1000",
		"eta: np.arange(1, 1.3, 0.1)": "[1, 1.1, 1.2]", "eta: np.linspace(1, 2, 3)": "[1, 1.5, 2]", "eta: 1,5": "1.5",
		"tol: logspace(-8, -6, 3)": "[1e-8, 1e-7, 1e-6]", "method: newton, auto": "[newton, auto]",
	} {
		const head = "params: {n: 5}\ncases:\n- "
		key, _, _ := strings.Cut(written, " ")
		_, _, err := expand(head + written)
		if err == nil || !hint.MatchString(err.Error()) {
			t.Errorf("%s: got %v", written, err)
			continue
		}
		got, _, then := expand(head + key + " " + hint.FindStringSubmatch(err.Error())[1])
		if then != nil || !slices.Equal(ids(got), ids(mustExpand(t, head+key+" "+want))) {
			t.Errorf("%s: following %q gives %v, %v", written, err, configs(got), then)
		}
	}
}

func TestHintsForKeysWorkWhenFollowed(t *testing.T) {
	hint := regexp.MustCompile(`unknown \w+ "(\w+)".*did you mean "(\w+)"`)
	for written, want := range map[string]string{
		"params: {n: {start: 2, stop: 6, by: 2}}":           "params: {n: [2, 4, 6]}",
		"params: {n: {min: 2, max: 6, num: 3}, maxiter: 9}": "params: {n: [2, 4, 6], max_iterations: 9}",
		"parameters: {n: 5}":                                "params: {n: 5}",
		"params: {n: 5, problems: [exp]}":                   "params: {n: 5, problem: exp}",
		userSweep("rhs: 1, bc: 0", "n: 7"):                  userSweep("f: 1, boundary: 0", "n: 7"),
		"params: {dx: 1/8}":                                 "params: {n: 7}",
	} {
		_, _, err := expand(written)
		if err == nil {
			t.Fatalf("%s is accepted", written)
		}
		for _, m := range hint.FindAllStringSubmatch(err.Error(), -1) {
			written = strings.Replace(written, m[1]+":", m[2]+":", 1)
		}
		if got, _, then := expand(written); then != nil || !slices.Equal(ids(got), ids(mustExpand(t, want))) {
			t.Errorf("following %q gives %s: %v", err, written, then)
		}
	}
	parts := strings.Split(userProblemHint, `"`)
	mustExpand(t, parts[1]+"\nparams: {n: 5, "+parts[3]+"}")
}
