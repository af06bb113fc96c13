package dbfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

// lockFile is the lock beside a database. The kernel frees it when the process ends, however it ends.
type lockFile struct {
	*os.File
	info os.FileInfo
}

func lock(path string) (*lockFile, error) {
	name := path + ".lock"
	for {
		file, openErr := os.OpenFile(name, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o666)
		if errors.Is(openErr, fs.ErrPermission) { // it may be a stale one that can be replaced
			file, _ = os.OpenFile(name, os.O_RDONLY|syscall.O_NOFOLLOW, 0)
		}
		if file == nil {
			return nil, fmt.Errorf("lock the database: %w", openErr)
		}
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
			file.Close()
			if errors.Is(err, syscall.EWOULDBLOCK) {
				return nil, ErrLocked
			}
			return nil, fmt.Errorf("lock %s: %w", name, err)
		}
		info, err := file.Stat()
		if err == nil && isAt(info, name) { // the last holder may have removed it between the open and the lock
			if openErr == nil {
				return &lockFile{file, info}, nil
			}
			err = os.Remove(name)
		}
		file.Close()
		if err != nil {
			return nil, fmt.Errorf("lock the database: %w", err)
		}
	}
}

// unlock removes the file from beside the database at path, if it is there. One that stays does no harm.
func (l *lockFile) unlock(path string) {
	removeIfAt(l.info, path+".lock")
	l.Close()
}

func removeIfAt(file os.FileInfo, path string) {
	if isAt(file, path) {
		_ = os.Remove(path)
	}
}

// relock makes sure that the Writer holds the lock file beside path.
func (w *Writer) relock(path string) error {
	if isAt(w.lock.info, path+".lock") {
		return nil
	}
	next, err := lock(path)
	if err != nil {
		return err
	}
	w.lock.unlock(w.path)
	w.lock = next
	return w.Advertise(w.address)
}

// Advertise notes in the lock file where this writer can be reached.
func (w *Writer) Advertise(address string) error {
	if w.claim != nil {
		return w.claim.advertise(address)
	}
	w.address = address
	if err := w.lock.Truncate(0); err != nil {
		return err
	}
	_, err := w.lock.WriteAt([]byte(address), 0)
	return err
}

// Advertised returns the address last given to [Writer.Advertise], or "". It outlives a writer
// that was killed. For a writer on another machine it is that machine's name and a colon.
func Advertised(path string) string {
	path, err := resolve(path)
	if err != nil {
		return ""
	}
	text, h, _ := readClaim(path) // no file, no writer
	switch {
	case h.Token == "":
		return text
	case h.Machine != machineOf(path):
		return h.Host + ":"
	}
	return h.Address
}
