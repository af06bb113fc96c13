package report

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
	for _, series := range group(filterJobs(s.jobs, (*job).converged), without(s.axes, "n", "max_iterations")) {
		slices.SortStableFunc(series, func(a, b *job) int { return a.n - b.n })
		for i, j := range series[1:] {
			if j.coarser = series[i]; j.n == series[i].n {
				j.coarser = series[i].coarser
			}
		}
		s.extrapolate(series)
		s.finest = append(s.finest, series[len(series)-1])
	}
}

// The places of the numbers that are extrapolated.
const (
	meanQuantity = iota
	wassersteinQuantity
	firstOutput
)

var builtInQuantities = [firstOutput]string{meanQuantity: "u_mean", wassersteinQuantity: "wasserstein"}

// quantities names the numbers that are extrapolated.
func (s *Study) quantities() []string { return slices.Concat(builtInQuantities[:], s.outputs) }

// shows reports whether the job's i-th quantity is shown without being asked for. The mean of u gives
// an order where there is no exact solution, except in transport, where it is 0.
func (j *job) shows(i int) bool {
	switch i {
	case meanQuantity:
		return j.lacksExact() && !j.transport
	case wassersteinQuantity:
		return j.transport
	}
	return true
}

func (j *job) lacksExact() bool { return j.converged() && j.figure("error_max").IsNull() }

// quantity returns the job's value of the i-th of the study's quantities.
func (j *job) quantity(i int) table.Cell {
	switch {
	case i < firstOutput:
		return j.figure(builtInQuantities[i])
	case j.outputs == nil:
		return table.Cell{}
	}
	return table.Float(j.outputs[i-firstOutput])
}

// limit returns the extrapolation of the i-th quantity from the job's mesh and the two before.
func (j *job) limit(i int) stats.Extrapolation {
	if j.limits == nil {
		return stats.Extrapolation{Order: math.NaN(), Limit: math.NaN(), Error: math.NaN()}
	}
	return j.limits[i]
}

// extrapolate estimates the limits of a series of converged jobs, the coarsest first.
func (s *Study) extrapolate(series []*job) {
	if finest := series[len(series)-1]; finest.coarser == nil || finest.coarser.coarser == nil {
		return
	}
	meshes := partition(series, func(j *job) int { return j.n })
	h, values := make([]float64, len(meshes)), make([]float64, len(meshes))
	// The stop rule bounds an L² norm, so what it leaves in a value depends on the domain's size.
	first := series[0]
	side, dim := first.h*float64(first.n+1), s.parameter("dim").of(first).Number()
	noise := 100 * s.parameter("tol").of(first).Number() / math.Pow(side, dim/2)
	for i := range firstOutput + len(s.outputs) {
		for k, repeats := range meshes {
			h[k], values[k] = repeats[0].h, repeats[0].quantity(i).Number()
		}
		for k, limit := range stats.Series(h, values, noise) {
			for _, j := range meshes[k] {
				if k >= 2 {
					j.limits = append(j.limits, limit)
				}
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
