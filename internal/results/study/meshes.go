package study

import (
	"context"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/solver"
)

// A row of a mesh study stands for repeated measurements of one configuration.
type row []*Job

// Summary lays out the mesh series for a terminal, where there is room for the errors of u alone, and counts
// the rows that it leaves out. The limit on rows allows for a heading above each series.
func (s *Study) Summary(limit int) (sheet table.Sheet, omitted int) {
	series := len(Group(s.Jobs, Without(s.Axes, "n")))
	meshes := len(Group(s.Jobs, s.Axes))
	hasHeadings := series > 1 && 2*series <= meshes
	if hasHeadings {
		limit = limit * meshes / (meshes + series)
	}
	return s.summary(limit, errorColumns[:errorsOfU])
}

// errorsOfU counts the first errorColumns, which measure u and not its derivatives.
const errorsOfU = 2

func (s *Study) summary(limit int, errors []solver.Figure) (table.Sheet, int) {
	rows, omitted := s.rows(limit, true)
	t := s.newLayout(rows)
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
	t := s.newLayout(rows)
	t.data = true
	for _, a := range s.dataAxes {
		if a.constant || a.Name != "n" && a.Name != "revision" {
			t.addColumn(a.Name, a.Of)
		}
	}
	t.add("n", "status", "iterations")
	t.addErrors(errorColumns[:errorsOfU])
	t.addTimes()
	t.addUnlessEmpty("warning")
	if a, varies := s.Axis("revision"); varies && !a.constant {
		t.addColumn(a.Name, a.Of)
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
	rows, _ := s.rows(len(s.Jobs), slices.Contains(s.options.Columns, "seconds"))
	t := s.newLayout(rows)
	t.digits, t.data = digits, format.IsData()
	if format == table.LaTeX {
		t.errorDigits = paperDigits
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
// a row unless they ended differently or, where times are shown, ran on another kind of processor.
// The threads that the scheduler chose part no repeats; those that the user set are an axis.
func (s *Study) rows(limit int, timed bool) (rows []row, omitted int) {
	key := s.likeness(timed)
	for _, series := range Group(s.Jobs, Without(s.Axes, "n")) {
		own := s.rowsOf(series, key)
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

// rowsOf returns a row for each set of a series' repeats that are alike.
func (s *Study) rowsOf(series []*Job, key func(*Job) likeness) (rows []row) {
	for _, repeats := range Group(series, s.Axes) {
		for _, alike := range Partition(repeats, key) {
			rows = append(rows, alike)
		}
	}
	return rows
}

// A likeness is what repeats must have in common to share a row.
type likeness struct{ outcome, cpu, extras string }

func (s *Study) likeness(timed bool) func(*Job) likeness {
	return func(j *Job) likeness {
		l := likeness{outcome: j.Outcome()}
		if timed {
			l.cpu = j.CPU
		}
		for i, place := range j.extras {
			if s.extras[i] != "in_file" {
				l.extras += s.extraCells[i][place].Exact() + "\x00"
			}
		}
		return l
	}
}
