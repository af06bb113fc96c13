package dbfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// errFilesMoved refuses a connection when the path leads to other files than those the Writer has open.
var errFilesMoved = errors.New("the database or its log was moved or deleted")

// files are those that a Writer has open.
type files struct {
	path             string
	main, log, index os.FileInfo // the database, its -wal and its -shm
}

func (f files) check() error {
	if isAt(f.main, f.path) && isAt(f.log, f.path+"-wal") && isAt(f.index, f.path+"-shm") {
		return nil
	}
	return errFilesMoved
}

// KeepFiles repairs what was done to the database's files from outside. It follows a database that
// was moved, and from the files that it still has open restores one that was deleted, its log or
// its lock file. [Reader.Path] then says where the database is. Each Transaction and Close do this
// too; call it about once a second between Transactions.
func (w *Writer) KeepFiles(ctx context.Context) error {
	if w.pool == nil {
		return nil
	}
	if w.claim != nil {
		return w.keepOnNetwork()
	}
	if header := w.file.header(); !header.usesLog || header.format < w.format {
		return w.closeOverwritten()
	}
	if w.check() == nil && isAt(w.lock.info, w.path+".lock") {
		return nil
	}
	if !w.unlocked || w.check() != nil {
		time.Sleep(ChangeDelay)
	}
	if w.check() != nil {
		if err := w.relocate(ctx); err != nil {
			return explainFull(w.path, err)
		}
		return nil
	}
	err := w.relock(w.path)
	if err != nil && !w.unlocked {
		w.notify(fmt.Sprintf("the lock file of %s is gone and cannot be made again, so other commands cannot reach this one: %v", w.path, err))
	}
	w.unlocked = err != nil
	return nil
}

// ChangeDelay lets a command that moves or deletes several files finish first.
var ChangeDelay = 50 * time.Millisecond

// closeOverwritten ends the Writer after its file was overwritten in place. A checkpoint would
// write the old log into the new contents and corrupt them, so they go to a new file of the same name.
func (w *Writer) closeOverwritten() error {
	w.file.awaitSteadySize()
	var err error
	if path := w.file.location(); path != "" {
		err = replaceWithCopy(path, func(partial string) error {
			if err := writeFile(partial, io.NewSectionReader(w.file, 0, math.MaxInt64)); err != nil {
				return err
			}
			return os.Chmod(partial, w.main.Mode().Perm())
		})
	}
	removeIfAt(w.log, w.path+"-wal")
	removeIfAt(w.index, w.path+"-shm")
	w.disconnect()
	return explained{errors.Join(fmt.Errorf("%s was written over during the run, which destroyed the results in it. "+
		"It holds what was written over it: run the same command to compute what that lacks", w.path), err)}
}

// awaitSteadySize returns when another program seems to have finished writing the file.
func (h *handle) awaitSteadySize() {
	size := int64(-1)
	for {
		info, err := h.Stat()
		if err != nil || info.Size() == size {
			return
		}
		size = info.Size()
		time.Sleep(ChangeDelay)
	}
}

// relocate writes the database and its log into one file that has a path, and opens that file.
func (w *Writer) relocate(ctx context.Context) error {
	// This process's queries must end first, as their connections share the old log's index.
	w.reader.pool.SetMaxIdleConns(0)
	for w.reader.pool.Stats().OpenConnections > 0 && ctx.Err() == nil {
		time.Sleep(connectionPause)
	}
	w.reader.Lock()
	defer w.reader.Unlock()
	old := w.files
	w.reader.pool.Close()
	path := w.file.location()
	news := "the log of " + path + " was moved or deleted, and has been restored"
	if path != old.path {
		news = old.path + " was moved; all results go to " + path + ", so name that with --db"
	}
	if !w.settleAt(ctx, path) {
		var err error
		if path, err = w.saveCopy(); err != nil {
			return err
		}
		news = old.path + " was deleted, and has been restored with all its results"
		if path != old.path {
			news = old.path + " was deleted, replaced or moved out of reach; all results go to " + path + ", so name that with --db"
		}
	}
	defer w.notify(news) // once it is all true
	w.disconnect()
	removeIfAt(old.log, old.path+"-wal")
	removeIfAt(old.index, old.path+"-shm")
	w.path, w.reader.path = path, path
	if err := w.setLogAside(path); err != nil {
		return err
	}
	if err := w.connect(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	return w.recordHome(ctx)
}

// settleAt empties the log into the database's file at its present path, and locks it there. It reports whether it could.
func (w *Writer) settleAt(ctx context.Context, path string) bool {
	if path == "" || checkWritable(path) != nil {
		return false
	}
	if err := w.checkpointLog(ctx); err != nil {
		return false
	}
	return w.relock(path) == nil
}

// checkpointLog writes the log into the database file, through their descriptors, and empties it.
func (w *Writer) checkpointLog(ctx context.Context) error {
	return w.retryWhileLocked(ctx, func() error {
		if w.reader.pool.Stats().OpenConnections > 0 {
			return errInUse
		}
		busy, _, err := checkpoint(context.Background(), w.conn.Conn)
		if err == nil && busy {
			return errInUse
		}
		return err
	})
}

// saveCopy writes the database to a new file and takes its lock. It tries the old path, then the
// nearest folder above it that exists, then the home and temporary folders. It overwrites nothing.
func (w *Writer) saveCopy() (string, error) {
	near := filepath.Dir(w.path)
	for !exists(near) {
		near = filepath.Dir(near)
	}
	home, _ := os.UserHomeDir() // "" is skipped
	stem := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(w.path), ".db"), "-recovered")
	candidates := []string{w.path}
	for _, dir := range []string{near, home, os.TempDir()} {
		if dir != "" {
			candidates = append(candidates, unusedName(filepath.Join(dir, stem+"-recovered"), ".db"))
		}
	}
	var errs []error
	for _, candidate := range candidates {
		path, err := resolve(candidate)
		if err != nil || onNetwork(path) || exists(path) {
			continue
		}
		if err = w.relock(path); err == nil {
			if err = w.copyTo(path); err == nil {
				return path, nil
			}
			removeIfAt(w.lock.info, path+".lock")
		}
		errs = append(errs, err)
	}
	return "", explained{fmt.Errorf("%s was moved or deleted, and no copy of it could be saved: %w", w.path, errors.Join(errs...))}
}

func (w *Writer) copyTo(path string) error {
	return replaceWithCopy(path, func(partial string) error {
		if err := os.WriteFile(partial, nil, w.main.Mode().Perm()|ownerReadWrite); err != nil {
			return err
		}
		if _, err := w.conn.ExecContext(context.Background(), "VACUUM INTO ?", partial); err != nil { // as synchronous as a commit
			return err
		}
		removeIfAt(w.log, path+"-wal")
		return nil
	})
}
