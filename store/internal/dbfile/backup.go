package dbfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/masweep/masweep/store/internal/sandbox"
)

// Backup copies the database at path, as it is at one moment and in its own format, to one ordinary
// file. It neither waits for a writer nor holds one up. The copy gets its name only when it is
// complete. If that name is taken and replace is false, the error matches fs.ErrExist.
func Backup(ctx context.Context, schema Schema, path, to string, replace bool) error {
	path, err := resolve(path)
	if err != nil {
		return err
	}
	if info := stat(to); to == "" || info != nil && !info.Mode().IsRegular() {
		return InputErrorf("%q is not the name of a file; give one such as copy.db", to)
	}
	if to, err = resolve(to); err != nil {
		return err
	}
	if err := checkBackupName(path, to, replace); err != nil {
		return err
	}
	removeLeftovers(path)
	folder, err := newCopyFolder(filepath.Dir(to))
	if err != nil {
		return InputErrorf("cannot write %s: %w", to, errors.Unwrap(err))
	}
	defer folder.remove()
	partial, err := snapshot(ctx, schema, path, folder.path)
	if err != nil {
		return err
	}
	if info := stat(path); info != nil {
		_ = os.Chmod(partial, info.Mode().Perm()|ownerReadWrite) // some file systems have no modes
	}
	if err := errors.Join(syncPath(partial), checkBackupName(path, to, replace)); err != nil {
		return err
	}
	if err := os.Rename(partial, to); err != nil {
		return err
	}
	_ = syncPath(filepath.Dir(to)) // some file systems cannot sync a folder
	return nil
}

func checkBackupName(path, to string, replace bool) error {
	for _, suffix := range []string{"", "-wal", "-shm", "-journal", ".lock", ".token"} {
		if to == path+suffix || isAt(stat(to), path+suffix) {
			return InputErrorf("%s is one of the database's own files; give the copy another name", to)
		}
	}
	switch {
	case exists(to+"-wal") || exists(to+"-journal"): // SQLite would apply it to the copy
		return InputErrorf("%s is in use, or has a log beside it; give the copy another name", to)
	case exists(to) && !replace:
		return InputErrorf("%s: %w", to, fs.ErrExist)
	}
	return nil
}

func syncPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// snapshot copies a database into a private folder without changing it, and returns the copy's path.
// VACUUM INTO reads in one Transaction, whereas SQLite's backup starts again after every write.
func snapshot(ctx context.Context, schema Schema, path, dir string) (string, error) {
	file, err := openHandle(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", missingError(path)
	} else if err != nil {
		return "", err
	}
	defer file.release()
	s := &source{path: path, file: file, log: stat(path + "-wal")}
	from, to := path, filepath.Join(dir, "copy.db")
	mode := s.readMode()
	if mode == "" {
		from, mode = filepath.Join(dir, "original.db"), "mode=rw"
		if err := s.copyFiles(from); err != nil {
			return "", err
		}
	}
	db, err := connect(from, mode, sandbox.RegisterFunctions)
	if err != nil {
		return "", Explain(path, err)
	}
	defer db.Close()
	version, err := schema.FormatOf(db, path)
	if err != nil {
		return "", Explain(path, err)
	}
	if version == 0 {
		return "", missingError(path)
	}
	if _, err := db.ExecContext(ctx, "VACUUM INTO ?", to); err != nil {
		return "", Explain(path, fmt.Errorf("copy %s to %s: %w", path, filepath.Dir(dir), err))
	}
	return to, nil
}

// Attach makes a private copy of a database, in the current format, readable as the schema "other".
// The copy is deleted as soon as it is open.
func (w *Writer) Attach(ctx context.Context, path string) error {
	path, err := resolve(path)
	if err != nil {
		return err
	}
	if isAt(w.main, path) {
		return InputErrorf("%s is the database itself; name the others, and give the one that receives them with --db", path)
	}
	folder, err := newCopyFolder(os.TempDir())
	if err != nil {
		return copyError(path, err)
	}
	defer folder.remove()
	private, err := snapshot(ctx, w.schema, path, folder.path)
	if err != nil {
		return err
	}
	if err := w.schema.migrateCopy(private, path); err != nil {
		return err
	}
	uri := url.URL{Scheme: "file", Path: private, RawQuery: immutable}
	_, err = w.conn.ExecContext(ctx, "ATTACH ? AS other", uri.String())
	return err
}
