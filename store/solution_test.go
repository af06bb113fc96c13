package store

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/masweep/masweep/solver"
)

func TestSolutionInThreeDimensionsKeepsEveryBit(t *testing.T) {
	const n = 60 // large enough for several parts
	f := newFixture(t)
	job := f.submit("s", "save_solution: true\nparams: {n: 60, dim: 3}")[0]
	u := solver.Field{N: n, Dim: 3, Stride: n + 4}
	for i := range u.Rows() * u.Stride {
		u.Data = append(u.Data, float64(i))
	}
	u.Data[1] = math.NaN()
	a := newAttempt(job, 1, OutcomeDone)
	a.Result.Status, a.Result.U = solver.Converged, u
	f.record(a)
	got, _, err := f.Solution(t.Context(), a.Job)
	must(t, err)
	if got.Dim != 3 || got.N != n {
		t.Fatalf("got n = %d in %d dimensions", got.N, got.Dim)
	}
	for k := range u.Rows() {
		if !slices.EqualFunc(got.Row(k), u.Row(k), func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Fatalf("row %d differs", k)
		}
	}
	f.expect(fmt.Sprintf("select %d - memory from job", job.Memory), "6912000")
}
