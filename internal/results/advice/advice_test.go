package advice

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/internal/results/study/studytest"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

func TestStagnationAtTheDefaultTolGetsALargerOne(t *testing.T) {
	s := studytest.Invent(t, "params: {n: 10}", 100, func(_ sweep.Job, a *store.Attempt) {
		a.Result.Status, a.Result.UpdateNorm, a.Result.Reasons = solver.Stagnated, 2e-10, []solver.Reason{solver.ReasonRoundingFloor}
	})
	advised, err := OnSweep(t.Context(), s.DB, s.Sweep)
	studytest.Must(t, err)
	if len(advised) != 1 || !slices.Contains(advised[0].Rerun, "tol=1e-9") {
		t.Errorf("got %#v", advised)
	}
}

func TestTheDefaultTolIsKnownWhereAFileHasAFormula(t *testing.T) {
	var picture bytes.Buffer
	studytest.Must(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 2, 2))))
	path := filepath.Join(t.TempDir(), "f.png")
	studytest.Must(t, os.WriteFile(path, picture.Bytes(), 0o600))
	text := fmt.Sprintf("problems: {p: {f: {file: %q, formula: 1 + value}, boundary: 0}}\nparams: {problem: p, n: 10}", path)
	s := studytest.Invent(t, text, 0, studytest.Unchanged)
	if !hasDefaultTol(t.Context(), s.DB, s.Jobs[0].ID) {
		t.Error("the advice would be tol=default, which changes nothing")
	}
}

func TestAnOscillatingLimitIsNamed(t *testing.T) {
	alternating := func(h float64) float64 { return math.Cos(math.Pi / 10 / h) }
	s := studytest.Invent(t, "params: {cells: [10, 20, 30]}", 0, studytest.WithMean(alternating))
	advised, err := OnSweep(t.Context(), s.DB, s.Sweep)
	studytest.Must(t, err)
	if len(advised) != 1 || !strings.HasPrefix(advised[0].String(), "oscillating: in 1 series the values of u_mean oscillate") {
		t.Errorf("got %v", advised)
	}
}

func TestAdviceSuitsTransport(t *testing.T) {
	unusable := regexp.MustCompile(`guess|linear solver|linear=|monotone|guarded|=newton\b|concave`)
	others := []solver.Reason{
		"", solver.ReasonOtherBranch, solver.ReasonFolded, solver.ReasonMassError, solver.ReasonSmallSteps, solver.ReasonLooseTol,
	}
	for _, reason := range slices.Concat(others, study.Symptoms) {
		s := studytest.Invent(t, studytest.TransportSweep("auto, lscheme, local, newton-sqrt"), 0, func(j sweep.Job, a *store.Attempt) {
			// An error of the first order would bring up the monotone scheme in another problem.
			a.Result.ErrorMax, a.Result.ErrorH2 = j.Config.H(), 1
			a.Result.Transport, a.Result.Wasserstein = true, 0.25
			if reason != "" {
				a.Result.Reasons = []solver.Reason{reason}
			}
		})
		advised, err := OnStudy(t.Context(), s)
		studytest.Must(t, err)
		if (len(advised) == 0) != (reason == "") {
			t.Errorf("%q: the advice is %v", reason, advised)
		}
		for _, a := range advised {
			if text := fmt.Sprint(a.Explained(), a.Rerun); unusable.MatchString(text) {
				t.Errorf("%q: %s", reason, text)
			}
		}
	}
}

func TestEveryDoubtOfTheCentredSchemeLeadsToOneRerun(t *testing.T) {
	doubts := slices.Concat(breakdowns, []solver.Reason{solver.ReasonFolded, solver.ReasonMassError, solver.ReasonInvertedCells})
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		doubted := map[string]bool{}
		s := studytest.Invent(t, studytest.TransportSweep("auto, lscheme, local, newton-sqrt"), 0, func(j sweep.Job, a *store.Attempt) {
			studytest.WithDistance(j, a)
			for _, i := range random.Perm(len(doubts))[:random.IntN(3)] {
				a.Result.Reasons = append(a.Result.Reasons, doubts[i])
			}
			if a.Result.Reasons != nil {
				doubted[j.ID()] = true
			}
		})
		advised, err := OnStudy(t.Context(), s)
		studytest.Must(t, err)
		if len(advised) != 1 || !slices.Contains(advised[0].Rerun, "scheme=laguerre") {
			t.Fatalf("seed %d: the advice is %#v", seed, advised)
		}
		picked, err := study.Load(t.Context(), s.DB, s.Sweep, study.Options{Where: advised[0].Rerun[1]})
		studytest.Must(t, err)
		if advised[0].Jobs != len(doubted) || !maps.Equal(idsOf(picked.Jobs), wholeSeries(s, doubted)) {
			t.Errorf("seed %d: of %d jobs in doubt, %d are counted and %d picked", seed, len(doubted), advised[0].Jobs, len(picked.Jobs))
		}
	}
}

