//go:build !linux

package control

import (
	"context"
	"net"
)

// Only Linux gives access to the program of a running process.

func ownPeer(*net.UnixConn) int { return 0 }

func versionOfProcess(context.Context, int) string { return "" }
