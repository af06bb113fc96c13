package dbfile

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"os"
	"syscall"
)

// Workers know a database by its id, and keep their solves for a coordinator that has the same one. A copy holds all
// that its original does, so the database notes its home beside the id. Opened anywhere else, it takes a new id.

// home is the file that a database lives in.
type home struct {
	mount string // the source of its file system
	path  string
	inode int64
}

func homeOf(path string, file os.FileInfo) home {
	return home{mount: mountOf(path).source, path: path, inode: inodeOf(file)}
}

func inodeOf(file os.FileInfo) int64 { return int64(file.Sys().(*syscall.Stat_t).Ino) }

// livesIn reports whether the Writer has opened the file that was noted earlier, perhaps by another machine.
func (w *Writer) livesIn(noted home) bool {
	here := homeOf(w.path, w.main)
	sameMount := here.mount == noted.mount
	sameInode := here.inode == noted.inode || w.replaced != nil && inodeOf(w.replaced) == noted.inode
	if here.path == noted.path {
		return sameInode || sameMount && inventsInodes(w.path)
	}
	if !sameInode {
		return false
	}
	// It was moved or has another mount point, unless the numbers agree by chance.
	original := stat(noted.path)
	if w.claim != nil {
		return original == nil || inodeOf(original) == here.inode || inodeOf(original) == noted.inode
	}
	return sameMount && (original == nil || os.SameFile(original, w.main))
}

// identify reads the database's id, or gives it one if it is new or a copy.
func (w *Writer) identify(ctx context.Context) error {
	var noted home
	row := w.conn.QueryRowContext(ctx, "SELECT id, mount, path, inode FROM identity")
	if err := row.Scan(&w.id, &noted.mount, &noted.path, &noted.inode); err != nil {
		return err
	}
	if homeOf(w.path, w.main) == noted {
		return nil
	}
	if !w.livesIn(noted) {
		var id [8]byte
		rand.Read(id[:])
		w.id = hex.EncodeToString(id[:])
	}
	return w.recordHome(ctx)
}

// recordHome makes the file that the Writer has open the home of its id.
func (w *Writer) recordHome(ctx context.Context) error {
	const update = "UPDATE identity SET id = ?, mount = ?, path = ?, inode = ?"
	h := homeOf(w.path, w.main)
	return w.retryWhileLocked(ctx, func() error {
		_, err := w.conn.ExecContext(context.Background(), update, w.id, h.mount, h.path, h.inode)
		return err
	})
}

// ID names this database among others. It stays the same when the file is opened again, taken over from another
// machine, moved within its file system or restored during a run. A copy has another.
func (w *Writer) ID() string { return w.id }
