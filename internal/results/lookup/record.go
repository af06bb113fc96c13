package lookup

import (
	"fmt"
	"slices"

	"github.com/masweep/masweep/internal/render/table"
)

// Record is a row whose cells are found by the names of their columns.
type Record struct {
	Columns []string
	Cells   []table.Cell
}

// Records returns a table's rows.
func Records(t table.Table) []Record {
	records := make([]Record, len(t.Rows))
	for i, row := range t.Rows {
		records[i] = Record{t.Columns, row}
	}
	return records
}

// Cell returns the value in a column, which must exist.
func (r Record) Cell(column string) table.Cell { return r.Cells[slices.Index(r.Columns, column)] }

// Text returns the value in full, or "" for NULL.
func (r Record) Text(column string) string { return r.Cell(column).Exact() }

// IsTrue reports whether the value is a number other than 0.
func (r Record) IsTrue(column string) bool { return r.Cell(column).Int() != 0 }

// Select returns a table of some of the records' columns.
func Select(records []Record, columns ...string) table.Table {
	t := table.Table{Columns: columns}
	for _, r := range records {
		row := make([]table.Cell, len(columns))
		for i, name := range columns {
			row[i] = r.Cell(name)
		}
		t.Add(row...)
	}
	return t
}

// Window is a run of a query's rows.
type Window struct{ Offset, Rows int }

func (w Window) sql() string { return fmt.Sprintf(" LIMIT %d OFFSET %d", w.Rows, w.Offset) }
