package sandbox

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/masweep/masweep/internal/base/temptable"
	"github.com/masweep/masweep/store/internal/sqltx"
)

// WriteTemporary writes a table to the temporary space of its confined connection, and confines that
// again. After an error, the connection must not be used.
func WriteTemporary(ctx context.Context, t *temptable.Table) error {
	if err := setAuthoriser(t.Conn, nil); err != nil {
		return err
	}
	create := fmt.Sprintf("PRAGMA query_only = 0; BEGIN; CREATE TEMP TABLE %s (%s)", identifiers(t.Name), identifiers(t.Columns...))
	if _, err := t.Conn.ExecContext(ctx, create); err != nil {
		return err
	}
	if err := insertRows(ctx, t); err != nil {
		return err
	}
	_, err := t.Conn.ExecContext(ctx, "COMMIT; PRAGMA query_only = 1")
	return errors.Join(err, setAuthoriser(t.Conn, authorise))
}

func insertRows(ctx context.Context, t *temptable.Table) error {
	insert, err := t.Conn.PrepareContext(ctx, fmt.Sprintf("INSERT INTO temp.%s (%s) VALUES (%s)",
		identifiers(t.Name), identifiers(t.Filled...), sqltx.Placeholders(len(t.Filled))))
	if err != nil {
		return err
	}
	defer insert.Close()
	uninterrupted := context.WithoutCancel(ctx) // or the driver starts a goroutine for each row
	for row := range t.Rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, err := insert.ExecContext(uninterrupted, row...); err != nil {
			return err
		}
	}
	return nil
}

func setAuthoriser(conn *sql.Conn, authoriser func(int, string, string, string) int) error {
	return conn.Raw(func(raw any) error {
		sqlite, ok := raw.(*sqlite3.SQLiteConn)
		if !ok {
			return fmt.Errorf("a %T is no connection to SQLite", raw)
		}
		sqlite.RegisterAuthorizer(authoriser)
		return nil
	})
}

// identifiers quotes names, and separates them by commas.
func identifiers(names ...string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return strings.Join(quoted, ", ")
}