func TestARerunPicksTheJobsThatWereCounted(t *testing.T) {
	const text = "params: {n: 9, method: [auto, lscheme, guarded], max_iterations: [3, default], dim: [2, 3], branch: [convex]}"
	reasons := slices.Concat(study.Symptoms, []solver.Reason{solver.ReasonOtherBranch, solver.ReasonLooseTol, solver.ReasonSlowProgress})
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		s := studytest.Invent(t, text+"\nrepeats: 8", 0, func(_ sweep.Job, a *store.Attempt) {
			a.Result.Reasons = []solver.Reason{reasons[random.IntN(len(reasons))]}
			a.Result.FMin = float64(random.IntN(2))
		})
		advised, err := OnSweep(t.Context(), s.DB, s.Sweep)
		studytest.Must(t, err)
		advised = slices.DeleteFunc(advised, func(a Advice) bool { return a.Rerun == nil })
		if len(advised) == 0 {
			t.Fatalf("seed %d: no rerun is advised", seed)
		}
		for _, a := range advised {
			where := a.Rerun[slices.Index(a.Rerun, "--where")+1]
			picked, err := study.Load(t.Context(), s.DB, s.Sweep, study.Options{Where: where})
			studytest.Must(t, err)
			if len(picked.Jobs) != a.Jobs {
				t.Errorf("seed %d: %s picks %d jobs for %q", seed, where, len(picked.Jobs), a)
			}
		}
	}
}

func idsOf(jobs []*study.Job) map[string]bool {
	ids := map[string]bool{}
	for _, j := range jobs {
		ids[j.ID] = true
	}
	return ids
}

// wholeSeries returns the jobs of the series that hold one of those given.
func wholeSeries(s *study.Study, ids map[string]bool) map[string]bool {
	var all []*study.Job
	for _, series := range study.Group(s.Jobs, study.Without(s.Axes, "n")) {
		if slices.ContainsFunc(series, func(j *study.Job) bool { return ids[j.ID] }) {
			all = append(all, series...)
		}
	}
	return idsOf(all)
}

func TestEachSeriesInDoubtIsRerunWholeAndOnce(t *testing.T) {
	const text = `params: {problem: own, k: [0.1, 2], cells: [8, 16, 32], method: [lscheme, newton], eta: [1, 2.5], dim: 2}
problems: {own: {f: k, boundary: 0}}`
	reasons := []solver.Reason{solver.ReasonDiverged, solver.ReasonIterationLimit, solver.ReasonSlowProgress, solver.ReasonLooseTol}
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		doubted := map[string]bool{}
		s := studytest.Invent(t, text, 0, func(j sweep.Job, a *store.Attempt) {
			for _, i := range random.Perm(len(reasons))[:max(random.IntN(8)-5, 0)] {
				a.Result.Reasons = append(a.Result.Reasons, reasons[i])
				doubted[j.ID()] = true
			}
		})
		advised, err := OnStudy(t.Context(), s)
		studytest.Must(t, err)
		var rerun []*study.Job
		for _, a := range advised {
			if a.Rerun != nil {
				picked, err := study.Load(t.Context(), s.DB, s.Sweep, study.Options{Where: a.Rerun[1]})
				studytest.Must(t, err)
				rerun = append(rerun, picked.Jobs...)
			}
		}
		if want := wholeSeries(s, doubted); len(rerun) != len(want) || !maps.Equal(idsOf(rerun), want) {
			t.Errorf("seed %d: %d jobs are picked for series of %d: %#v", seed, len(rerun), len(want), advised)
		}
	}
}

func TestFailuresWithOneRemedyShareTheirAdvice(t *testing.T) {
	var got []string
	for _, a := range OnFailures([]store.Failure{
		{Reason: sweep.ReasonTooLarge, Jobs: 2},
		{Reason: sweep.ReasonTimeout, Jobs: 3, Replaced: 1},
		{Reason: solver.ReasonOutOfMemory, Jobs: 1},
		{Reason: solver.ReasonBadData, Jobs: 1},
		{Reason: sweep.ReasonPanic, Jobs: 1, Replaced: 1},
	}) {
		got = append(got, fmt.Sprint(a.Jobs, a.Rerun))
	}
	want := []string{"3 [--where reason in ('too_large', 'out_of_memory')]", "2 [--where reason = 'timeout' --timeout 0]", "1 []"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOneEditIsAdvisedUnlessTheFileStudiesTheIteration(t *testing.T) {
	const addAuto, rerun = `so add "method: auto"`, ""
	for params, want := range map[string]string{
		"cells: 8, problem: flat":                                    addAuto,
		"cells: [8, 16], problem: flat":                              addAuto,
		"cells: [8, 16], problem: [flat, exp]":                       addAuto,
		"cells: [8, 16], problem: gaussian, sigma: [1, 2]":           addAuto,
		"cells: [8, 16], problem: flat, scheme: [centred, monotone]": addAuto,
		"cells: [8, 16], problem: flat, method: lscheme":             "so remove method from",
		"cells: [8, 16], problem: flat, method: lscheme, eta: 1.5":   "so remove method and eta from",
		"cells: [8, 16], problem: flat, eta: [1.1, 1.5]":             rerun,
		"cells: [8, 16], problem: flat, method: [lscheme, local]":    rerun,
		"cells: [8, 16], problem: flat, method: local":               rerun,
		"cells: [8, 16], problem: flat, max_iterations: 20":          rerun,
	} {
		s := studytest.Invent(t, "params: {"+params+"}", 0, func(j sweep.Job, a *store.Attempt) {
			if j.Config.Settings().Scheme != solver.Monotone && !strings.Contains(j.Config.String(), `"exp"`) {
				a.Result.Status, a.Result.Reasons = solver.MaxIterations, []solver.Reason{solver.ReasonIterationLimit}
			}
		})
		advised, err := OnSweep(t.Context(), s.DB, s.Sweep)
		studytest.Must(t, err)
		if len(advised) != 1 || (advised[0].Rerun != nil) != (want == rerun) || !strings.Contains(advised[0].String(), want) {
			t.Errorf("%s: the advice is %#v", params, advised)
		}
	}
}
