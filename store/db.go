package store

import (
	"context"

	"github.com/masweep/masweep/store/internal/dbfile"
)

// DB reads a database. It is safe for concurrent use, and can change nothing.
type DB struct{ reader *dbfile.Reader }

// Open opens a database for reading, and neither changes nor locks out a writer. A database of an
// earlier format is read through a temporary copy in the current one. Where there is none, the
// error matches fs.ErrNotExist.
func Open(path string) (*DB, error) {
	reader, err := dbfile.Open(path, schema())
	if err != nil {
		return nil, err
	}
	return &DB{reader}, nil
}

// Path returns the file's absolute path, with links resolved. It changes if the file is moved.
func (db *DB) Path() string { return db.reader.Path() }

// Close releases the file.
func (db *DB) Close() error { return db.reader.Close() }

// Backup copies the database at path, as it is at one moment and in its own format, to one ordinary
// file. It neither waits for a writer nor holds one up. The copy gets its name only when it is
// complete. If that name is taken and replace is false, the error matches fs.ErrExist.
func Backup(ctx context.Context, path, to string, replace bool) error {
	return dbfile.Backup(ctx, schema(), path, to, replace)
}
