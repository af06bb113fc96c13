package store

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// lock takes the lock file beside a database. The kernel frees it when the process ends, however
// it ends.
func lock(path string) (*os.File, error) {
	for {
		file, err := os.OpenFile(path+".lock", os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o666)
		if err != nil {
			return nil, fmt.Errorf("lock the database: %w", err)
		}
		if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
			file.Close()
			if errors.Is(err, syscall.EWOULDBLOCK) {
				return nil, ErrLocked
			}
			return nil, fmt.Errorf("lock %s: %w", file.Name(), err)
		}
		// The last holder may have removed the file between the open and the lock.
		held, heldErr := file.Stat()
		named, namedErr := os.Stat(file.Name())
		if heldErr == nil && namedErr == nil && os.SameFile(held, named) {
			return file, nil
		}
		file.Close()
	}
}

func unlock(file *os.File) error { return errors.Join(os.Remove(file.Name()), file.Close()) }

// Advertise notes in the lock file where this writer can be reached.
func (w *Writer) Advertise(address string) error {
	if err := w.lock.Truncate(0); err != nil {
		return err
	}
	_, err := w.lock.WriteAt([]byte(address), 0)
	return err
}

// Advertised returns the address last given to [Writer.Advertise], or "". It outlives a writer
// that was killed.
func Advertised(path string) string {
	path, err := resolve(path)
	if err != nil {
		return ""
	}
	address, _ := os.ReadFile(path + ".lock") // no file, no writer
	return string(address)
}
