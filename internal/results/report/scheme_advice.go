package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// lowOrder is the reason of a series whose order says that its solution is singular.
const lowOrder solver.Reason = "low_order"

const monotone = string(solver.Monotone)

// adviseOnScheme suggests the monotone scheme for the 2-D problems on which the centred one loses
// its order, unless the study has tried it on them.
func (s *Study) adviseOnScheme() []Advice {
	// A user's constant of either name would take the place of the parameter in the command.
	if s.Empty() || slices.ContainsFunc(s.parameters, func(a axis) bool { return a.constant && (a.name == "scheme" || a.name == "dim") }) {
		return nil
	}
	problem, dim, scheme := s.parameter("problem"), s.parameter("dim"), s.parameter("scheme")
	tried := map[table.Cell]bool{}
	for _, j := range s.jobs {
		if scheme.of(j).Exact() == monotone {
			tried[problem.of(j)] = true
		}
	}
	singular := filterJobs(s.finest, func(j *job) bool { return dim.of(j).Int() == 2 && !tried[problem.of(j)] && j.looksSingular() })
	if len(singular) == 0 {
		return nil
	}
	var problems, names []string
	for _, name := range problem.values(singular) {
		problems, names = append(problems, name.Exact()), append(names, truncate(table.Printable(name.Exact())))
	}
	where := oneOf("problem", problems) + " and dim = 2" + rerunScope(s.Sweep, s.options.Where)
	return []Advice{{
		Reason: lowOrder, Jobs: len(singular), sampled: s.partial,
		text: fmt.Sprintf("in %d series of %s the order stays well below 2, as on a singular solution, where scheme: monotone is often more accurate",
			len(singular), english.WordSeries(names, "and")),
		// Only auto is sure to go with the monotone scheme, whatever the jobs' method and linear solver.
		Rerun: []string{"--where", where, "--set", "scheme=" + monotone, "--set", "method=" + string(solver.Auto)},
	}}
}

// looksSingular reports whether the order on the job's mesh has settled clearly below 2. On a smooth
// solution that the mesh does not resolve, the order jumps or climbs, and the Hessian's error falls.
func (j *job) looksSingular() bool {
	const fewestCells, low = 32, 1.7
	if j.n+1 < fewestCells || j.coarser == nil || j.transport || len(warnings(j.reasons)) > 0 {
		return false
	}
	if j.lacksExact() {
		order, before := j.limit(meanQuantity).Order, j.coarser.limit(meanQuantity).Order
		if j.coarser.limits == nil {
			before = 1 // nothing confirms an order from three meshes, unless it is that of a singular corner
		}
		return order < low && math.Abs(order-before) < 0.15
	}
	order, before := j.order("error_max"), j.coarser.order("error_max")
	return !j.notFalling() && order < low && before < low+0.1 && order < before+0.2 && j.order("error_h2") < 0.6
}
