package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
)

// Writer holds a database's lock and is the only way to change it. Each method is one
// transaction, on disk when it returns. Only the methods of the embedded DB may be called
// concurrently.
type Writer struct {
	*DB
	id         string
	lock       *os.File
	pool       *sql.DB
	conn       *sql.Conn
	statements map[string]*sql.Stmt
}

// OpenWriter creates or migrates the database and locks it. It refuses a foreign or newer file,
// and one on a network file system, without touching it.
func OpenWriter(path string) (_ *Writer, err error) {
	if path, err = resolve(path); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = explainFull(path, err)
		}
	}()
	if kind, remote := networkFilesystem(path); remote {
		return nil, networkError(path, kind)
	}
	if exists(path) {
		db, _, err := openReader(path)
		if err != nil {
			return nil, err
		}
		db.Close()
	}
	w := &Writer{statements: map[string]*sql.Stmt{}}
	if w.lock, err = lock(path); err != nil {
		return nil, err
	}
	if err := w.open(path); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

func (w *Writer) open(path string) (err error) {
	const options = "_journal_mode=WAL&_synchronous=FULL&_txlock=immediate&_foreign_keys=1&_cache_size=-65536&_mutex=no"
	if w.pool, err = connect(path, options, registerFunctions); err != nil {
		return err
	}
	if err := migrate(w.pool, path); err != nil {
		return err
	}
	ctx := context.Background()
	if w.conn, err = w.pool.Conn(ctx); err != nil {
		return err
	}
	if _, err := w.conn.ExecContext(ctx, `PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 67108864;
		CREATE TEMP TABLE chosen (job INTEGER PRIMARY KEY)`); err != nil {
		return err
	}
	if err := w.conn.QueryRowContext(ctx, "SELECT id FROM identity").Scan(&w.id); err != nil {
		return err
	}
	var file syscall.Stat_t
	if err := syscall.Stat(path, &file); err != nil {
		return describe(path, err)
	}
	w.id += fmt.Sprint(file.Ino)
	w.DB, _, err = openReader(path)
	return err
}

// ID names this database among others. It is the same each time the file is opened, and differs
// for a copy: by its path or, at the same path on another machine, by its inode number.
func (w *Writer) ID() string {
	sum := sha256.Sum256([]byte(w.id + w.path))
	return hex.EncodeToString(sum[:8])
}

// Close folds the write-ahead log into the file and frees the lock.
func (w *Writer) Close() error {
	var errs []error
	if w.DB != nil {
		errs = append(errs, w.DB.Close())
	}
	for _, s := range w.statements {
		errs = append(errs, s.Close())
	}
	if w.conn != nil {
		errs = append(errs, w.conn.Close())
	}
	if w.pool != nil {
		errs = append(errs, w.pool.Close())
	}
	return errors.Join(append(errs, unlock(w.lock))...)
}

// txn runs prepared statements in a transaction. After the first error it does nothing more, so
// that a sequence of statements needs one check, at the end.
type txn struct {
	w   *Writer
	ctx context.Context
	err error
}

// transact commits what body did unless it, a statement or ctx reports an error.
func (w *Writer) transact(ctx context.Context, body func(*txn) error) error {
	t := &txn{w: w, ctx: ctx}
	t.exec("BEGIN IMMEDIATE")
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
		return nil
	}
	_, _ = w.conn.ExecContext(context.Background(), "ROLLBACK") // SQLite may have rolled back already
	return explainFull(w.path, t.err)
}

// explainFull adds advice to the errors that a full disk or quota causes.
func explainFull(path string, err error) error {
	for _, symptom := range []string{"disk is full", "disk I/O error", "no space left", "quota exceeded"} {
		if strings.Contains(err.Error(), symptom) {
			return fmt.Errorf("cannot write %s: %w. The disk or quota is probably full. What was stored is safe: make room, then run the same command to resume", path, err)
		}
	}
	return err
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

// bulk runs a statement that may take long enough to need interrupting, and returns the number of
// rows changed.
func (t *txn) bulk(query string, args ...any) int {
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
