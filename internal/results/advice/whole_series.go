package advice

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/masweep/masweep/internal/base/sqlhint"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/study"
	"github.com/masweep/masweep/solver"
)

// A seriesSet holds mesh series, by their places in a list of them.
type seriesSet map[int]bool

// meshSeries are those of a study.
type meshSeries struct {
	*study.Study
	axes   []study.Axis // that tell them apart
	series [][]*study.Job
	place  map[string]int // of each job's series
}

// forWholeSeries adapts the advice on single jobs to the study that they are part of.
func forWholeSeries(ctx context.Context, s *study.Study, list []Advice) ([]Advice, error) {
	if s.Partial() {
		return list, nil
	}
	m := meshSeries{Study: s, axes: study.Without(s.Axes, "n"), place: map[string]int{}}
	m.series = study.Group(s.Jobs, m.axes)
	for i, jobs := range m.series {
		for _, j := range jobs {
			m.place[j.ID] = i
		}
	}
	slices.SortStableFunc(list, func(a, b Advice) int { return urgency(b.Reason) - urgency(a.Reason) })
	list, err := m.forDefaultMethod(ctx, list)
	if _, several := s.Axis("n"); err != nil || !several {
		return list, err
	}
	return list, m.widenReruns(ctx, list)
}

// widenReruns makes each rerun with changes pick every mesh of the series that it touches, as a changed job
// starts a series of its own. A series gets only the first of them.
func (m meshSeries) widenReruns(ctx context.Context, list []Advice) error {
	servedBy := map[int]*Advice{}
	for i := range list {
		a := &list[i]
		if !slices.Contains(a.Rerun, "--set") {
			continue
		}
		touched, jobs, err := m.pickedBy(ctx, a.where)
		if err != nil {
			return err
		}
		own := seriesSet{}
		var rivals []*Advice
		for _, series := range slices.Sorted(maps.Keys(touched)) {
			if rival := servedBy[series]; rival == nil {
				own[series], servedBy[series] = true, a
			} else if !slices.Contains(rivals, rival) {
				rivals = append(rivals, rival)
			}
		}
		switch {
		case len(own) == 0 && rivals != nil:
			a.Rerun, a.remedy = nil, fmt.Sprintf("the rerun for %s takes these too", rivals[0].Reason)
		case rivals != nil || jobs < m.jobsIn(own):
			where, err := m.describe(ctx, own, a, rivals)
			if err != nil {
				return err
			}
			a.Rerun[slices.Index(a.Rerun, "--where")+1] = string(where + rerunScope(m.Sweep, m.Where()))
		}
	}
	return nil
}

// urgency is greater for a reason whose rerun may make those of others needless.
func urgency(reason solver.Reason) int {
	order := [][]solver.Reason{
		{lowOrder}, {solver.ReasonNarrowStencil, solver.ReasonIterationLimit}, {solver.ReasonRoundingFloor, solver.ReasonLooseTol},
		breakdowns, laguerreDoubts, {solver.ReasonSkewedHessian}, wrongSettings,
	}
	return slices.IndexFunc(order, func(reasons []solver.Reason) bool { return slices.Contains(reasons, reason) })
}

func (m meshSeries) jobsIn(set seriesSet) (jobs int) {
	for i := range set {
		jobs += len(m.series[i])
	}
	return jobs
}

// pickedBy returns the series and the number of the jobs that meet a condition, and that no rerun has replaced.
func (m meshSeries) pickedBy(ctx context.Context, where condition) (touched seriesSet, jobs int, err error) {
	chosen := lookup.Chosen(m.Sweep, string(where))
	query := "SELECT job FROM results WHERE NOT " + lookup.IsReplaced(m.Sweep) + " AND " + chosen.SQL
	t, err := table.Read(m.DB.Query(ctx, query, chosen.Args...))
	touched = seriesSet{}
	for _, row := range t.Rows {
		if series, known := m.place[row[0].Exact()]; known {
			touched[series] = true
			jobs++
		}
	}
	return touched, jobs, err
}

// describe returns a condition for the series of a piece of advice. It names their parameters if that picks no others.
func (m meshSeries) describe(ctx context.Context, own seriesSet, a *Advice, rivals []*Advice) (condition, error) {
	var jobs []*study.Job
	for i := range own {
		jobs = append(jobs, m.series[i]...)
	}
	where := withValues(m.Parameter("problem"), jobs)
	for _, axis := range study.Without(m.axes, "problem", "definition") {
		if values := len(axis.Values(jobs)); values > 0 && values < len(axis.Values(m.Jobs)) {
			where = withValues(axis, jobs).after(where)
		}
	}
	picked, _, err := m.pickedBy(ctx, where+rerunScope(m.Sweep, m.Where()))
	if err != nil || maps.Equal(picked, own) {
		return where, err
	}
	where = m.sharingSeries("in", a.where)
	for _, rival := range rivals {
		where = m.sharingSeries("not in", rival.where).after(where)
	}
	return where, nil
}

// withValues picks the jobs that have one of the values of an axis that those given have.
func withValues(axis study.Axis, jobs []*study.Job) condition {
	var literals []string
	for _, value := range axis.Values(jobs) {
		if _, err := strconv.ParseFloat(value.Exact(), 64); err == nil && !axis.Is("problem") {
			literals = append(literals, value.Exact())
		} else {
			literals = append(literals, sqlhint.Literal(value.Exact()))
		}
	}
	return compared(columnOf(axis), "=", "in", literals)
}

// columnOf returns the SQL for a parameter or a user's constant.
func columnOf(axis study.Axis) string {
	if axis.Is(axis.Name) {
		return axis.Name
	}
	return "constants ->> " + sqlhint.Literal(axis.Name)
}

// sharingSeries tests whether a job's series is among those of the jobs that meet a condition.
func (m meshSeries) sharingSeries(test string, where condition) condition {
	var columns []string
	for _, axis := range m.axes {
		columns = append(columns, columnOf(axis))
	}
	key := "json_array(" + strings.Join(columns, ", ") + ")"
	return condition(fmt.Sprintf("%s %s (select %[1]s from results where %[3]s)", key, test, where.after(oneOf("sweep", m.Sweep.Name))))
}
