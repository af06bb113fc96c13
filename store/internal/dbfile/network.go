package dbfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/mattn/go-sqlite3"
	"golang.org/x/sys/unix"
)

// On a network file system the Writer keeps the database and its log in place, but the log's index
// in its own memory, so no other process may open them: readers copy them instead.

const (
	privateIndex   = "&vfs=unix-excl"
	takeOverSuffix = ".takeover-"

	// requestInterval is how often the Writer looks for a reader's request to keep the log.
	requestInterval = time.Second
)

// claimOnNetwork takes the claim, and shuts out any earlier holder.
func (w *Writer) claimOnNetwork(ctx context.Context) (err error) {
	var tookOver bool
	if w.claim, tookOver, err = takeClaim(ctx, w.path, w.notify); err != nil {
		return err
	}
	if err := unix.FcntlFlock(w.claim.file.Fd(), unix.F_GETLK, &unix.Flock_t{Type: unix.F_WRLCK}); err != nil {
		return InputErrorf("the file system of %s has no file locks, not even for one machine (%w), and SQLite needs them. "+
			"Name a database in another folder with --db, or ask for Lustre to be mounted with flock or localflock", w.path, err)
	}
	refreshFolder(w.path)
	if exists(w.path) && (tookOver || exists(w.path+"-wal")) {
		if err := w.replaceFiles(); err != nil {
			return fmt.Errorf("recover %s, which needs room for a copy beside it: %w", w.path, err)
		}
	}
	return w.claim.verify()
}

// replaceFiles puts copies in place of the database and its log. An earlier holder that was only
// frozen then writes to files that nobody reads.
func (w *Writer) replaceFiles() error {
	folder, prefix := filepath.Dir(w.path), filepath.Base(w.path)+takeOverSuffix
	entries, err := os.ReadDir(folder)
	if err = errors.Join(err, w.claim.verify()); err != nil {
		return err
	}
	for _, entry := range entries { // so that one who froze in this function has nothing to rename
		if strings.HasPrefix(entry.Name(), prefix) {
			if err := os.Remove(filepath.Join(folder, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	old, err := os.Stat(w.path)
	if err != nil {
		return err
	}
	partial := filepath.Join(folder, prefix+w.claim.holder.Token)
	defer os.Remove(partial)
	defer os.Remove(partial + "-wal")
	if err := copyInUse(w.path, partial); err != nil {
		return err
	}
	if err := w.claim.verify(); err != nil {
		return err
	}
	for _, suffix := range []string{"-wal", ""} {
		if exists(partial + suffix) {
			_ = os.Chmod(partial+suffix, old.Mode().Perm()) // some file systems have no modes
			if err := os.Rename(partial+suffix, w.path+suffix); err != nil {
				return err
			}
		}
	}
	w.replaced = old
	_ = syncPath(folder) // some file systems cannot sync a folder
	return nil
}

// blockIndex puts something that SQLite cannot write in the place of the -shm file. Otherwise
// sqlite3 on another machine would think itself alone, and move the log into the database and delete it.
func blockIndex(path string) error {
	name := path + "-shm"
	if indexBlocked(path) {
		return nil
	}
	_ = os.Remove(name)
	if os.Symlink("in use by masweep", name) == nil {
		return nil
	}
	return os.Mkdir(name, 0o755)
}

func indexBlocked(path string) bool {
	info, err := os.Lstat(path + "-shm")
	return err == nil && !info.Mode().IsRegular()
}

// keepingLog stops connections from deleting the log as they close, since by then its name may be a successor's.
func keepingLog(prepare func(*sqlite3.SQLiteConn) error) func(*sqlite3.SQLiteConn) error {
	return func(conn *sqlite3.SQLiteConn) error { return errors.Join(persistLog(conn, true), prepare(conn)) }
}

// persistLog goes through an interface, since the driver lacks the method when built without cgo.
func persistLog(conn any, persist bool) error {
	const persistWAL = 10 // SQLITE_FCNTL_PERSIST_WAL
	on := 0
	if persist {
		on = 1
	}
	return conn.(interface {
		SetFileControlInt(string, int, int) error
	}).SetFileControlInt("main", persistWAL, on)
}

// keepOnNetwork is KeepFiles for a database on a network file system, where an open file does not outlast its deletion.
func (w *Writer) keepOnNetwork() error {
	if err := w.claim.verify(); err != nil {
		return err
	}
	if !isAt(w.main, w.path) || !isAt(w.log, w.path+"-wal") {
		return explained{fmt.Errorf("%s or its log was moved, replaced or deleted during the run, so this coordinator stops. "+
			"Put them back if you can, and run the same command to resume", w.path)}
	}
	if time.Since(w.soughtRequest) < requestInterval {
		return nil
	}
	w.soughtRequest = time.Now()
	if os.Remove(w.path+requestSuffix) == nil {
		w.keepLogUntil = time.Now().Add(copyTime)
	}
	pages := checkpointPages
	if time.Now().Before(w.keepLogUntil) {
		pages = 0 // which turns checkpoints off
	}
	_, err := w.conn.ExecContext(context.Background(), fmt.Sprintf("PRAGMA wal_autocheckpoint = %d", pages))
	return err
}

// verifyClaim fails if the Writer has lost a claim.
func (w *Writer) verifyClaim() error {
	if w.claim == nil {
		return nil
	}
	return w.claim.verify()
}

// unlock frees the lock or the claim, whichever is held.
func (w *Writer) unlock() {
	if w.lock != nil {
		w.lock.unlock(w.path)
	}
	if w.claim == nil {
		return
	}
	if w.claim.verify() == nil {
		_ = os.Remove(w.path + requestSuffix)
		if !hasData(w.path+"-wal") && indexBlocked(w.path) {
			_ = os.Remove(w.path + "-wal")
			_ = os.Remove(w.path + "-shm")
		}
	}
	w.claim.release()
	w.claim = nil
}
