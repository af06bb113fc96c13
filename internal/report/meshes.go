package report

import (
	"context"
	"slices"

	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// Meshes tabulates the mesh series with their observed orders, in at most limit rows, and counts
// the rows that it leaves out. Repeats share a row, with their median time, if they ran on the
// same kind of processor with the same number of threads.
func (s *Study) Meshes(ctx context.Context, limit int) (t table.Table, omitted int, err error) {
	found, err := table.Read(s.db.Query(ctx, "SELECT job, order_max, order_l2 FROM convergence WHERE "+s.filter.text, s.filter.args...))
	if err != nil {
		return t, 0, err
	}
	orders := map[string][]table.Cell{}
	for _, row := range found.Rows {
		orders[row[0].Exact()] = row[1:]
	}

	axes := without(s.axes, "n")
	for _, a := range axes {
		t.Columns = append(t.Columns, a.name)
	}
	t.Columns = append(t.Columns, "n", "status", "iterations", "error_max", "order_max", "error_l2", "order_l2", "seconds", "threads", "cpu")
	for _, series := range group(s.jobs, axes) {
		var rows [][]table.Cell
		for _, repeats := range group(series, s.axes) {
			order := make([]table.Cell, 2)
			if i := slices.IndexFunc(repeats, func(j *job) bool { return orders[j.id] != nil }); i >= 0 {
				order = orders[repeats[i].id]
			}
			for _, alike := range partition(repeats, func(j *job) timing { return timing{j.outcome(), j.cpu, j.threads} }) {
				rows = append(rows, meshRow(alike, axes, order))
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
	dropUninformative(&t, "error_max", "order_max", "error_l2", "order_l2")
	return t, omitted, nil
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

func seconds(j *job) table.Cell { return j.seconds }

func meshRow(jobs []*job, axes []axis, order []table.Cell) (row []table.Cell) {
	j := jobs[0]
	for _, a := range axes {
		row = append(row, a.of(j))
	}
	row = append(row, table.Int(j.n), table.Text(j.outcome()))
	if j.state != store.Done {
		return append(row, make([]table.Cell, 8)...)
	}
	time, _, _ := spread(jobs, seconds)
	return append(row, j.iterations, table.Rounded(j.errorMax.Number(), "%.3e"), table.Rounded(order[0].Number(), "%.2f"),
		table.Rounded(j.errorL2.Number(), "%.3e"), table.Rounded(order[1].Number(), "%.2f"), table.Rounded(time, "%#.3g"), table.Int(j.threads), table.Text(j.cpu))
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
