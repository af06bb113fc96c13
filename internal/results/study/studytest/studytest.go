// Package studytest stores sweeps with invented results, for the tests of what reads a study.
package studytest

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// Must ends the test at an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Invent stores a sweep whose errors are h² and h³, and whose times are the repeat's number in
// seconds. edit may change each attempt.
func Invent(t testing.TB, text string, limit int, edit func(sweep.Job, *store.Attempt)) *study.Study {
	t.Helper()
	w, err := store.OpenWriter(filepath.Join(t.TempDir(), "x.db"))
	Must(t, err)
	t.Cleanup(func() { Must(t, w.Close()) })
	parsed, err := sweep.Parse("s.yaml", []byte(text), sweep.Options{})
	Must(t, err)
	_, err = w.Submit(t.Context(), parsed, false)
	Must(t, err)
	var attempts []store.Attempt
	_, err = parsed.Expand(t.Context(), func(job sweep.Job) error {
		h := job.Config.H()
		a := store.Attempt{Job: job.ID(), Sweep: 1, Outcome: store.OutcomeDone, Worker: store.Worker{Name: "a", CPU: "Alpha"}}
		a.Result.Result = solver.Result{
			Status: solver.Converged, Iterations: 2, ErrorMax: h * h, ErrorL2: h * h * h, ErrorH1: math.NaN(), ErrorH2: math.NaN(), Threads: 1,
			FMin:      1,
			SolveTime: time.Duration(job.Repeat*job.Repeat) * time.Second, History: []solver.Step{{UpdateNorm: 1}, {UpdateNorm: 1e-13}},
		}
		edit(job, &a)
		attempts = append(attempts, a)
		return nil
	})
	Must(t, err)
	Must(t, w.Record(t.Context(), attempts))
	summary, err := w.Sweep(t.Context(), "")
	Must(t, err)
	s, err := study.Load(t.Context(), w.DB, summary, study.Options{Limit: limit})
	Must(t, err)
	return s
}

// Unchanged leaves an attempt as it was invented.
func Unchanged(sweep.Job, *store.Attempt) {}

// WithMean withholds the errors, and makes u_mean a function of h.
func WithMean(mean func(h float64) float64) func(sweep.Job, *store.Attempt) {
	return func(j sweep.Job, a *store.Attempt) {
		a.Result.ErrorMax, a.Result.ErrorL2, a.Result.UMean = math.NaN(), math.NaN(), mean(j.Config.H())
	}
}

// TransportSweep returns a sweep of one transport problem on three meshes, by the methods listed.
func TransportSweep(methods string) string {
	return "problems: {move: {source: 1 + x, target: 1}}\nparams: {problem: move, cells: [32, 64, 128], method: [" + methods + "]}"
}

// WithDistance gives a transport job no errors, and a distance that tends to 0.25.
func WithDistance(j sweep.Job, a *store.Attempt) {
	h := j.Config.H()
	a.Result.Transport = true
	a.Result.ErrorMax, a.Result.ErrorL2 = math.NaN(), math.NaN()
	a.Result.WassersteinLow, a.Result.WassersteinHigh = math.NaN(), math.NaN()
	a.Result.Wasserstein, a.Result.MassError = 0.25+h*h, -h*h
}
