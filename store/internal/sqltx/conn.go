package sqltx

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
)

// Conn is a connection that keeps its statements prepared.
type Conn struct {
	*sql.Conn
	queries    map[string]*sql.Stmt
	statements map[string]*statement
}

// statement is one that changes the database. It goes straight to the driver, since database/sql
// takes longer to convert the arguments of a wide row than SQLite takes to store it.
type statement struct {
	driver.Stmt
	args []driver.NamedValue // one for each parameter
}

// NewConn takes over a connection.
func NewConn(conn *sql.Conn) *Conn {
	return &Conn{Conn: conn, queries: map[string]*sql.Stmt{}, statements: map[string]*statement{}}
}

// Close closes the statements and the connection.
func (c *Conn) Close() error {
	for _, q := range c.queries {
		q.Close()
	}
	for _, s := range c.statements {
		s.Close()
	}
	return c.Conn.Close()
}

// Tx starts a sequence of statements. It is for the caller to begin a transaction, if they need one.
func (c *Conn) Tx(ctx context.Context) *Tx { return &Tx{Conn: c, Ctx: ctx} }

func (c *Conn) preparedQuery(text string) (*sql.Stmt, error) {
	if q, found := c.queries[text]; found {
		return q, nil
	}
	q, err := c.PrepareContext(context.Background(), text)
	if err == nil {
		c.queries[text] = q
	}
	return q, err
}

// exec runs a statement, and fills row from the first row that it returns, unless row is empty.
func (c *Conn) exec(ctx context.Context, text string, args []any, row []driver.Value) error {
	return c.Raw(func(conn any) error {
		s, found := c.statements[text]
		if !found {
			prepared, err := conn.(driver.Conn).Prepare(text)
			if err != nil {
				return err
			}
			s = &statement{prepared, make([]driver.NamedValue, prepared.NumInput())}
			c.statements[text] = s
		}
		return s.exec(ctx, args, row)
	})
}

// exec runs the statement as a query, for which the driver binds all arguments and takes the first
// step in one call of C. Its Exec makes a call for each argument.
func (s *statement) exec(ctx context.Context, args []any, row []driver.Value) error {
	if len(args) != len(s.args) {
		return fmt.Errorf("a statement with %d parameters was given %d arguments", len(s.args), len(args))
	}
	defer clear(s.args)
	for i, arg := range args {
		value, err := driverValue(arg)
		if err != nil {
			return fmt.Errorf("argument %d of a statement: %w", i+1, err)
		}
		s.args[i] = driver.NamedValue{Ordinal: i + 1, Value: value}
	}
	rows, err := s.Stmt.(driver.StmtQueryContext).QueryContext(ctx, s.args)
	if err != nil {
		return err
	}
	if len(row) > 0 {
		err = rows.Next(row)
	}
	return cmp.Or(err, rows.Close())
}

// driverValue spares the usual types the reflection of the default converter.
func driverValue(arg any) (driver.Value, error) {
	switch v := arg.(type) {
	case nil, float64, int64, string:
		return arg, nil
	case int:
		return int64(v), nil
	}
	return driver.DefaultParameterConverter.ConvertValue(arg)
}
