package sweep

import (
	"slices"
	"strings"
	"testing"
)

const bowl = "problems: {bowl: {exact: a*x^2 + y^2, domain: [-1, 1, 0, 2]}}\n"

func mustParse(t *testing.T, text string, set ...string) *Sweep {
	t.Helper()
	s, err := Parse("study.yaml", []byte(text), Options{Set: set})
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return s
}

// Databases hold values under these definitions: were they to change, finished jobs would run again.
func TestOutputDefinitionsAreFixed(t *testing.T) {
	const jobs = bowl + "params: {problem: bowl, n: 5, a: [1, 2]"
	text := jobs + `, p: 3}
outputs:
  Middle: {at: [1/2, 0.50]}
  centre: {of: U, at: [.5, "5e-1"]}
  corner: {at: [-1, 2], of: "a * ux"}
  norm: {integral: abs(u)^p}`
	want := []Output{
		{"middle", `{"formula":"u","at":[0.5,0.5]}`},
		{"centre", `{"formula":"u","at":[0.5,0.5]}`},
		{"corner", `{"formula":"a*ux","at":[-1,2],"constants":{"a":null}}`},
		{"norm", `{"formula":"abs(u)^p","constants":{"p":3}}`},
	}
	if s := mustParse(t, text); !slices.Equal(s.Outputs, want) || len(s.Warnings()) > 0 {
		t.Errorf("got %v with the warnings %q", s.Outputs, s.Warnings())
	}
	if !slices.Equal(ids(mustExpand(t, text)), ids(mustExpand(t, jobs+"}"))) {
		t.Error("outputs changed the jobs' identities")
	}
	s := mustParse(t, text, "outputs={mass: {integral: u*p}}", "p=2")
	if !slices.Equal(s.Outputs, []Output{{"mass", `{"formula":"u*p","constants":{"p":2}}`}}) {
		t.Errorf("--set gives %v", s.Outputs)
	}
	if s := mustParse(t, text, "outputs="); s.Outputs != nil {
		t.Errorf("an empty --set leaves %v", s.Outputs)
	}
}

func TestOutputsTakeEachJobsConstants(t *testing.T) {
	text := bowl + `params: {n: 5}
cases: [{problem: bowl, a: [1, 2], sigma: 7}, {problem: gaussian, sigma: [3, 4], a: 5}]
outputs: {mixed: {integral: a*σ*u*log(e)}}`
	var got []float64
	for _, job := range mustExpand(t, text) {
		config, err := ParseConfig(job.Config.String())
		if err != nil {
			t.Fatal(err)
		}
		o, err := config.Output(mustParse(t, text).Outputs[0].Definition)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, o.Constants[:2]...)
	}
	if !slices.Equal(got, []float64{1, 7, 2, 7, 5, 3, 5, 4}) {
		t.Errorf("got %v", got)
	}
}

func TestAnotherProblemMayLackAnOutput(t *testing.T) {
	other := mustExpand(t, "params: {n: 5}")[0].Config
	s := mustParse(t, bowl+"params: {problem: bowl, n: 5, a: 1}\noutputs: {far: {at: [-1, 2]}, scaled: {integral: a*u}}")
	for _, o := range s.Outputs {
		if got, err := other.Output(o.Definition); got != nil || err != nil {
			t.Errorf("%s: got %v, %v", o.Name, got, err)
		}
	}
}

func TestMistakesInOutputs(t *testing.T) {
	for outputs, want := range map[string]string{
		"[u]":                                      "outputs must give each output a name",
		"{at: [0, 0]}":                             "the output has no name",
		"{m: u}":                                   "output m needs at or integral",
		"{m: {of: u}}":                             "output m needs at or integral",
		"{m: {at: [0, 0], integral: u}}":           "has both at and integral",
		"{m: {integral: u, of: u}}":                "of goes with at",
		"{m: {integal: u}}":                        `did you mean "integral"?`,
		"{m: {at: 0.5}}":                           "must be a point",
		"{m: {at: [0.5]}}":                         "at has 1 coordinate, and problem gaussian needs 2",
		"{m: {at: [0, 0, 0]}}":                     "at has 3 coordinates",
		"{m: {at: [-0.5, 1]}}":                     "the point [-0.5, 1] lies outside the domain [0, 1, 0, 1] of problem gaussian",
		"{m: {at: [a, 1]}}":                        `at cannot depend on "a"`,
		"{m: {integral: u +}}":                     "output m: integral: ",
		"{m: {integral: uxxx}}":                    `"uxxx" has no value; did you mean "uxx"?`,
		"{m: {integral: u*eta}}":                   "eta is a setting of the sweep",
		"{m: {integral: u*a}}":                     "a has several values, but problem gaussian does not use it",
		"{error_l2: {integral: u}}":                "error_l2 is a column of the results",
		"{a: {integral: u}}":                       "a is a constant already",
		"{u-max: {integral: u}}":                   "an output's name has up to 60 letters",
		"{u_mean_limit: {integral: u}}":            "for the limit of u_mean",
		"{m_order: {at: [0, 0]}, m: {at: [0, 1]}}": "for the order of m",
		"{m: {at: [0, 0]}, M: {at: [0, 1]}}":       "is repeated",
	} {
		_, _, err := expand(bowl + "params: {problem: [gaussian, bowl], n: 5, a: [1, 2]}\noutputs: " + outputs)
		if !isOneMistake(err, "study.yaml:3: ", want) {
			t.Errorf("%s: got %v, want only %s", outputs, err, want)
		}
	}
}

func TestConstantsMayBeNamedSampleAndOutputs(t *testing.T) {
	const text = `problems: {p: {exact: sample*x^2 + outputs*y^2}}
params: {problem: p, n: 5, outputs: 2}
sample: {count: 3, ranges: {sample: {from: 1, to: 2}}}
outputs: {m: {integral: outputs*u}}`
	jobs := mustExpand(t, text, "sample=4", "outputs=5")
	if len(mustExpand(t, text)) != 3 || len(jobs) != 1 || jobs[0].Config.Constants() != `{"outputs":5,"sample":4}` ||
		len(mustParse(t, text, "outputs=5").Outputs) != 1 {
		t.Errorf("got %v", configs(jobs))
	}
}

func TestRerunCannotChangeOutputsOrSample(t *testing.T) {
	for _, set := range []string{"outputs={m: {integral: u}}", "sample.count=4"} {
		if _, err := ParseChanges([]string{set}); err == nil || !strings.Contains(err.Error(), "belongs to the sweep") {
			t.Errorf("%s: got %v", set, err)
		}
	}
}
