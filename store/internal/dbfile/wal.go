package dbfile

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/masweep/masweep/internal/base/shell"
)

// checkpoint moves the log into the database file and empties it. It reports whether another
// connection was in the way, and how many pages that kept out of the file.
func checkpoint(ctx context.Context, conn *sql.Conn) (busy bool, left int, err error) {
	var logged, moved int
	err = conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &logged, &moved)
	return busy, logged - moved, err
}

// checkWritable says what to do if this user may not write the database or its folder.
func checkWritable(path string) error {
	for _, name := range []string{path, filepath.Dir(path)} {
		if err := unix.Access(name, unix.W_OK); err != nil && exists(name) {
			return InputErrorf("cannot write %s: %w. Allow it with \"chmod u+w %s\" if it is yours, "+
				"or use a copy of the database elsewhere with --db",
				name, err, shell.Quote(name))
		}
	}
	return nil
}

// setLogAside clears away a log that is not this database's. SQLite would delete it or, worse,
// apply it to the wrong file.
func (w *Writer) setLogAside(path string) error {
	if log := path + "-wal"; hasData(log) {
		aside := unusedName(log+".orphan", "")
		if err := os.Rename(log, aside); err != nil {
			return err
		}
		w.notify(fmt.Sprintf("%s belongs to a database that was moved, replaced or deleted, and is kept as %s. "+
			"If you moved that database and have not run on it since, give this file its name plus -wal to get its last results back", log, aside))
	}
	_ = os.Remove(path + "-wal")
	_ = os.Remove(path + "-shm")
	return nil
}

// reclaimLog makes the -wal and -shm files writable where a reader left them read-only, or in
// another user's name.
func (w *Writer) reclaimLog(path string, mode os.FileMode) error {
	var foreign []string
	for _, name := range []string{path + "-wal", path + "-shm"} {
		if !exists(name) || unix.Access(name, unix.R_OK|unix.W_OK) == nil {
			continue
		}
		if err := os.Chmod(name, mode.Perm()|ownerReadWrite); err != nil {
			foreign = append(foreign, name)
		}
	}
	if foreign == nil {
		return nil
	}
	if w.file.inUse() {
		return errInUse
	}
	for _, name := range foreign {
		if err := replaceWithOwn(name); err != nil {
			own := unusedName(path+".copy", "")
			command := "cp " + shell.Quote(path) + " " + shell.Quote(own)
			if hasData(path + "-wal") {
				command += " && cp " + shell.Quote(path+"-wal") + " " + shell.Quote(own+"-wal")
			}
			return InputErrorf("%s was left by another user and cannot be replaced (%w). Make a copy, and go on with --db %s:\n  %s",
				name, err, shell.Quote(own), command)
		}
	}
	return nil
}

func replaceWithOwn(name string) error {
	if strings.HasSuffix(name, "-shm") || !hasData(name) {
		return os.Remove(name)
	}
	old, err := os.Open(name)
	if err != nil {
		return err
	}
	defer old.Close()
	own := unusedName(name+".new", "")
	defer os.Remove(own)
	if err := writeFile(own, old); err != nil {
		return err
	}
	return os.Rename(own, name)
}

// errInUse is worded as SQLite's own error, and is waited out like it.
var errInUse = errors.New("database is locked")

// inUse reports whether another process has the database open, by the bytes that SQLite's readers lock.
func (h *handle) inUse() bool {
	const firstLockedByte, lockedBytes = 1 << 30, 512
	lock := unix.Flock_t{Type: unix.F_WRLCK, Start: firstLockedByte, Len: lockedBytes}
	return unix.FcntlFlock(h.Fd(), unix.F_GETLK, &lock) == nil && lock.Type != unix.F_UNLCK
}
