package control

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"

	"golang.org/x/sys/unix"
)

// ownPeer returns the id of the process at the other end of a socket if it is this user's, and otherwise 0.
func ownPeer(conn *net.UnixConn) (process int) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0
	}
	_ = raw.Control(func(fd uintptr) { // an error leaves 0
		peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED)
		if err == nil && int(peer.Uid) == os.Getuid() {
			process = int(peer.Pid)
		}
	})
	return process
}

// versionOfProcess returns what a process's program prints for --version, even if an upgrade has replaced its file.
func versionOfProcess(ctx context.Context, process int) string {
	text, err := exec.CommandContext(ctx, fmt.Sprintf("/proc/%d/exe", process), "--version").Output()
	if err != nil {
		return ""
	}
	return string(text)
}
