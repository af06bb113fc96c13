package dbfile

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/mattn/go-sqlite3"
)

// Sizes of SQLite's cache of pages. A negative one is in KiB.
const smallCacheSize, largeCacheSize = "-8192", "-65536"

// Options of a connection.
const (
	immutable  = "mode=ro&immutable=1"
	largeCache = "&_cache_size=" + largeCacheSize

	// A Writer's busy timeout is short, since it tries again by itself and tells the user why it waits.
	writeOptions = "mode=rw&_busy_timeout=100&_journal_mode=WAL&_synchronous=FULL&_txlock=immediate" +
		"&_foreign_keys=1&_mutex=no" + largeCache
	defaultBusyTimeout = "&_busy_timeout=10000" // in milliseconds
)

// connector opens connections to one file, each prepared by the driver's hook.
type connector struct {
	driver *sqlite3.SQLiteDriver
	dsn    string
	check  func() error // may refuse a new connection
}

func (c connector) Driver() driver.Driver { return c.driver }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	conn, err := c.driver.Open(c.dsn)
	if meanwhile := c.check(); meanwhile != nil {
		if err == nil {
			conn.Close()
		}
		return nil, meanwhile
	}
	return conn, err
}

// newPool escapes the path, since a bare ?, # or % in a file: URI would name another file.
func newPool(path, options string, prepare func(*sqlite3.SQLiteConn) error, check func() error) *sql.DB {
	uri := url.URL{Scheme: "file", Path: path, RawQuery: options + defaultBusyTimeout} // the first value of an option counts
	return sql.OpenDB(connector{&sqlite3.SQLiteDriver{ConnectHook: prepare}, uri.String(), check})
}

// connect returns a pool with one connection open.
func connect(path, options string, prepare func(*sqlite3.SQLiteConn) error) (*sql.DB, error) {
	db := newPool(path, options, prepare, func() error { return nil })
	err := db.Ping()
	if err == nil {
		return db, nil
	}
	db.Close()
	if ErrorContains(err, "CGO_ENABLED=0") {
		return nil, errors.New("this program was built without SQLite, which needs a C compiler: install one and build again with CGO_ENABLED=1")
	}
	return nil, openError(path, err)
}

// openError names the file in an error from opening it.
func openError(path string, err error) error {
	if ErrorContains(err, "not a database") {
		return InputErrorf("%s is not a SQLite database; name another file with --db", path)
	}
	return fmt.Errorf("open %s: %w", path, err)
}

// resolve gives every way of naming a file the same path, and so the same lock.
func resolve(path string) (string, error) {
	if path == "" {
		return "", InputErrorf("the database's name is empty")
	}
	abs, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	if target, err := filepath.EvalSymlinks(abs); err == nil {
		if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
			return "", InputErrorf("%s is not a regular file; --db names the database file itself", path)
		}
		return target, nil
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(abs))
	if err != nil {
		return "", InputErrorf("the folder of database %s: %w", path, err)
	}
	if target, err := os.Readlink(abs); err == nil && !linkLoops(abs) { // a link to a file yet to be made
		if !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		return resolve(target)
	}
	return filepath.Join(dir, filepath.Base(abs)), nil
}

func linkLoops(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
