package report

import (
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
)

// linkMeshes points each converged job to the next coarser converged mesh of its series. The series
// are those of the view convergence, but hold only the chosen jobs, so that an order always compares
// two rows of the table that shows it.
func (s *Study) linkMeshes() {
	// A limit on the iterations that was not reached makes no difference.
	for _, series := range group(filterJobs(s.jobs, (*job).converged), without(s.axes, "n", "max_iterations")) {
		slices.SortStableFunc(series, func(a, b *job) int { return a.n - b.n })
		for i, j := range series[1:] {
			if j.coarser = series[i]; j.n == series[i].n {
				j.coarser = series[i].coarser
			}
		}
	}
}

// atFloor reports whether rounding or the stop rule, and not the mesh, explains the job's error.
func (j *job) atFloor() bool { return hasAny(j.reasons, []solver.Reason{solver.ReasonErrorAtFloor}) }

// order returns the observed order of one of the errors, or NaN.
func (j *job) order(name string) float64 {
	if j.coarser == nil || j.atFloor() || j.coarser.atFloor() {
		return math.NaN()
	}
	order := math.Log(j.coarser.figure(name).Number()/j.figure(name).Number()) / math.Log(j.coarser.h/j.h)
	if math.IsInf(order, 0) {
		return math.NaN()
	}
	return order
}

// notFalling reports whether an order is near zero or below. An error that tends to a constant has
// a small positive order, while even singular solutions have orders of 0.5. It looks only at
// the errors of u itself, since those of its derivatives need not fall.
func (j *job) notFalling() bool {
	const least = 0.1
	return j.order("error_max") < least || j.order("error_l2") < least
}
