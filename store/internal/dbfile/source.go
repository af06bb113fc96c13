package dbfile

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/masweep/masweep/store/internal/sandbox"
)

// source is a database as a reader opened it. SQLite's readers create -wal and -shm files with
// their own user's name and the database's mode, and such files can lock the owner out. So a
// reader that could not remove them again takes a snapshot instead.
type source struct {
	schema Schema
	path   string
	file   *handle
	pool   *sql.DB

	snapshot  bool        // it does not see later writes
	main, log os.FileInfo // the files as they were opened
	keepUntil time.Time   // a snapshot that was slow to make is not renewed at once
}

// SnapshotLifeFactor is how many times longer a snapshot is kept than it took to make.
var SnapshotLifeFactor time.Duration = 4

func openSource(path string, schema Schema) (*source, error) {
	file, err := openHandle(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, missingError(path)
	} else if err != nil {
		return nil, err
	}
	start := time.Now()
	revalidate(file.File)
	s := &source{schema: schema, path: path, file: file, main: stat(path), log: stat(path + "-wal")}
	if err := s.connect(); err != nil {
		file.release()
		return nil, Explain(path, err)
	}
	if s.snapshot {
		s.keepUntil = time.Now().Add(SnapshotLifeFactor * time.Since(start))
	} else {
		s.log = stat(path + "-wal")
	}
	return s, nil
}

// readMode chooses how to open the file. It returns "" if only a copy of it and its log can be read.
func (s *source) readMode() string {
	remote, usesLog := onNetwork(s.path), s.file.header().usesLog
	switch {
	case remote && (usesLog || exists(s.path+".lock")):
		return ""
	case remote, s.log != nil && !usesLog: // the log is another database's
		return immutable
	case s.log == nil && ownsAndMayWrite(s.path):
		return "mode=rw" // unlike mode=ro, this removes the files that reading creates
	case !usesLog, s.log != nil && (unix.Access(s.path+"-shm", unix.R_OK) == nil || ownsAndMayWrite(s.path)):
		return "mode=ro"
	case s.log == nil || s.log.Size() == 0:
		return immutable
	}
	return ""
}

func ownsAndMayWrite(path string) bool {
	var file syscall.Stat_t
	if syscall.Stat(path, &file) != nil {
		return false
	}
	owns := int(file.Uid) == os.Geteuid() || os.Geteuid() == 0 // root's files get the owner's name
	return owns && file.Mode&syscall.S_IWUSR != 0 && unix.Access(path, unix.W_OK) == nil && unix.Access(filepath.Dir(path), unix.W_OK) == nil
}

func (s *source) connect() error {
	mode := s.readMode()
	if mode == "" {
		return s.connectCopy(s.copyFiles)
	}
	plain, err := connect(s.path, mode, sandbox.RegisterFunctions)
	if err != nil {
		return err
	}
	defer plain.Close()
	switch version, err := s.schema.FormatOf(plain, s.path); {
	case err != nil:
		return err
	case version == 0:
		return missingError(s.path)
	case version < s.schema.Format:
		return s.connectCopy(func(to string) error {
			_, err := plain.Exec("VACUUM INTO ?", to)
			return err
		})
	}
	s.snapshot = mode == immutable
	s.pool, err = connect(s.path, mode+"&_query_only=1", sandbox.Confine)
	return err
}

func (s *source) copyFiles(to string) error {
	err := copyInUse(s.path, to)
	if err != nil || !exists(to+"-wal") {
		return err
	}
	copied, err := openHandle(to)
	if err != nil {
		return err
	}
	defer copied.release()
	if !copied.header().usesLog { // the log is another database's
		return os.Remove(to + "-wal")
	}
	return nil
}

// copyConnections is how many queries can read a private copy at once.
const copyConnections = 16

// connectCopy reads a private copy, brought to the current format. The copy is deleted as soon as
// all its connections are open.
func (s *source) connectCopy(write func(to string) error) error {
	folder, err := newCopyFolder(os.TempDir())
	if err != nil {
		return copyError(s.path, err)
	}
	defer folder.remove()
	private := filepath.Join(folder.path, "copy.db")
	if err := write(private); err != nil {
		return copyError(s.path, err)
	}
	if err := s.schema.migrateCopy(private, s.path); err != nil {
		return err
	}
	if s.pool, err = connect(private, immutable+"&_query_only=1", sandbox.Confine); err != nil {
		return err
	}
	s.snapshot = true
	s.pool.SetMaxOpenConns(copyConnections)
	s.pool.SetMaxIdleConns(copyConnections)
	for range copyConnections {
		conn, err := s.pool.Conn(context.Background())
		if err != nil {
			return errors.Join(err, s.pool.Close())
		}
		defer conn.Close()
	}
	return nil
}

func copyError(path string, err error) error {
	if errors.Is(err, ErrInput) || isDamage(err) || isBusy(err) {
		return err
	}
	return explained{fmt.Errorf("%s is read through a temporary copy, which could not be made in %s (%w): "+
		"set TMPDIR to a folder with room for it",
		path, os.TempDir(), err)}
}

// outdated reports whether opening the database again would show something else.
func (s *source) outdated() bool {
	same := func(was, is os.FileInfo) bool {
		if was == nil || is == nil {
			return was == nil && is == nil
		}
		return os.SameFile(was, is) && (!s.snapshot || was.Size() == is.Size() && was.ModTime().Equal(is.ModTime()))
	}
	if time.Now().Before(s.keepUntil) {
		return false
	}
	return !same(s.main, stat(s.path)) || !same(s.log, stat(s.path+"-wal"))
}

// writeFile creates a file that is on disk when it returns.
func writeFile(path string, data io.Reader) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, data)
	return errors.Join(err, file.Sync(), file.Close())
}

// migrateCopy brings a private copy of the database at path to the current format.
func (s Schema) migrateCopy(private, path string) error {
	db, err := connect(private, "mode=rw&_journal_mode=OFF&_synchronous=OFF"+largeCache, sandbox.RegisterFunctions)
	if err != nil {
		return err
	}
	if err := errors.Join(s.Migrate(db, path), db.Close()); err != nil {
		return copyError(path, err)
	}
	return nil
}
