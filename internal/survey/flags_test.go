package survey

import "testing"

func TestProblemsAreBlamedOnlyIfTheyHaveNoSolution(t *testing.T) {
	rates, err := Flags(t.Context(), Sample{Count: 5})
	if err != nil {
		t.Fatal(err)
	}
	for _, rate := range rates {
		if rate.Trials == 0 || rate.Failures != nil {
			t.Errorf("%s, in %d trials: %q", rate.Name, rate.Trials, rate.Failures)
		}
	}
}

func TestHintsCureNineFaultsOfTen(t *testing.T) {
	rates, err := Hints(t.Context(), Sample{Count: 4})
	if err != nil {
		t.Fatal(err)
	}
	var all Rate
	for _, rate := range rates {
		all.Trials += rate.Trials
		all.Failures = append(all.Failures, rate.Failures...)
	}
	if all.Trials < 10 || all.Share() < 0.9 {
		t.Errorf("in %d trials: %q", all.Trials, all.Failures)
	}
}
