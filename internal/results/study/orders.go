package study

import (
	"math"
	"slices"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// linkMeshes points each converged job to the next coarser converged mesh of its series. The series
// are those of the view convergence, but hold only the chosen jobs, so that an order always compares
// two rows of the table that shows it.
func (s *Study) linkMeshes() {
	// A limit on the iterations that was not reached makes no difference.
	for _, series := range Group(Filter(s.Jobs, (*Job).Converged), Without(s.Axes, "n", "max_iterations")) {
		slices.SortStableFunc(series, func(a, b *Job) int { return a.N - b.N })
		for i, j := range series[1:] {
			j.Coarser = series[i]
			if j.N == series[i].N {
				j.Coarser = series[i].Coarser
			}
		}
		s.extrapolate(series)
		s.Finest = append(s.Finest, series[len(series)-1])
	}
}

// The places of the numbers that are extrapolated.
const (
	MeanQuantity = iota
	wassersteinQuantity
	firstOutput
)

var builtInQuantities = [firstOutput]string{MeanQuantity: "u_mean", wassersteinQuantity: "wasserstein"}

// Quantities names the numbers that are extrapolated.
func (s *Study) Quantities() []string { return slices.Concat(builtInQuantities[:], s.outputs) }

// Shows reports whether the job's i-th quantity is shown without being asked for. The mean of u gives
// an order where there is no exact solution, except in transport, where it is 0.
func (j *Job) Shows(i int) bool {
	switch i {
	case MeanQuantity:
		return j.LacksExact() && !j.Transport
	case wassersteinQuantity:
		return j.Transport
	}
	return true
}

// LacksExact reports whether the job converged on a problem whose solution is not known.
func (j *Job) LacksExact() bool { return j.Converged() && j.Figure("error_max").IsNull() }

// Extrapolated reports whether the job has limits, for which its series needs two coarser meshes.
func (j *Job) Extrapolated() bool { return j.limits != nil }

// Quantity returns the job's value of the i-th of the study's quantities.
func (j *Job) Quantity(i int) table.Cell {
	switch {
	case i < firstOutput:
		return j.Figure(builtInQuantities[i])
	case j.outputs == nil:
		return table.Cell{}
	}
	return table.Float(j.outputs[i-firstOutput])
}

// Limit returns the extrapolation of the i-th quantity from the job's mesh and those before.
func (j *Job) Limit(i int) stats.Extrapolation {
	if j.limits == nil {
		return stats.Extrapolation{Order: math.NaN(), Limit: math.NaN(), Error: math.NaN()}
	}
	return j.limits[i]
}

// extrapolate estimates the limits of a series of converged jobs, the coarsest first.
func (s *Study) extrapolate(series []*Job) {
	finest := series[len(series)-1]
	if finest.Coarser == nil || finest.Coarser.Coarser == nil {
		return
	}
	for _, j := range series {
		j.finest = finest
	}
	meshes := Partition(series, func(j *Job) int { return j.N })
	solved := s.seriesOf(meshes)
	for i := range firstOutput + len(s.outputs) {
		for k, limit := range solved.Limits(i) {
			for _, j := range meshes[k] {
				if k >= 2 {
					j.limits = append(j.limits, limit)
				}
			}
		}
	}
}

// MeasuresMass reports whether the job's tol and update norms are shares of the mass that is misplaced.
func (s *Study) MeasuresMass(j *Job) bool {
	return s.Parameter("scheme").Of(j).Exact() == string(solver.Laguerre)
}

// atFloor reports whether rounding or the stop rule, and not the mesh, explains the job's error.
func (j *Job) atFloor() bool { return HasReason(j.reasons, solver.ReasonErrorAtFloor) }

// Order returns the observed order of one of the errors, or NaN.
func (j *Job) Order(name string) float64 {
	if j.Coarser == nil || j.atFloor() || j.Coarser.atFloor() {
		return math.NaN()
	}
	order := math.Log(j.Coarser.Figure(name).Number()/j.Figure(name).Number()) / math.Log(j.Coarser.H/j.H)
	if math.IsInf(order, 0) {
		return math.NaN()
	}
	return order
}

// NotFalling reports whether an order is near zero or below. An error that tends to a constant has
// a small positive order, while even singular solutions have orders of 0.5. It looks only at
// the errors of u itself, since those of its derivatives need not fall.
func (j *Job) NotFalling() bool {
	const least = 0.1
	return j.Order("error_max") < least || j.Order("error_l2") < least
}
