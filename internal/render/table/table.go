package table

import (
	"bufio"
	"database/sql"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
)

// Format names a way to print a table. It is a flag value.
type Format string

// The formats.
const (
	Plain    Format = "table"
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
)

// Formats lists the formats.
var Formats = []string{string(Plain), string(CSV), string(JSON), string(Markdown), string(LaTeX)}

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (*Format) Type() string { return "FORMAT" }

// Set parses the flag.
func (f *Format) Set(name string) error {
	name = strings.ToLower(name)
	if !slices.Contains(Formats, name) {
		return fmt.Errorf("choose one of %s", strings.Join(Formats, ", "))
	}
	*f = Format(name)
	return nil
}

// IsData reports whether the format is for programs, and so gives numbers in full.
func (f Format) IsData() bool { return f == CSV || f == JSON }

// Table is named columns and rows of cells.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// distinguished returns a copy in which no two numbers of a column print alike unless they are equal.
func (t Table) distinguished() Table {
	t.Rows = slices.Clone(t.Rows)
	for k, row := range t.Rows {
		t.Rows[k] = slices.Clone(row)
	}
	for i := range t.Columns {
		Distinguish(t.Rows, i)
	}
	return t
}

// sheet returns the table for people to read, with no limit to its width.
func (t Table) sheet() Sheet {
	rows := t.distinguished().Rows
	s := Sheet{Rows: len(rows)}
	for i, name := range t.Columns {
		s.Columns = append(s.Columns, Column{Name: name, Cell: func(row int) Cell { return rows[row][i] }})
	}
	return s
}

// Write prints the table. Its LaTeX needs no package.
func (t Table) Write(w io.Writer, f Format) error {
	return write(w, f, t.Columns, slices.Values(t.Rows))
}

func write(w io.Writer, f Format, columns []string, rows iter.Seq[[]Cell]) error {
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	switch f {
	case CSV:
		writeCSV(out, columns, rows)
	case JSON:
		writeJSON(out, columns, rows)
	case Markdown:
		Table{columns, collect(rows)}.sheet().writeMarkdown(out)
	case LaTeX:
		Table{columns, collect(rows)}.sheet().writeTabular(out)
	default:
		Table{columns, collect(rows)}.sheet().writePlain(out)
	}
	return out.Flush()
}

// scan yields a query's rows, all in one slice. When it ends, *err says why.
func scan(rows *sql.Rows, width int, err *error) iter.Seq[[]Cell] {
	return func(yield func([]Cell) bool) {
		row, targets := make([]Cell, width), make([]any, width)
		for i := range row {
			targets[i] = &row[i]
		}
		for rows.Next() {
			*err = rows.Scan(targets...)
			if *err != nil || !yield(row) {
				return
			}
		}
		*err = rows.Err()
	}
}

// Stream prints a query's rows and closes them. CSV and JSON take constant memory.
func Stream(w io.Writer, f Format, rows *sql.Rows) error {
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	if writeErr := write(w, f, columns, scan(rows, len(columns), &err)); writeErr != nil {
		return writeErr
	}
	return err
}

// Read collects the rows of a query, unless that failed, and closes them.
func Read(rows *sql.Rows, failure error) (t Table, err error) {
	if failure != nil {
		return t, failure
	}
	defer rows.Close()
	if t.Columns, err = rows.Columns(); err == nil {
		t.Rows = collect(scan(rows, len(t.Columns), &err))
	}
	return t, err
}

// Each passes a query's rows to use, one by one, and closes them. It reuses the slice.
func Each(rows *sql.Rows, use func([]Cell)) error {
	defer rows.Close()
	columns, err := rows.Columns()
	if err == nil {
		for row := range scan(rows, len(columns), &err) {
			use(row)
		}
	}
	return err
}

// collect copies the rows, whose slice may be reused.
func collect(rows iter.Seq[[]Cell]) (all [][]Cell) {
	for row := range rows {
		all = append(all, slices.Clone(row))
	}
	return all
}
