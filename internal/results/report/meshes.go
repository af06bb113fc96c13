package report

import (
	"context"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// A row of a mesh study stands for repeated measurements of one configuration.
type row []*job

// summaryDigits are the significant digits of an error, unless the user or a paper wants others.
const summaryDigits = 4

// Meshes tabulates the mesh series for a web page, in at most limit rows, and counts the rows that it leaves out.
func (s *Study) Meshes(limit int) (t table.Table, omitted int) {
	sheet, omitted := s.summary(limit, errorColumns)
	return sheet.Table(), omitted
}

// Summary is like Meshes for a terminal, where there is room for the errors of u alone. The limit
// allows for a heading above each mesh series.
func (s *Study) Summary(limit int) (sheet table.Sheet, omitted int) {
	series, meshes := len(group(s.jobs, without(s.axes, "n"))), len(group(s.jobs, s.axes))
	if series > 1 && 2*series <= meshes {
		limit = limit * meshes / (meshes + series)
	}
	return s.summary(limit, errorColumns[:errorsOfU])
}

// errorsOfU counts the first errorColumns, which measure u and not its derivatives.
const errorsOfU = 2

func (s *Study) summary(limit int, errors []solver.Figure) (table.Sheet, int) {
	rows, omitted := s.rows(limit, true)
	t := s.newLayout(rows, summaryDigits)
	t.addLabels()
	t.add(s.meshKey())
	t.addFlag("status")
	t.add("iterations")
	t.addErrors(errors)
	t.addQuantities()
	t.addTimes()
	t.addFlag("warning")
	return t.sheet, omitted
}

// SummaryData is the summary for programs. Scripts may count its columns, so a new one goes last.
func (s *Study) SummaryData(limit int) (sheet table.Sheet, omitted int) {
	rows, omitted := s.rows(limit, true)
	t := s.newLayout(rows, summaryDigits)
	t.data = true
	for _, a := range s.axes {
		if a.constant || a.name != "n" && a.name != "revision" {
			t.addColumn(a.name, a.of)
		}
	}
	t.add("n", "status", "iterations")
	t.addErrors(errorColumns[:errorsOfU])
	t.addTimes()
	t.addUnlessEmpty("warning")
	if a, varies := s.axis("revision"); varies && !a.constant {
		t.addColumn(a.name, a.of)
	}
	t.addErrors(errorColumns[errorsOfU:])
	t.addQuantities()
	if s.Sweep.Older > 0 && slices.Contains(s.extras, "in_file") {
		t.add("in_file")
	}
	return t.sheet, omitted
}

// Table lays out every row of the study, with the columns that its options name or else those of
// a paper's convergence table. With 0 digits, each column has as many as suit it.
func (s *Study) Table(ctx context.Context, format table.Format, digits int) (table.Sheet, error) {
	rows, _ := s.rows(len(s.jobs), slices.Contains(s.options.Columns, "seconds"))
	t := s.newLayout(rows, summaryDigits)
	t.digits, t.data = digits, format.IsData()
	if format == table.LaTeX {
		t.errorDigits = 3
	}
	if s.options.Columns != nil {
		err := t.addChosen(ctx, s.options.Columns)
		return t.sheet, err
	}
	t.addLabels()
	if mesh := s.meshKey(); mesh != "h" {
		t.add(mesh)
	}
	t.add("h")
	t.addFlag("status")
	t.addUnlessEmpty("iterations")
	t.addErrors(errorColumns)
	t.addQuantities()
	t.addFlag("warning")
	return t.sheet, nil
}

// rows returns at most limit rows, in whole series if one fits, and counts the others. Repeats share
// a row unless they ended differently or, where times are shown, ran on another kind of processor
// or number of threads.
func (s *Study) rows(limit int, timed bool) (rows []row, omitted int) {
	type likeness struct {
		outcome, cpu, extras string
		threads              int
	}
	key := func(j *job) likeness {
		l := likeness{outcome: j.outcome()}
		if timed {
			l.cpu, l.threads = j.cpu, j.threads
		}
		for i, c := range j.extras {
			if s.extras[i] != "in_file" {
				l.extras += c.Exact() + "\x00"
			}
		}
		return l
	}
	for _, series := range group(s.jobs, without(s.axes, "n")) {
		var own []row
		for _, repeats := range group(series, s.axes) {
			for _, alike := range partition(repeats, key) {
				own = append(own, alike)
			}
		}
		switch room := limit - len(rows); {
		case len(rows) == 0 && len(own) > room:
			rows, omitted = own[:room], len(own)-room
		case omitted > 0 || len(own) > room:
			omitted += len(own)
		default:
			rows = append(rows, own...)
		}
	}
	return rows, omitted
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

// partition gathers the jobs with the same key, in the order of their first appearance.
func partition[K comparable](jobs []*job, key func(*job) K) (groups [][]*job) {
	places := map[K]int{}
	for _, j := range jobs {
		k := key(j)
		i, known := places[k]
		if !known {
			i, places[k], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], j)
	}
	return groups
}

func seconds(j *job) table.Cell { return j.figure("seconds") }
