// Package sqltx runs sequences of SQL statements, and converts values to the form in which they are stored.
package sqltx

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
)

// Tx runs prepared statements in a transaction. After the first error it does nothing more, so
// that a sequence of statements needs one check, at the end.
//
// A statement that runs for every job may need a CAST around an argument. Where a bare one could
// match the condition of a partial index, SQLite compiles the statement again for each value.
type Tx struct {
	Conn *Conn
	Ctx  context.Context
	Err  error
}

// Exec runs a short statement.
func (t *Tx) Exec(statement string, args ...any) { t.exec(context.Background(), statement, args, nil) }

// Insert runs a statement that adds one row, and returns the row's id.
func (t *Tx) Insert(statement string, args ...any) int64 {
	t.Exec(statement, args...)
	return t.integer("SELECT last_insert_rowid()")
}

// ExecInterruptible runs a statement that may take long enough to need interrupting, and returns the number of
// rows changed.
func (t *Tx) ExecInterruptible(statement string, args ...any) int {
	t.exec(t.Ctx, statement, args, nil)
	return int(t.integer("SELECT changes()"))
}

func (t *Tx) exec(ctx context.Context, statement string, args []any, row []driver.Value) {
	if t.Err == nil {
		t.Err = t.Conn.exec(ctx, statement, args, row)
	}
}

// integer returns the one value of a query, or 0 after an error.
func (t *Tx) integer(query string) int64 {
	row := make([]driver.Value, 1)
	t.exec(context.Background(), query, nil, row)
	value, _ := row[0].(int64)
	return value
}

// ForEachRow calls visit on every row of a short query.
func (t *Tx) ForEachRow(visit func(*sql.Rows) error, query string, args ...any) {
	s := t.prepared(query)
	if t.Err != nil {
		return
	}
	rows, err := s.Query(args...)
	if err == nil {
		err = visitRows(rows, visit)
	}
	t.Fail(err)
}

func (t *Tx) prepared(query string) (s *sql.Stmt) {
	if t.Err == nil {
		s, t.Err = t.Conn.preparedQuery(query)
	}
	return s
}

// Row is a query whose first row is yet to be read.
type Row struct {
	t   *Tx
	row *sql.Row
}

// Query runs a statement of which only the first row matters.
func (t *Tx) Query(query string, args ...any) Row {
	s := t.prepared(query)
	if t.Err != nil {
		return Row{}
	}
	return Row{t, s.QueryRow(args...)}
}

// Scan reports whether there was a row.
func (r Row) Scan(into ...any) bool {
	if r.row == nil {
		return false
	}
	err := r.row.Scan(into...)
	if !errors.Is(err, sql.ErrNoRows) {
		r.t.Err = err
	}
	return err == nil
}

// Fail notes an error, unless there is an earlier one.
func (t *Tx) Fail(err error) {
	if t.Err == nil {
		t.Err = err
	}
}
