package dbfile

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/masweep/masweep/internal/base/shell"
)

var (
	// ErrInput matches every error that the caller's input caused.
	ErrInput = errors.New("bad input")

	// ErrLocked says that another Writer holds the database.
	ErrLocked = errors.New("another coordinator holds the database")
)

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// InputErrorf returns an error that matches ErrInput.
func InputErrorf(format string, args ...any) error { return inputError{fmt.Errorf(format, args...)} }

type missingError string

func (e missingError) Error() string {
	path := string(e)
	if hasData(path + "-wal") {
		return "there is no database at " + path + ", but its log " + path + "-wal is there and may hold results. " +
			"If you moved the database, move the log beside it, under the database's name plus -wal, and name the database with --db"
	}
	return "there is no database at " + path + "; run a sweep first, or name another with --db"
}

func (missingError) Is(target error) bool { return target == fs.ErrNotExist || target == ErrInput }

// explained marks an error to which advice has already been added.
type explained struct{ error }

func (e explained) Unwrap() error { return e.error }

// Explain adds advice to an error that comes from damage to the database at path, or from another
// program's lock on it. It returns any other error, and nil, as it is.
func Explain(path string, err error) error {
	switch {
	case err == nil || errors.As(err, new(explained)) || ErrorContains(err, " is damaged ("):
		return err
	case isDamage(err):
		// Many builds of sqlite3 lack .recover. The pragma lets .dump read a file that is cut short.
		stem := strings.TrimSuffix(path, ".db")
		salvaged, damaged := unusedName(stem+"-salvaged", ".db"), unusedName(stem+"-damaged", ".db")
		return explained{fmt.Errorf(`%s is damaged (%w). Restore a backup, or save what can still be read, to query it in sqlite3:
  sqlite3 %s 'PRAGMA writable_schema=ON' .dump | sed 's/^ROLLBACK;.*/COMMIT;/' | sqlite3 %s
To compute the results again, set the file aside and run the sweep:
  mv %[3]s %[5]s`, path, err, shell.Quote(path), shell.Quote(salvaged), shell.Quote(damaged))}
	case isBusy(err):
		return explained{fmt.Errorf("another program, such as sqlite3, is changing %s (%w): end its Transaction and try again", path, err)}
	}
	return err
}

// explainFull adds advice to the errors that a full disk or quota causes in writing the database.
func explainFull(path string, err error) error {
	if !errors.As(err, new(explained)) && ErrorContains(err, "disk is full", "disk I/O error", "no space left", "quota exceeded") {
		return explained{fmt.Errorf("cannot write %s: %w. The disk or quota is probably full. What was stored is safe: make room, "+
			"then run the same command to resume", path, err)}
	}
	return err
}

// ErrorContains tests an error by its text, since the driver has no error codes when built without cgo.
func ErrorContains(err error, phrases ...string) bool {
	return err != nil && slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(err.Error(), phrase) })
}

func isBusy(err error) bool { return ErrorContains(err, "database is locked") }

func isDamage(err error) bool {
	return ErrorContains(err, "disk image is malformed", "malformed database schema")
}

// unusedName returns stem plus suffix, with a number between them if that file exists.
func unusedName(stem, suffix string) string {
	name := stem + suffix
	for i := 2; exists(name); i++ {
		name = fmt.Sprintf("%s-%d%s", stem, i, suffix)
	}
	return name
}
