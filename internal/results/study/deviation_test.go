package study_test

import (
	"math"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
)

func TestDeviationIsFromTheFinestLimit(t *testing.T) {
	mean := func(h float64) float64 { return 7 - h*h - h*h*h }
	s := studytest.Invent(t, "cases: [{cells: [10, 20, 40, 80], eta: 1.5}, {cells: [10, 20], eta: 2}]", 0, studytest.WithMean(mean))
	deviation, err := s.Value(t.Context(), "u_mean_deviation")
	studytest.Must(t, err)
	limit := s.Finest[0].Limit(0).Limit
	for _, j := range s.Jobs[:4] {
		if got, want := deviation(j).Number(), limit-mean(j.H); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("at h = %g it is %g, want %g", j.H, got, want)
		}
	}
	for _, j := range s.Jobs[4:] {
		if !deviation(j).IsNull() {
			t.Errorf("two meshes give %v", deviation(j))
		}
	}
}

func TestAConstantNamedLikeADeviationWins(t *testing.T) {
	const text = "problems: {p: {f: u_mean_deviation, boundary: 0}}\nparams: {problem: p, u_mean_deviation: 3, cells: [10, 20, 40]}"
	s := studytest.Invent(t, text, 0, studytest.WithMean(func(h float64) float64 { return h * h }))
	value, err := s.Value(t.Context(), "u_mean_deviation")
	studytest.Must(t, err)
	if _, derived := s.DeviationOf("u_mean_deviation"); derived || value(s.Jobs[0]).Number() != 3 {
		t.Errorf("got %v", value(s.Jobs[0]))
	}
}
