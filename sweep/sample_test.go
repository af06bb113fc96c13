package sweep

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

const sampled = "params: {n: 5}\nsample: {count: 3, seed: 1, ranges: {eta: {from: 1, to: 2}, sigma: {from: 0.8, to: 8, log: true}"

// Jobs' identities hold these values: were they to change, every sampled sweep would run again.
func TestSampleIsFixed(t *testing.T) {
	jobs := mustExpand(t, sampled+", cells: {from: 10, to: 1000, log: true}}}")
	const want = "[1.51438614144 1.32596404594 1.88731436059] [3.87160213404 3.21924808398 1.54381628409] [13 151 640]"
	if got := fmt.Sprint(column(jobs, pEta), column(jobs, pSigma), column(jobs, pN)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestSampleKeepsItsPoints(t *testing.T) {
	jobs := mustExpand(t, sampled+"}}")
	if more := mustExpand(t, sampled+"}}", "sample.count=50"); len(more) != 50 || !slices.Equal(ids(more[:3]), ids(jobs)) {
		t.Error("raising count changed the first points")
	}
	if wider := mustExpand(t, sampled+", mu_x: {from: 0, to: 1}}}"); !slices.Equal(column(wider, pSigma), column(jobs, pSigma)) {
		t.Error("adding a range changed another")
	}
	fixed := mustExpand(t, sampled+"}}", "eta=1.5")
	if !slices.Equal(column(fixed, pSigma), column(jobs, pSigma)) || !slices.Equal(column(fixed, pEta), []float64{1.5, 1.5, 1.5}) {
		t.Errorf("--set eta gives %v", configs(fixed))
	}
	if other := mustExpand(t, sampled+"}}", "sample.seed=2"); slices.Contains(column(jobs, pEta), other[0].Config.point.values[pEta]) {
		t.Error("the seed changed nothing")
	}
}

// With the bases 2, 3 and 5, any 4·3·5 points in a row put one in each cell of a 4 by 3 by 5 grid.
func TestSampleIsEvenlySpread(t *testing.T) {
	for seed := range 20 {
		cells := map[[3]float64]bool{}
		for _, job := range mustExpand(t, fmt.Sprintf(`{params: {n: 5}, sample: {count: 60, seed: %d,
			ranges: {mu_x: {from: -2, to: 2}, tol: {from: 1e-9, to: 1e-6, log: true}, anderson: {from: 1, to: 5}}}}`, seed)) {
			v := job.Config.point.values
			cell := [3]float64{math.Floor(v[pMuX]), math.Floor(math.Log10(v[pTol])), v[paramByName["anderson"]]}
			cells[cell] = true
			if !(box{-2, 1, -9, -7, 1, 5}).contains(cell[:]) {
				t.Fatalf("%s is out of range", job.Config)
			}
		}
		if len(cells) != 60 {
			t.Errorf("seed %d fills %d cells of 60", seed, len(cells))
		}
	}
}

func TestSampleIsCrossedWithParamsAndCases(t *testing.T) {
	text := bowl + `params: {problem: bowl, n: [5, 9], eta: 3}
cases: [{guess: convex}, {guess: saddle, eta: 4}]
sample: {count: 4, ranges: {a: {from: 1, to: 2}, eta: {from: 1, to: 2}}}`
	jobs := mustExpand(t, text)
	constants := map[string]int{}
	for _, job := range jobs {
		constants[job.Config.Constants()]++
		if p := job.Config.point; (p.values[pEta] == 4) != (p.guess() == "saddle") || p.values[pEta] == 3 {
			t.Errorf("wrong eta in %s", job.Config)
		}
	}
	if len(jobs) != 16 || len(constants) != 4 {
		t.Errorf("%d jobs with the constants %v", len(jobs), constants)
	}
	if got := mustParse(t, text).Warnings(); !slices.Equal(got, []string{"study.yaml:2: sample gives eta too, so this one has no effect"}) {
		t.Errorf("got the warnings %q", got)
	}
}

func TestMistakesInSample(t *testing.T) {
	for sample, want := range map[string]string{
		"64":                                  "sample must be a mapping",
		"{count: 4}":                          "sample needs count and ranges",
		"{count: 4, ranges: {}}":              "ranges is empty",
		"{count: 4, eta: {from: 1, to: 2}}":   "indent it under ranges",
		"{count: 4, ranges: {etta: 1}}":       `did you mean "eta"?`,
		"{count: 4, ranges: {eta: [1, 2]}}":   "eta must be a range",
		"{count: 4, ranges: {guess: convex}}": "cannot be sampled",
		"{count: 4, ranges: {eta: {to: 2}}}":  "needs both from and to",

		"{count: 4, ranges: {eta: {from: 2, to: 1}}}":                      "less than to",
		"{count: 4, ranges: {eta: {from: 0, to: 1}}}":                      "must be a number above 0",
		"{count: 4, ranges: {eta: {from: 1, to: 2, step: 1}}}":             "takes no step",
		"{count: 4, ranges: {mu_x: {from: 0, to: 1, log: true}}}":          "cannot include or cross 0",
		"{count: 4, ranges: {n: {from: 1, to: 9}, h: {from: .1, to: .2}}}": "both set the mesh",
		"{count: 2e9, ranges: {eta: {from: 1, to: 2}}}":                    "2,000,000,000 jobs",
	} {
		_, _, err := expand("params: {n: 5}\nsample: " + sample)
		if !isOneMistake(err, "study.yaml:2: ", want) {
			t.Errorf("%s: got %v, want only %s", sample, err, want)
		}
	}
}
