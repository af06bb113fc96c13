package store

import (
	"database/sql"
	"io/fs"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// DB reads a database. It is safe for concurrent use, and can change nothing.
type DB struct {
	path   string
	reader *sql.DB
}

type missingError string

func (e missingError) Error() string {
	return "there is no database at " + string(e) + "; run a sweep first, or name another with --db"
}
func (missingError) Is(target error) bool { return target == fs.ErrNotExist || target == ErrInput }

// Open opens a database for reading. A database of an earlier format is migrated first. Where
// there is none, the error matches fs.ErrNotExist.
func Open(path string) (*DB, error) {
	path, err := resolve(path)
	if err != nil {
		return nil, err
	}
	if !exists(path) {
		return nil, missingError(path)
	}
	db, version, err := openReader(path)
	if err != nil || version == len(migrations) {
		return db, err
	}
	db.Close()
	if version == 0 {
		return nil, missingError(path)
	}
	w, err := OpenWriter(path)
	if err != nil {
		return nil, err
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return Open(path)
}

func openReader(path string) (*DB, int, error) {
	kind, remote := networkFilesystem(path)
	logged := exists(path + "-wal")
	mode := "mode=rw" // unlike mode=ro, this removes the -wal and -shm files that reading creates
	switch {
	case remote && logged:
		return nil, 0, networkError(path, kind)
	case logged:
		mode = "mode=ro"
	case remote || unix.Access(filepath.Dir(path), unix.W_OK) != nil:
		mode = "mode=ro&immutable=1"
	}
	reader, err := connect(path, mode+"&_query_only=1", sandbox)
	if err != nil {
		return nil, 0, err
	}
	version, err := formatOf(reader, path)
	if err != nil {
		reader.Close()
		return nil, 0, err
	}
	return &DB{path, reader}, version, nil
}

// Path returns the file's absolute path, with links resolved.
func (db *DB) Path() string { return db.path }

// Close releases the file.
func (db *DB) Close() error { return db.reader.Close() }
