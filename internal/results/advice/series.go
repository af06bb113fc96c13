package advice

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

// examinations find what only a whole mesh series can show.
var examinations = []func(*study.Study) []Advice{errorsNotFalling, doubtfulLimits, lowOrders}

func onSeries(s *study.Study) (list []Advice) {
	for _, examine := range examinations {
		for _, a := range examine(s) {
			if s.Partial() {
				a.finding += ", in a sample of the series"
			}
			list = append(list, a)
		}
	}
	return list
}

// errorsNotFalling finds the meshes whose error is no smaller than the next coarser one's.
func errorsNotFalling(s *study.Study) []Advice {
	ids := map[string]bool{}
	for _, j := range s.Jobs {
		if j.NotFalling() {
			ids[j.ID] = true
		}
	}
	if len(ids) == 0 {
		return nil
	}
	return []Advice{{
		Reason: study.ErrorNotFalling, Jobs: len(ids), ids: ids,
		finding: counted(len(ids), study.ErrorNotFalling),
		remedy:  "check that exact solves the problem, and that the mesh resolves it",
	}}
}

// doubtfulLimits finds the series whose finest mesh gives a limit that cannot be trusted.
func doubtfulLimits(s *study.Study) (list []Advice) {
	for _, verdict := range []stats.Verdict{stats.NotConverging, stats.Oscillating, stats.NotAsymptotic} {
		var names []string
		series := map[*study.Job]bool{}
		for i, name := range s.Quantities() {
			for _, j := range s.Finest {
				if j.Limit(i).Verdict == verdict && j.Shows(i) {
					series[j] = true
					names = append(names, table.Printable(name))
				}
			}
		}
		if names != nil {
			quantities := english.WordSeries(slices.Compact(names), "and")
			finding := fmt.Sprintf("in %d series the values of %s %s", len(series), quantities, verdict.Explanation())
			list = append(list, Advice{Reason: solver.Reason(verdict), Jobs: len(series), finding: finding})
		}
	}
	return list
}

// lowOrder is the reason of a series whose order says that its solution is singular.
const lowOrder solver.Reason = "low_order"

// Only auto is sure to go with the monotone scheme, whatever the jobs' method and linear solver.
var tryMonotone = rule{reason: lowOrder, changes: set("scheme="+string(solver.Monotone), "method="+string(solver.Auto))}

// lowOrders finds the 2-D problems on which the centred scheme loses its order, unless the study has tried
// the monotone one on them. It suggests that scheme where it is known to help.
func lowOrders(s *study.Study) []Advice {
	// A user's constant of either name would take the place of the parameter in the command.
	if s.Empty() || s.HasConstant("scheme") || s.HasConstant("dim") {
		return nil
	}
	problem, dim, scheme := s.Parameter("problem"), s.Parameter("dim"), s.Parameter("scheme")
	tried := map[table.Cell]bool{}
	for _, j := range s.Jobs {
		if scheme.Of(j).Exact() == string(solver.Monotone) {
			tried[problem.Of(j)] = true
		}
	}
	singular := study.Filter(s.Finest, func(j *study.Job) bool {
		return dim.Of(j).Int() == 2 && !tried[problem.Of(j)] && looksSingular(j)
	})
	var list []Advice
	for _, jobs := range study.Partition(singular, suitsMonotone) {
		var problems, names []string
		for _, name := range problem.Values(jobs) {
			problems = append(problems, name.Exact())
			names = append(names, study.Truncate(table.Printable(name.Exact())))
		}
		a := Advice{Reason: lowOrder, Jobs: len(jobs)}
		a.finding = fmt.Sprintf("in %d series of %s the order stays well below 2, as on a singular solution",
			len(jobs), english.WordSeries(names, "and"))
		if suitsMonotone(jobs[0]) {
			a.finding += ", where scheme: monotone is often more accurate"
			a.follow(tryMonotone, jobGroup{}, oneOf("problem", problems...)+" and dim = 2"+rerunScope(s.Sweep, s.Where()))
		}
		list = append(list, a)
	}
	return list
}

// suitsMonotone reports whether a singular solution is so at a corner, where its Hessian degenerates and the centred
// scheme spreads the error. Where f jumps, vanishes or is unbounded along a side, the monotone scheme does no better.
func suitsMonotone(j *study.Job) bool {
	const (
		steepOrder    = 0.8  // of error_max; below 1 the gradient is unbounded
		pointGap      = 0.75 // by which the order of error_l2 is higher: 1 if the error is at a point, and 1/2 at most along a line
		fineRoughness = 0.1  // a pole of f on the boundary leaves more, on any mesh
	)
	if !(j.Figure("f_min").Number() > 0) {
		return false
	}
	if j.LacksExact() {
		return j.Figure("f_roughness").Number() < fineRoughness // so it is the boundary that makes the solution singular
	}
	order := j.Order("error_max")
	return order < steepOrder && j.Order("error_l2") > order+pointGap
}

// looksSingular reports whether the order on the job's mesh has settled clearly below 2. On a smooth
// solution that the mesh does not resolve, the order jumps or climbs, and the Hessian's error falls.
func looksSingular(j *study.Job) bool {
	const (
		fewestCells     = 32
		low             = 1.7
		lowBefore       = low + 0.1 // on the next coarser mesh
		mostClimb       = 0.2       // of the error's order, from that mesh
		mostChange      = 0.15      // of the mean's order
		lowHessianOrder = 0.6
		cornerOrder     = 1
	)
	if j.N+1 < fewestCells || j.Coarser == nil || j.Transport || j.Warned() {
		return false
	}
	if j.LacksExact() {
		order, before := j.Limit(study.MeanQuantity).Order, j.Coarser.Limit(study.MeanQuantity).Order
		if !j.Coarser.Extrapolated() {
			before = cornerOrder // nothing confirms an order from three meshes, unless it is that of a singular corner
		}
		return order < low && math.Abs(order-before) < mostChange
	}
	order, before := j.Order("error_max"), j.Coarser.Order("error_max")
	settledLow := order < low && before < lowBefore && order < before+mostClimb
	return settledLow && !j.NotFalling() && j.Order("error_h2") < lowHessianOrder
}
