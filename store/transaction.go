package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"
)

// lockNoticeDelay is how long the Writer waits for another program before it says so.
var lockNoticeDelay = 2 * time.Second

// retryWhileLocked repeats try for as long as another program's lock makes it fail, or until ctx ends.
func (w *Writer) retryWhileLocked(ctx context.Context, try func() error) error {
	start, told := time.Now(), false
	for {
		err := try()
		switch {
		case !isBusy(err):
			if told && err == nil {
				w.notify(w.path + " is free again")
			}
			return err
		case ctx.Err() != nil:
			return explained{fmt.Errorf("stopped waiting for another program to release %s: %w", w.path, ctx.Err())}
		case !told && time.Since(start) >= lockNoticeDelay:
			told = true
			w.notify("waiting: " + w.path + " is locked by another program, such as sqlite3, Python or R; end its transaction or close it")
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// txn runs prepared statements in a transaction. After the first error it does nothing more, so
// that a sequence of statements needs one check, at the end.
//
// A statement that runs for every job may need a CAST around an argument. Where a bare one could
// match the condition of a partial index, SQLite compiles the statement again for each value.
type txn struct {
	w   *Writer
	ctx context.Context
	err error
}

// transact commits what body did unless it, a statement or ctx reports an error.
func (w *Writer) transact(ctx context.Context, body func(*txn) error) error {
	if err := w.KeepFiles(ctx); err != nil {
		return err
	}
	t := &txn{w: w, ctx: ctx}
	t.err = w.retryWhileLocked(ctx, func() error {
		t.err = nil
		t.exec("BEGIN IMMEDIATE")
		return t.err
	})
	if t.err == nil {
		if err := body(t); t.err == nil {
			t.err = err
		}
	}
	if t.err == nil {
		t.err = ctx.Err()
	}
	t.exec("COMMIT")
	if t.err == nil {
		return w.KeepFiles(ctx) // the caller may now tell a worker that its result is safe
	}
	_, _ = w.conn.ExecContext(context.Background(), "ROLLBACK") // SQLite may have rolled back already
	if err := w.verifyClaim(); err != nil {                     // after a takeover, writing fails for causes that would mislead
		return err
	}
	return Explain(w.path, explainFull(w.path, t.err))
}

func (t *txn) prepared(query string) *sql.Stmt {
	s, ok := t.w.statements[query]
	if !ok && t.err == nil {
		if s, t.err = t.w.conn.PrepareContext(context.Background(), query); t.err == nil {
			t.w.statements[query] = s
		}
	}
	return s
}

// exec runs a short statement, and returns the number of rows changed and the last row inserted.
func (t *txn) exec(query string, args ...any) (changed int, id int64) {
	return t.execContext(context.Background(), query, args...)
}

// execInterruptible runs a statement that may take long enough to need interrupting, and returns the number of
// rows changed.
func (t *txn) execInterruptible(query string, args ...any) int {
	changed, _ := t.execContext(t.ctx, query, args...)
	return changed
}

func (t *txn) execContext(ctx context.Context, query string, args ...any) (changed int, id int64) {
	s := t.prepared(query)
	if t.err != nil {
		return 0, 0
	}
	result, err := s.ExecContext(ctx, args...)
	if err != nil {
		t.err = err
		return 0, 0
	}
	rows, _ := result.RowsAffected() // the driver returns no error from either
	id, _ = result.LastInsertId()
	return int(rows), id
}

// row is a query whose first row is yet to be read.
type row struct {
	t   *txn
	row *sql.Row
}

func (t *txn) query(query string, args ...any) row {
	s := t.prepared(query)
	if t.err != nil {
		return row{}
	}
	return row{t, s.QueryRow(args...)}
}

// scan reports whether there was a row.
func (r row) scan(into ...any) bool {
	if r.row == nil {
		return false
	}
	err := r.row.Scan(into...)
	if !errors.Is(err, sql.ErrNoRows) {
		r.t.err = err
	}
	return err == nil
}
