package report

import (
	"context"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// Meshes tabulates the mesh series with their observed orders, in at most limit rows, and counts
// the rows that it leaves out. Repeats share a row, with their median time, if they ran on the
// same kind of processor with the same number of threads.
func (s *Study) Meshes(ctx context.Context, limit int) (t table.Table, omitted int, err error) {
	axes := without(s.axes, "n")
	for _, a := range axes {
		t.Columns = append(t.Columns, a.name)
	}
	t.Columns = append(t.Columns, "n", "status", "iterations")
	for _, f := range errorColumns {
		t.Columns = append(t.Columns, f.Name, f.Order)
	}
	t.Columns = append(t.Columns, "seconds", "threads", "cpu", "warning")
	for _, series := range group(s.jobs, axes) {
		var rows [][]table.Cell
		for _, repeats := range group(series, s.axes) {
			for _, alike := range partition(repeats, func(j *job) timing { return timing{j.outcome(), j.cpu, j.threads} }) {
				rows = append(rows, meshRow(alike, axes, len(t.Columns)))
			}
		}
		switch room := limit - len(t.Rows); {
		case len(t.Rows) == 0 && len(rows) > room:
			t.Rows, omitted = rows[:room], len(rows)-room
		case omitted > 0 || len(rows) > room:
			omitted += len(rows)
		default:
			t.Rows = append(t.Rows, rows...)
		}
	}
	atFloor := func(j *job) bool { return hasAny(j.reasons, []solver.Reason{solver.ReasonErrorAtFloor}) }
	_, meshes := s.axis("n")
	keepEmptyOrders := meshes && slices.ContainsFunc(s.jobs, atFloor) // a note explains them
	optional := []string{"warning"}
	for _, f := range errorColumns {
		optional = append(optional, f.Name)
		if !keepEmptyOrders || !slices.ContainsFunc(s.jobs, func(j *job) bool { return !j.figure(f.Name).IsNull() }) {
			optional = append(optional, f.Order)
		}
	}
	dropUninformative(&t, optional...)
	return t, omitted, nil
}

// warningCodes lists the warnings of the jobs, and any others.
func warningCodes(jobs []*job, others ...solver.Reason) string {
	var codes []string
	for _, j := range jobs {
		for _, reason := range append(warnings(j.reasons), others...) {
			if !slices.Contains(codes, string(reason)) {
				codes = append(codes, string(reason))
			}
		}
	}
	return strings.Join(codes, " ")
}

// timing is what jobs must share for their times to be comparable.
type timing struct {
	outcome, cpu string
	threads      int
}

// partition gathers the jobs with the same key, in the order of their first appearance.
func partition[K comparable](jobs []*job, key func(*job) K) (groups [][]*job) {
	places := map[K]int{}
	for _, j := range jobs {
		i, known := places[key(j)]
		if !known {
			i, places[key(j)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], j)
	}
	return groups
}

func seconds(j *job) table.Cell { return j.figure("seconds") }

func meshRow(jobs []*job, axes []axis, width int) (row []table.Cell) {
	j := jobs[0]
	for _, a := range axes {
		row = append(row, a.of(j))
	}
	row = append(row, table.Int(j.n), table.Text(j.outcome()))
	if j.state != store.Done {
		return append(row, make([]table.Cell, width-len(row))...)
	}
	var warning table.Cell
	if j.notFalling() {
		warning = table.Text(warningCodes(jobs, errorNotFalling))
	} else if text := warningCodes(jobs); text != "" {
		warning = table.Text(text)
	}
	time, _, _ := medianAndRange(jobs, seconds)
	row = append(row, iterations(j))
	for _, f := range errorColumns {
		row = append(row, table.Rounded(j.figure(f.Name).Number(), "%.3e"), table.Rounded(j.order(f.Name), "%.2f"))
	}
	return append(row, table.Rounded(time, "%#.3g"), table.Int(j.threads), table.Text(j.cpu), warning)
}

// dropUninformative removes those of the named columns that are empty, and threads and cpu unless they differ.
func dropUninformative(t *table.Table, names ...string) {
	for i := len(t.Columns) - 1; i >= 0; i-- {
		distinct := map[table.Cell]bool{{}: true}
		for _, row := range t.Rows {
			distinct[row[i]] = true
		}
		machine := t.Columns[i] == "threads" || t.Columns[i] == "cpu"
		if machine && len(distinct) <= 2 || slices.Contains(names, t.Columns[i]) && len(distinct) == 1 {
			t.Columns = slices.Delete(t.Columns, i, i+1)
			for k := range t.Rows {
				t.Rows[k] = slices.Delete(t.Rows[k], i, i+1)
			}
		}
	}
}
