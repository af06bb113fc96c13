package sweep

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func warnings(t *testing.T, text string) []string {
	t.Helper()
	s, err := Parse("study.yaml", []byte(text), Options{})
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return s.Warnings()
}

func TestAssumptionsAreSaid(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{userSweep("exact: (x/L)^2", "n: 5"), "2: problem p: L has no value, so it is taken as the default of the parameter l, 12;"},
		{userSweep("exact: (y/H)^2", "n: 5"), "2: problem p: H has no value, so it is taken as the mesh width"},
		{userSweep("exact: (y/h)^2", "n: 5"), "h is the mesh width, so exact changes"},
		{userSweep("exact: (y/h)^2", "n: 5, h: 2"), "h is your constant"},
		{userSweep("exact: sqrt(x+eps)", "n: 5"), "parameter eps, 0.000274;"},
		{userSweep("exact: e^x", "n: 5"), "e has no value, so it is taken as Euler's number"},
		{userSweep("exact: R - r", "n: 5, r: 1"), "R and r are one name"},
		{userSweep("exact: x/X", "n: 5"), "x and X are one name"},
		{userSweep("exact: eps - epsilon", "n: 5, eps: 1"), "eps and epsilon are one name"},
		{userSweep("exact: eps*x", "n: 5, eps: 1, l: 2"), "3: problem p ignores l"},
		{"problems: {p: {exact: x}}\nparams: {n: 5, problem: exp}", "1: no job uses the problem p"},
		{"params: {n: [10, 20],\n l: [4, 8, 12]}", "2: problem gaussian ignores l, so it has no effect; it applies where problem is oscillating"},
		{"params: {n: 5, guess_c: 2}", "guess poisson ignores guess_c, so it has no effect; it applies where guess is convex or saddle"},
		{"params: {n: 5, guess_c: 2, method: auto}", "method auto ignores guess_c"},
		{"params: {n: 5, guess: convex, method: auto}", "it applies where method is not auto"},
		{"params: {n: 5, method: [newton, guarded], eta: [1, 2]}", "method newton ignores eta, so those jobs run once"},
		{"params: {n: 5, problem: [exp, gaussian], sigma: 2}", "problem exp ignores sigma; only the other"},
		{"params: {n: 5, eta: 2}\ncases: [{eta: 3}]", "1: every case gives its own eta"},
		{`{"params": {"n": 5, "sigma": null}}`, "sigma is null, so it is taken as its default, 1;"},
		{"params: {n: [5, 6, 5.0]}", "n has the value 5 more than once"},
		{"params: {n: [1,024]}", "1,024 is taken as two values"},
		{"params: {h: 0.3}", "3 cells"},
		{"params: {n: 5}\nexclude: [l > 1]", "2: this condition of exclude matches no job"},
		{"params: {n: [16384, 16385]}\nsave_solution: true", "2: save_solution works up to n = 16384, so the solution at n = 16385"},

		{userSweep("exact: (x/L)^2 + (y/H)^2 + E", "h: 1/8, L: 1, H: 1, E: 2"), ""},
		{userSweep("exact: eps*x, f: 1/h", "n: 5, l: 2, eps: default"), ""},
		{"params: {n: [16384, 16385]}\nsave_solution: true\nexclude: [n > 16384]", ""},
	} {
		if got := warnings(t, c.text); c.want == "" && len(got) > 0 || c.want != "" && (len(got) != 1 || !strings.Contains(got[0], c.want)) {
			t.Errorf("%q: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestExamplesAssumeNothing(t *testing.T) {
	t.Chdir("../examples") // where their data files are
	top, _ := filepath.Glob("*.yaml")
	paper, _ := filepath.Glob("paper/*.yaml")
	if len(top) == 0 || len(paper) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range append(append(top, paper...), "../cmd/coordinator/starter.yaml") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s, err := Parse(path, text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		counts, err := s.Expand(t.Context(), func(Job) error { return nil })
		if got := s.Warnings(); err != nil || len(got) > 0 || counts.Duplicates+counts.Impossible > 0 {
			t.Errorf("%s: %q, %+v, %v", path, got, counts, err)
		}
	}
}
