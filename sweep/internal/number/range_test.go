package number

import (
	"math/big"
	"slices"
	"testing"
)

func values(t *testing.T, spec RangeSpec) []float64 {
	t.Helper()
	r, err := spec.Range(false)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, int(r.Count))
	r.Fill(got)
	if last := got[len(got)-1]; last != r.Last {
		t.Errorf("the range ends at %v, and says %v", last, r.Last)
	}
	return got
}

func exact(t *testing.T, text string) *big.Rat {
	t.Helper()
	v, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return Exact(text, v)
}

func TestRangesGiveTheNearestNumbers(t *testing.T) {
	for _, c := range []struct {
		spec RangeSpec
		want []float64
	}{
		{RangeSpec{From: exact(t, "0.1"), To: exact(t, "0.45"), Step: exact(t, "0.1")}, []float64{0.1, 0.2, 0.3, 0.4}},
		{RangeSpec{From: exact(t, "1/3"), To: exact(t, "1"), Count: 3}, []float64{1.0 / 3, 2.0 / 3, 1}},
		{RangeSpec{From: exact(t, "1"), To: exact(t, "1e-3"), Factor: exact(t, "0.1")}, []float64{1, 0.1, 0.01, 0.001}},
		{RangeSpec{From: exact(t, "1"), To: exact(t, "1_000"), Count: 4, Log: true}, []float64{1, 10, 100, 1000}},
	} {
		if got := values(t, c.spec); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}
