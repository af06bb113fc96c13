package study

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/stats"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/store"
)

// A layout chooses the columns of a mesh study, one after another.
type layout struct {
	study *Study
	rows  []row
	sheet table.Sheet

	data        bool // it is for programs, which want the same columns whatever the results
	digits      int  // as the user asked, or 0
	errorDigits int  // where the user did not ask
}

func (s *Study) newLayout(rows []row) *layout {
	return &layout{study: s, rows: rows, errorDigits: summaryDigits, sheet: table.Sheet{Rows: len(rows), Explain: footnote}}
}

// column returns a column whose value is that of each row's first job.
func (t *layout) column(name string, value func(*Job) table.Cell) table.Column {
	return table.Column{Name: name, Cell: func(k int) table.Cell { return value(t.rows[k][0]) }}
}

func (t *layout) addColumn(name string, value func(*Job) table.Cell) {
	t.sheet.Columns = append(t.sheet.Columns, t.column(name, value))
}

func (t *layout) add(names ...string) {
	for _, name := range names {
		t.sheet.Columns = append(t.sheet.Columns, t.builtIn(name))
	}
}

func (t *layout) has(name string) bool {
	return slices.ContainsFunc(t.sheet.Columns, func(c table.Column) bool { return c.Name == name })
}

func (t *layout) any(test func(*Job) bool) bool {
	return slices.ContainsFunc(t.rows, func(r row) bool { return test(r[0]) })
}

func (t *layout) filled(c table.Column) bool {
	return c.Any(len(t.rows), func(cell table.Cell) bool { return !cell.IsNull() })
}

func (t *layout) addUnlessEmpty(name string) {
	if t.filled(t.builtIn(name)) {
		t.add(name)
	}
}

// addFlag adds status or warning, if it has something to say.
func (t *layout) addFlag(name string) {
	unusual := func(cell table.Cell) bool { return !cell.IsNull() && cell.Exact() != string(solver.Converged) }
	if t.data || t.builtIn(name).Any(len(t.rows), unusual) {
		t.add(name)
	}
}

// addLabels adds the parameters that tell the series apart, unless the user has chosen to place them.
func (t *layout) addLabels() {
	s := t.study
	axes := s.Axes
	if t.data {
		axes = s.dataAxes
	}
	for _, a := range Without(axes, append([]string{"n"}, s.options.Columns...)...) {
		c := t.parameter(a)
		c.Role = table.Label
		t.sheet.Columns = append(t.sheet.Columns, c)
	}
}

func (t *layout) addErrors(errors []solver.Figure) {
	_, meshes := t.study.Axis("n")
	explained := meshes && slices.ContainsFunc(t.study.Jobs, (*Job).atFloor) // a note says why orders are missing
	for _, f := range errors {
		t.addUnlessEmpty(f.Name)
		if explained && t.filled(t.builtIn(f.Name)) {
			t.add(f.Order)
		} else {
			t.addUnlessEmpty(f.Order)
		}
	}
}

// addQuantities adds the quantities that the jobs show, with their limits, and before them mass_error and the bracket.
func (t *layout) addQuantities() {
	if t.any(func(j *Job) bool { return j.Transport }) {
		t.addUnlessEmpty("mass_error")
		for _, bound := range []string{lowerBound, upperBound} {
			if !slices.Contains(t.study.outputs, bound) && !t.study.HasConstant(bound) { // the user's name wins
				t.addUnlessEmpty(bound)
			}
		}
	}
	for i, name := range t.study.Quantities() {
		if i < firstOutput && !t.any(func(j *Job) bool { return j.Shows(i) }) {
			continue
		}
		columns := t.quantity(i, name)
		for _, c := range columns[:len(columns)-1] {
			if t.data || t.filled(c) {
				t.sheet.Columns = append(t.sheet.Columns, c)
			}
		}
		if t.data || t.doubtful(i) {
			t.sheet.Columns = append(t.sheet.Columns, columns[len(columns)-1])
		}
	}
}

func (t *layout) doubtful(quantity int) bool {
	return t.any(func(j *Job) bool { return j.Limit(quantity).Verdict.Doubtful() })
}

