// Package sqltx runs sequences of SQL statements, and converts values to the form in which they are stored.
package sqltx

import (
	"context"
	"database/sql"
	"errors"
)

// Conn is a connection that keeps its statements prepared.
type Conn struct {
	*sql.Conn
	statements map[string]*sql.Stmt
}

// NewConn takes over a connection.
func NewConn(conn *sql.Conn) *Conn { return &Conn{Conn: conn, statements: map[string]*sql.Stmt{}} }

// Close closes the statements and the connection.
func (c *Conn) Close() error {
	for _, s := range c.statements {
		s.Close()
	}
	return c.Conn.Close()
}

// Tx starts a sequence of statements. It is for the caller to begin a transaction, if they need one.
func (c *Conn) Tx(ctx context.Context) *Tx { return &Tx{Conn: c, Ctx: ctx} }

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

func (t *Tx) prepared(query string) *sql.Stmt {
	s, found := t.Conn.statements[query]
	if found || t.Err != nil {
		return s
	}
	s, t.Err = t.Conn.PrepareContext(context.Background(), query)
	if t.Err == nil {
		t.Conn.statements[query] = s
	}
	return s
}

// Exec runs a short statement, and returns the number of rows changed and the last row inserted.
func (t *Tx) Exec(query string, args ...any) (changed int, id int64) {
	return t.execContext(context.Background(), query, args...)
}

// ExecInterruptible runs a statement that may take long enough to need interrupting, and returns the number of
// rows changed.
func (t *Tx) ExecInterruptible(query string, args ...any) int {
	changed, _ := t.execContext(t.Ctx, query, args...)
	return changed
}

func (t *Tx) execContext(ctx context.Context, query string, args ...any) (changed int, id int64) {
	s := t.prepared(query)
	if t.Err != nil {
		return 0, 0
	}
	result, err := s.ExecContext(ctx, args...)
	if err != nil {
		t.Err = err
		return 0, 0
	}
	rows, _ := result.RowsAffected() // the driver returns no error from either
	id, _ = result.LastInsertId()
	return int(rows), id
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
