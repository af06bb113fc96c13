// Package temptable describes rows that a query on the store reads as if they were in the database.
package temptable

import (
	"database/sql"
	"database/sql/driver"
	"iter"
)

// A Table is seen only by the queries that are given it as their first argument. The first of them
// writes it to the temporary space of one connection, and the others use that connection too.
type Table struct {
	Name    string
	Columns []string
	Filled  []string        // the columns that Rows gives; the others are NULL
	Rows    iter.Seq[[]any] // as database/sql wants them; it may reuse the slice

	Conn *sql.Conn // set by the store
}

// Close ends the table's connection, so that no later query finds the table. It waits until the
// rows of its queries are closed.
func (t *Table) Close() {
	if t.Conn != nil {
		_ = t.Conn.Raw(func(any) error { return driver.ErrBadConn }) // this error keeps a connection out of the pool
		t.Conn = nil
	}
}
