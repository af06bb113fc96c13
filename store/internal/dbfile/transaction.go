package dbfile

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/masweep/masweep/store/internal/sqltx"
)

// LockNoticeDelay is how long the Writer waits for another program before it says so.
var LockNoticeDelay = 2 * time.Second

// lockPause separates the tries at another program's lock.
const lockPause = 20 * time.Millisecond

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
		case !told && time.Since(start) >= LockNoticeDelay:
			told = true
			w.notify("waiting: " + w.path + " is locked by another program, such as sqlite3, Python or R; end its Transaction or close it")
		}
		time.Sleep(lockPause)
	}
}

// Transact commits what body did unless it, a statement or ctx reports an error.
func (w *Writer) Transact(ctx context.Context, body func(*sqltx.Tx) error) error {
	if err := w.KeepFiles(ctx); err != nil {
		return err
	}
	t := w.conn.Tx(ctx)
	t.Err = w.retryWhileLocked(ctx, func() error {
		t.Err = nil
		t.Exec("BEGIN IMMEDIATE")
		return t.Err
	})
	if t.Err == nil {
		t.Fail(body(t))
	}
	t.Fail(ctx.Err())
	t.Exec("COMMIT")
	if t.Err == nil {
		return w.KeepFiles(ctx) // the caller may now tell a worker that its result is safe
	}
	_, _ = w.conn.ExecContext(context.Background(), "ROLLBACK") // SQLite may have rolled back already
	if err := w.verifyClaim(); err != nil {                     // after a takeover, writing fails for causes that would mislead
		return err
	}
	return Explain(w.path, explainFull(w.path, t.Err))
}

// WithLargeCache gives room to the body of a transaction that may change rows all over a table. The usual cache is small,
// since results are only appended, and memory that is new to the process costs more than reading a page again.
func WithLargeCache(body func(*sqltx.Tx) error) func(*sqltx.Tx) error {
	return func(t *sqltx.Tx) error {
		_, err := t.Conn.ExecContext(context.Background(), "PRAGMA cache_size = "+largeCacheSize)
		if err != nil {
			return err
		}
		err = body(t)
		_, failure := t.Conn.ExecContext(context.Background(), "PRAGMA cache_size = "+smallCacheSize)
		return cmp.Or(err, t.Err, failure)
	}
}

// TransactUnchecked is Transact without the checks of foreign keys. Several of the keys have no
// index, so SQLite would read a whole table for each row that it adds or removes.
func (w *Writer) TransactUnchecked(ctx context.Context, body func(*sqltx.Tx) error) error {
	if err := w.KeepFiles(ctx); err != nil {
		return err
	}
	conn := w.conn
	if _, err := conn.ExecContext(ctx, "PRAGMA foreign_keys = OFF"); err != nil {
		return err
	}
	err := w.Transact(ctx, body)
	_, failure := conn.ExecContext(context.Background(), "PRAGMA foreign_keys = ON")
	if failure != nil && !errors.Is(failure, sql.ErrConnDone) {
		return errors.Join(err, fmt.Errorf("check foreign keys again: %w", failure))
	}
	return err
}
