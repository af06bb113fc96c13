// Package dbfile keeps the files of a SQLite database safe, whatever its tables hold. It lets one process write, by a
// lock or, in a network folder, by a claim. It follows files that are moved or deleted, looks after the write-ahead
// log, and gives a reader a private copy where the file itself cannot be read.
package dbfile

import (
	"context"
	"database/sql"

	"github.com/masweep/masweep/store/internal/sqltx"
)

// Schema says which files are ours, and how an earlier format becomes the current one.
type Schema struct {
	ApplicationID int
	Format        int // the current one, as in user_version

	// Migrate brings db, which is the database at path or a copy of it, to the current format.
	Migrate func(db *sql.DB, path string) error

	// Setup is SQL that a Writer runs on each connection through which it writes.
	Setup string
}

// knows reports whether a file's header is that of a format which this program reads.
func (s Schema) knows(h header) bool { return h.application == s.ApplicationID && h.format <= s.Format }

// FormatOf returns the file's format version, 0 for an empty file, and refuses a foreign or
// newer one.
func (s Schema) FormatOf(q sqltx.Querier, path string) (int, error) {
	var application, version, objects int
	err := q.QueryRowContext(context.Background(), `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects)
	switch {
	case err != nil:
		return 0, openError(path, err)
	case application == 0 && version == 0 && objects == 0:
		return 0, nil
	case application != s.ApplicationID || version < 1:
		return 0, InputErrorf("%s is not a masweep database; name another file with --db", path)
	case version > s.Format:
		return 0, InputErrorf("%s was written by a newer masweep (format %d; this one reads up to %d): upgrade to open it",
			path, version, s.Format)
	}
	return version, nil
}