// addTimes adds the seconds, and the threads and processor if they differ.
func (t *layout) addTimes() {
	first := len(t.sheet.Columns)
	t.add("seconds")
	t.sheet.Columns[first].Verb = "%#.3g" // times span too many decades for one notation to be narrow
	for _, name := range []string{"threads", "cpu"} {
		c := t.builtIn(name)
		distinct := map[table.Cell]bool{}
		for k := range t.rows {
			if cell := c.Cell(k); !cell.IsNull() {
				distinct[cell] = true
			}
		}
		mixed := name == "threads" && slices.ContainsFunc(t.rows, row.mixesThreads)
		if len(distinct) > 1 || mixed {
			t.add(name)
		}
	}
	for i := first; i < len(t.sheet.Columns); i++ {
		t.sheet.Columns[i].Group = "seconds"
	}
}

// addChosen adds the columns that the user named. People also get the labels, mesh and flags without
// which those would mislead. A doubtful limit gets its verdict in any format.
func (t *layout) addChosen(ctx context.Context, names []string) error {
	if !t.data {
		t.addLabels()
		t.sheet.Headings = true
		_, meshes := t.study.Axis("n")
		if meshes && !slices.ContainsFunc(names, IsMeshColumn) {
			t.add(t.study.meshKey())
		}
	}
	known := t.known()
	for _, name := range names {
		column, found := known[name]
		if !found {
			return t.study.unknownColumn(ctx, name, slices.Collect(maps.Keys(known)))
		}
		t.sheet.Columns = append(t.sheet.Columns, column())
	}
	for i, name := range t.study.Quantities() {
		last := -1
		for k, c := range t.sheet.Columns {
			if c.Group == name && c.Name != name {
				last = k
			}
		}
		if last >= 0 && t.doubtful(i) && !t.has(name+"_verdict") {
			if t.data {
				last = len(t.sheet.Columns) - 1
			}
			t.sheet.Columns = slices.Insert(t.sheet.Columns, last+1, known[name+"_verdict"]())
		}
	}
	for _, name := range []string{"status", "warning"} {
		if !t.data && !t.has(name) {
			t.addFlag(name)
		}
	}
	return nil
}

// known returns a way to make each column that a user may name. As in Study.values, the user's own names win.
func (t *layout) known() map[string]func() table.Column {
	known := map[string]func() table.Column{"warning": func() table.Column { return t.builtIn("warning") }}
	for name := range t.study.builtInValues() {
		known[name] = func() table.Column { return t.builtIn(name) }
	}
	for i, name := range t.study.Quantities() {
		for k, suffix := range quantitySuffixes {
			known[name+suffix] = func() table.Column { return t.quantity(i, name)[k] }
		}
	}
	for _, a := range slices.Backward(t.study.parameters) {
		if a.Name != "n" {
			known[a.Name] = func() table.Column { return t.parameter(a) }
		}
	}
	for i, name := range t.study.outputs {
		known[name] = func() table.Column { return t.quantity(firstOutput+i, name)[0] }
	}
	return known
}

// footnote explains a status, warning or verdict to the reader of a paper.
func footnote(code string) string {
	switch verdict := stats.Verdict(code); {
	case verdict.Doubtful():
		text, _, _ := strings.Cut(verdict.Explanation(), ":") // what follows is advice to the author
		return "The values " + text + "."
	case code == string(solver.Converged) || verdict == stats.Asymptotic || verdict == stats.Settled:
		return ""
	case slices.Contains([]store.State{store.Queued, store.Running, store.Failed, store.Cancelled}, store.State(code)):
		return "No result (" + code + ")."
	case slices.Contains(Unconverged, solver.Status(code)):
		return "Not converged (" + strings.ReplaceAll(code, "_", " ") + ")."
	}
	return "This job " + DescribeReason(solver.Reason(code)) + "."
}

// Unconverged lists the statuses other than converged.
var Unconverged = []solver.Status{solver.Diverged, solver.WrongBranch, solver.MaxIterations, solver.Stagnated, solver.LinearFailure}
