package dbfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"
)

const (
	// requestSuffix names an empty file by which a reader asks the Writer not to restart its log for copyTime.
	requestSuffix = ".reading"
	copyTime      = 30 * time.Second

	// A reader gives up only when it has passed both of these.
	copyTries    = 3
	copyPatience = 4 * copyTime

	logHeaderBytes = 32
)

// openFresh opens a file for reading, and has this machine drop what it has cached of it.
func openFresh(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err == nil {
		revalidate(file)
	}
	return file, err
}

// refreshFolder has this machine notice the files that another has made beside path.
func refreshFolder(path string) {
	if folder, err := openFresh(filepath.Dir(path)); err == nil {
		folder.Close()
	}
}

// copyInUse copies a database and then its log, while a Writer on any machine may be changing them.
// Every page that changes in the database meanwhile comes from the log, so the copy is consistent
// unless the log was restarted, which changes its header.
func copyInUse(path, to string) error {
	start := time.Now()
	for tries := 1; ; tries++ {
		before := generation(path)
		err := copyMain(path, to)
		if err == nil {
			err = copyFresh(path+"-wal", to+"-wal")
			if errors.Is(err, fs.ErrNotExist) {
				err = nil
			}
		}
		if generation(path) == before {
			return err
		}
		_ = os.Remove(to)
		_ = os.Remove(to + "-wal")
		if tries > copyTries && time.Since(start) > copyPatience {
			return explained{fmt.Errorf("%s changes faster than it can be copied for reading: try again when fewer results arrive", path)}
		}
		if tries > 1 && exists(path+".lock") {
			_ = os.WriteFile(path+requestSuffix, nil, 0o666) // one who may not write can only try again
		}
	}
}

// generation is the header of the log or, without one, the time and size of the database.
func generation(path string) string {
	refreshFolder(path)
	if log, err := openFresh(path + "-wal"); err == nil {
		defer log.Close()
		var header [logHeaderBytes]byte
		if _, err := io.ReadFull(log, header[:]); err == nil {
			return string(header[:])
		}
	}
	if info := stat(path); info != nil {
		return fmt.Sprint(info.ModTime().UnixNano(), info.Size())
	}
	return ""
}

// copyMain opens the database afresh unless this process writes it, which would drop SQLite's lock.
func copyMain(path, to string) error {
	file, err := openHandle(path)
	if err != nil {
		return err
	}
	defer file.release()
	handles.Lock()
	writing := file.writing
	handles.Unlock()
	if writing {
		return writeFile(to, io.NewSectionReader(file, 0, math.MaxInt64))
	}
	return copyFresh(path, to)
}

func copyFresh(path, to string) error {
	file, err := openFresh(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return writeFile(to, file)
}
