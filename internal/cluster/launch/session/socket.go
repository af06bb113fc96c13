package session

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// socketPath returns where the worker with this key can be reached by a later login of the same user.
func socketPath(key string) (string, error) {
	dir := filepath.Join(os.TempDir(), fmt.Sprint("masweep-ssh-", os.Getuid()))
	_ = os.Mkdir(dir, 0o700) // it may exist
	info, err := os.Lstat(dir)
	if err != nil {
		return "", err
	}
	stat, known := info.Sys().(*syscall.Stat_t)
	if !known || int(stat.Uid) != os.Getuid() || !info.IsDir() || info.Mode().Perm() != 0o700 {
		return "", fmt.Errorf("%s is not a private folder of this user", dir)
	}
	return filepath.Join(dir, key), nil
}

// findOrListen returns either a connection to the worker that has this key, or a listener by which
// this process becomes that worker.
func findOrListen(key string) (net.Conn, net.Listener, error) {
	path, err := socketPath(key)
	if err != nil {
		return nil, nil, err
	}
	earlier, err := net.Dial("unix", path)
	if err == nil {
		return earlier, nil, nil
	}
	_ = os.Remove(path) // a worker that was killed leaves its socket
	listener, err := net.Listen("unix", path)
	return nil, listener, err
}

// forward joins this process's input and output to an earlier worker, until either ends.
func forward(worker net.Conn) error {
	go func() {
		_, _ = io.Copy(worker, os.Stdin)
		worker.Close()
	}()
	_, _ = io.Copy(os.Stdout, worker)
	return errors.New("the worker has ended")
}
