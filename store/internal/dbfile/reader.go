package dbfile

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"time"
)

const (
	// A query that finds the files moved tries again after each movedPause, for movedPatience.
	movedPause    = 10 * time.Millisecond
	movedPatience = time.Minute

	defaultIdleConnections = 2 // that of database/sql
)

// Reader is a pool of read-only connections, which is replaced when the files behind it change.
type Reader struct {
	sync.RWMutex
	path   string
	pool   *sql.DB
	source *source // nil if a Writer looks after the pool
}

// Open opens a database for reading, and neither changes nor locks out a writer. A database of an
// earlier format is read through a temporary copy in the current one. Where there is none, the
// error matches fs.ErrNotExist.
func Open(path string, schema Schema) (*Reader, error) {
	path, err := resolve(path)
	if err != nil {
		return nil, err
	}
	removeLeftovers(path)
	s, err := openSource(path, schema)
	if err != nil {
		return nil, err
	}
	return &Reader{path: path, pool: s.pool, source: s}, nil
}

// Path returns the file's absolute path, with links resolved. It changes if the file is moved.
func (r *Reader) Path() string {
	r.RLock()
	defer r.RUnlock()
	return r.path
}

// Close releases the file.
func (r *Reader) Close() error {
	r.Lock()
	defer r.Unlock()
	err := r.pool.Close()
	if r.source != nil {
		r.source.file.release()
		r.source = nil
	}
	return err
}

// QueryContext is that of [sql.DB].
func (r *Reader) QueryContext(ctx context.Context, query string, args ...any) (rows *sql.Rows, err error) {
	r.retryWhileMoved(func() error {
		rows, err = r.pool.QueryContext(ctx, query, args...)
		return err
	})
	return rows, err
}

// QueryRowContext is that of [sql.DB].
func (r *Reader) QueryRowContext(ctx context.Context, query string, args ...any) (row *sql.Row) {
	r.retryWhileMoved(func() error {
		row = r.pool.QueryRowContext(ctx, query, args...)
		return row.Err()
	})
	return row
}

// Conn is that of [sql.DB].
func (r *Reader) Conn(ctx context.Context) (conn *sql.Conn, err error) {
	r.retryWhileMoved(func() error {
		conn, err = r.pool.Conn(ctx)
		return err
	})
	return conn, err
}

// retryWhileMoved runs a query. No connection can be made while the files are moved or deleted,
// so the query waits for the Writer to restore them, or for a connection to come free.
func (r *Reader) retryWhileMoved(query func() error) {
	r.refresh()
	for range movedPatience / movedPause {
		r.RLock()
		err := query()
		r.RUnlock()
		if !errors.Is(err, errFilesMoved) {
			return
		}
		time.Sleep(movedPause)
	}
}

// refresh opens the database again if the source is out of date. If that fails, the old one stays.
func (r *Reader) refresh() {
	r.RLock()
	old := r.source
	r.RUnlock()
	if old == nil || !old.outdated() {
		return
	}
	r.Lock()
	defer r.Unlock()
	path := old.file.location()
	if path == "" {
		path = old.path
	}
	if r.source != old || !exists(path) {
		return
	}
	if !old.snapshot {
		// A new connection would share the old ones' index of the log.
		old.pool.SetMaxIdleConns(0)
		defer old.pool.SetMaxIdleConns(defaultIdleConnections)
	}
	if s, err := openSource(path, old.schema); err == nil {
		r.path, r.pool, r.source = path, s.pool, s
		old.pool.Close()
		old.file.release()
	}
}
