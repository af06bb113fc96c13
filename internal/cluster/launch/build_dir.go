package launch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// A build's temporary folder is locked while it is in use. The system drops the lock when the
// process ends, however it does, so a folder that can be locked has been abandoned.

const buildPrefix = "masweep-build-"

// makeBuildDir makes and locks a temporary folder.
func makeBuildDir() (dir string, remove func(), err error) {
	for {
		dir, err := os.MkdirTemp("", buildPrefix)
		if err != nil {
			return "", nil, err
		}
		lock, err := os.Open(dir)
		if errors.Is(err, fs.ErrNotExist) { // another process took it for abandoned
			continue
		}
		if err != nil {
			return "", nil, errors.Join(err, os.Remove(dir))
		}
		_ = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX)           // where folders cannot be locked, none is taken for abandoned
		if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) { // or did so just before the lock
			lock.Close()
			continue
		}
		return dir, func() {
			_ = os.RemoveAll(dir) // the next launch tries again
			lock.Close()
		}, nil
	}
}

// removeAbandonedBuilds clears away the folders of this user's coordinators that were killed while they built.
func removeAbandonedBuilds() {
	entries, _ := os.ReadDir(os.TempDir()) // what cannot be cleared now is left for the next time
	for _, entry := range entries {
		if entry.IsDir() && strings.HasPrefix(entry.Name(), buildPrefix) {
			removeIfAbandoned(filepath.Join(os.TempDir(), entry.Name()))
		}
	}
}

func removeIfAbandoned(dir string) {
	lock, err := os.OpenFile(dir, os.O_RDONLY|syscall.O_DIRECTORY|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return
	}
	defer lock.Close()
	info, err := lock.Stat()
	if err != nil {
		return
	}
	owner, ok := info.Sys().(*syscall.Stat_t)
	if !ok || int(owner.Uid) != os.Getuid() {
		return
	}
	if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil {
		_ = os.RemoveAll(dir)
	}
}
