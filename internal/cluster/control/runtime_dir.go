package control

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/masweep/masweep/store"
)

// Commands on this machine reach the coordinator as JSON over HTTP, through a socket in a folder
// that only its owner can enter. The folder is a temporary one, since the path of a socket is
// limited to about 100 bytes, and the lock file names it.

const (
	runtimePrefix = "masweep-run-"
	socketName    = "control"
	processName   = "pid"

	longestParent = 50 // bytes of TMPDIR that leave room for the rest of the socket's path
)

// ElsewhereError says that a coordinator on another machine has claimed the database, through a network file system.
type ElsewhereError struct{ Host string }

func (e ElsewhereError) Error() string {
	return "the database is claimed by a coordinator on " + e.Host + ": give commands that change it there. " +
		"If that coordinator has died, 'coordinator run' or 'coordinator serve' takes over from any machine"
}

// ownRuntimeDir returns the folder that the lock file names, if it is one of this user's.
func ownRuntimeDir(database string) (string, error) {
	dir := store.Advertised(database)
	if host, elsewhere := strings.CutSuffix(dir, ":"); elsewhere {
		return "", ElsewhereError{host}
	}
	info, err := os.Lstat(dir)
	if err != nil || !info.IsDir() || !strings.HasPrefix(filepath.Base(dir), runtimePrefix) {
		return "", ErrGone
	}
	if !owned(info) && os.Getuid() != 0 {
		return "", fmt.Errorf("the coordinator of %s belongs to another user: %w", database, fs.ErrPermission)
	}
	return dir, nil
}

// MakeDir makes the folder for a coordinator's socket, and names it in the lock file.
// It also clears away the folder of a coordinator that was killed.
func MakeDir(db *store.Writer) (string, error) {
	if stale, err := ownRuntimeDir(db.Path()); err == nil && strings.HasPrefix(filepath.Base(stale), runtimePrefix+db.ID()) {
		_ = os.RemoveAll(stale)
	}
	parent, err := filepath.Abs(os.TempDir())
	if err != nil || len(parent) > longestParent {
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, runtimePrefix+db.ID())
	if err != nil {
		return "", fmt.Errorf("make a folder for the control socket: %w", err)
	}
	if err := db.Advertise(dir); err != nil {
		return "", errors.Join(err, os.Remove(dir))
	}
	return dir, nil
}

func listen(dir string) (net.Listener, error) {
	if err := os.WriteFile(filepath.Join(dir, processName), []byte(strconv.Itoa(os.Getpid())), 0o600); err != nil {
		return nil, fmt.Errorf("open the control socket: %w", err)
	}
	path := filepath.Join(dir, socketName)
	listener, err := net.Listen("unix", path)
	if err != nil {
		return nil, fmt.Errorf("open the control socket: %w", err)
	}
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

// restore makes the socket again, and its folder if that has gone too, as happens when a
// cleaner of temporary files has been at work. The folder keeps its path, which the embedded NATS uses.
func restore(dir string) (net.Listener, error) {
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	if info, err := os.Lstat(dir); err != nil || !info.IsDir() || !owned(info) {
		return nil, fmt.Errorf("%s is not this user's folder", dir)
	}
	if err := os.Chmod(dir, 0o700); err != nil { // the embedded NATS may have made it first
		return nil, err
	}
	return listen(dir)
}

func owned(info fs.FileInfo) bool {
	owner, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(owner.Uid) == os.Getuid()
}
