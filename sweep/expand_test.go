package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/masweep/masweep/solver"
)

func expand(text string, set ...string) (jobs []Job, counts Counts, err error) {
	s, err := Parse("study.yaml", []byte(text), Options{Set: set})
	if err != nil {
		return nil, counts, err
	}
	counts, err = s.Expand(context.Background(), func(j Job) error {
		jobs = append(jobs, j)
		return nil
	})
	return jobs, counts, err
}

func mustExpand(t *testing.T, text string, set ...string) []Job {
	t.Helper()
	jobs, _, err := expand(text, set...)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return jobs
}

func ids(jobs []Job) (list []string) {
	for _, j := range jobs {
		list = append(list, j.ID())
	}
	return list
}

func column(jobs []Job, id param) (list []float64) {
	for _, j := range jobs {
		list = append(list, j.Config.point.values[id])
	}
	return list
}

// Databases hold these identities: were they to change, every finished job would run again.
func TestIdentityIsFixed(t *testing.T) {
	const canonical = `{"problem":"gaussian","n":50,"sigma":1,"mu_x":0.5,"mu_y":0.5,"guess":"poisson",` +
		`"method":"lscheme","linear":"dst","eta":1.1,"tol":1e-12,"max_iterations":1500}`
	job := mustExpand(t, "params: {n: 50}")[0]
	sum := sha256.Sum256([]byte(canonical + " 1 false 1"))
	if job.Config.String() != canonical || job.ID() != hex.EncodeToString(sum[:10]) {
		t.Errorf("got %s with ID %s", job.Config, job.ID())
	}
	for _, same := range []string{
		"{cells: 51}",
		"{N: 50, η: 1.10, tol: 0.000000000001}",
		"{n: 50, l: 3, guess_c: 2, linear_tol: 0.1, anderson: 0}",
	} {
		if got := mustExpand(t, "params: "+same)[0]; got.ID() != job.ID() {
			t.Errorf("%s gives %s", same, got.Config)
		}
	}
	others := slices.Concat(mustExpand(t, "{params: {n: 50}, repeats: 2}"), mustExpand(t, "{params: {n: 50}, exclusive: true}"))
	if got := ids(others); got[0] != job.ID() || got[1] == got[0] || got[2] == got[0] {
		t.Errorf("repeats and exclusive give %v", got)
	}
}

func TestRanges(t *testing.T) {
	for _, c := range []struct {
		params string
		id     param
		want   []float64
	}{
		{"n: 5, eta: {from: 0.8, to: 1, step: 0.1}", pEta, []float64{0.8, 0.9, 1}},
		{"n: 5, eta: {from: 1.3, to: 1, step: -0.1}", pEta, []float64{1.3, 1.2, 1.1, 1}},
		{"n: 5, eta: {from: 0.1, to: 0.7, count: 4}", pEta, []float64{0.1, 0.3, 0.5, 0.7}},
		{"n: 5, tol: {from: 1e-9, to: 1e-6, count: 4, log: true}", pTol, []float64{1e-9, 1e-8, 1e-7, 1e-6}},
		{"n: 5, tol: {from: 1e-3, to: 1e-5, factor: 0.1}", pTol, []float64{1e-3, 1e-4, 1e-5}},
		{"n: {from: 50, to: 450, factor: 2}", pN, []float64{50, 100, 200, 400}},
		{"n: [9, {from: 1, to: 3}, 7]", pN, []float64{9, 1, 2, 3, 7}},
		{"cells: {from: 8, to: 32, factor: 2}", pN, []float64{7, 15, 31}},
	} {
		if got := column(mustExpand(t, "params: {"+c.params+"}"), c.id); !slices.Equal(got, c.want) {
			t.Errorf("%s gives %v, want %v", c.params, got, c.want)
		}
	}
}

func TestStepsAreDecimal(t *testing.T) {
	for seed := range 200 {
		from := rapid.IntRange(1, 99_999).Example(seed)
		step := rapid.IntRange(1, 999).Example(seed + 1000)
		text := fmt.Sprintf("params: {n: 5, eta: {from: %de-3, to: %de-3, step: %de-3}}", from, from+7*step, step)
		got := column(mustExpand(t, text), pEta)
		for i := range 8 {
			if want := float64(from+i*step) / 1000; len(got) != 8 || got[i] != want {
				t.Fatalf("%s gives %v", text, got)
			}
		}
	}
}

func TestCounts(t *testing.T) {
	jobs, counts, err := expand(`
params: {n: [10, 200], linear: [green, direct], eta: [1.1, 2]}
cases:
  - {method: lscheme}
  - {method: newton}
exclude:
  - linear == "green" && n > 100
repeats: 2`)
	want := Counts{Jobs: 16, Excluded: 4, Impossible: 8, Duplicates: 4}
	if err != nil || counts != want || len(jobs) != want.Jobs {
		t.Errorf("got %d jobs, %+v, %v; want %+v", len(jobs), counts, err, want)
	}
}

func TestOverridesReachEveryCase(t *testing.T) {
	jobs := mustExpand(t, "{params: {n: 5}, cases: [{cells: 9, eta: 2}, {eta: 3}]}", "n=[20, 30]")
	n, eta := column(jobs, pN), column(jobs, pEta)
	if !slices.Equal(n, []float64{20, 30, 20, 30}) || !slices.Equal(eta, []float64{2, 2, 3, 3}) {
		t.Errorf("n = %v, eta = %v", n, eta)
	}
}

func TestChangesMoveDefaults(t *testing.T) {
	changes, err := ParseChanges([]string{"method=newton"})
	if err != nil {
		t.Fatal(err)
	}
	got, err := changes.Apply(mustExpand(t, "params: {n: 5, tol: 1e-9}")[0].Config)
	if err != nil || len(got) != 1 {
		t.Fatal(got, err)
	}
	if s := got[0].Settings(); s.Linear != solver.GMRESAMG || s.MaxIterations != 100 || s.Tol != 1e-9 {
		t.Errorf("got %s", got[0])
	}
	if _, err := changes.Apply(mustExpand(t, "params: {n: 5, linear: green}")[0].Config); err == nil {
		t.Error("newton was given green")
	}
}

func BenchmarkExpandMillion(b *testing.B) {
	s, err := Parse("big.yaml", []byte("params: {n: {from: 1, to: 1000}, eta: {from: 1, to: 2, count: 1000}}"), Options{})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if _, err := s.Expand(b.Context(), func(j Job) error { j.ID(); return nil }); err != nil {
			b.Fatal(err)
		}
	}
}
