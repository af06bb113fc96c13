package dbfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// SQLite can write a copy only to a file with a name, which a killed process leaves behind. So each
// copy is made in a folder whose maker holds a lock, and later commands remove the folders that nobody holds.

const (
	copyFolderPrefix = "masweep-copy-"
	copyLockName     = "maker" // it holds the name of the maker's machine

	// copyLifetime is how long a folder must be unchanged where its lock tells nothing: it was made on
	// another machine, or the file system has no locks.
	copyLifetime = 24 * time.Hour
)

// copyFolder is a private folder for a copy of a database.
type copyFolder struct {
	path string
	lock *os.File
}

func newCopyFolder(parent string) (*copyFolder, error) {
	removeAbandonedCopies(parent)
	path, err := os.MkdirTemp(parent, copyFolderPrefix)
	if err != nil {
		return nil, err
	}
	lock, err := os.Create(filepath.Join(path, copyLockName))
	if err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	folder := &copyFolder{path, lock}
	// The name is written under the lock, so a folder that has the name and a free lock is abandoned.
	if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX) == nil {
		host, _ := os.Hostname() // without a name, the folder's age decides
		if _, err := lock.WriteString(host); err != nil {
			folder.remove()
			return nil, err
		}
	}
	return folder, nil
}

// replaceWithCopy has write make a file in a private folder beside path, and then moves it there.
func replaceWithCopy(path string, write func(partial string) error) error {
	folder, err := newCopyFolder(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer folder.remove()
	partial := filepath.Join(folder.path, "partial.db")
	if err := write(partial); err != nil {
		return err
	}
	return os.Rename(partial, path)
}

// remove deletes the lock last, so that a removal that is cut short can be finished later.
func (f *copyFolder) remove() {
	entries, _ := os.ReadDir(f.path) // what stays is tried again by the next command
	for _, entry := range entries {
		if entry.Name() != copyLockName {
			_ = os.Remove(filepath.Join(f.path, entry.Name()))
		}
	}
	f.lock.Close()
	_ = os.RemoveAll(f.path)
}

// removeLeftovers clears the two places where copies of the database at path are usually made.
func removeLeftovers(path string) {
	removeAbandonedCopies(os.TempDir())
	removeAbandonedCopies(filepath.Dir(path))
}

// removeAbandonedCopies removes this user's copy folders in parent whose makers have ended.
func removeAbandonedCopies(parent string) {
	entries, _ := os.ReadDir(parent) // a folder that cannot be listed cannot be cleared
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), copyFolderPrefix) {
			continue
		}
		info, err := entry.Info()
		if err != nil || int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid() {
			continue
		}
		path := filepath.Join(parent, entry.Name())
		lock, err := os.OpenFile(filepath.Join(path, copyLockName), os.O_RDWR|syscall.O_NOFOLLOW, 0)
		if err != nil {
			continue
		}
		if folder := (&copyFolder{path, lock}); folder.abandoned(info.ModTime()) {
			folder.remove()
		} else {
			lock.Close()
		}
	}
}

func (f *copyFolder) abandoned(changed time.Time) bool {
	lockErr := syscall.Flock(int(f.lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(lockErr, syscall.EWOULDBLOCK) {
		return false
	}
	maker, _ := io.ReadAll(f.lock) // an unknown maker counts as one on another machine
	host, _ := os.Hostname()
	madeHere := host != "" && string(maker) == host
	return lockErr == nil && madeHere || time.Since(changed) > copyLifetime
}
