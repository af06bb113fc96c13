package dbfile

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

func pathOf(file *os.File) string {
	path, _ := os.Readlink("/proc/self/fd/" + strconv.Itoa(int(file.Fd()))) // without /proc it is unknown
	return path
}

// claimedByte lies far beyond those that SQLite locks.
const claimedByte = 1 << 62

// claim locks or unlocks claimedByte, and reports false if another
// process has locked it. The descriptor is read-only, so it takes a read lock and looks for others.
// Where the file system has no such locks, the lock file alone keeps writers apart.
func claim(file *os.File, held bool) bool {
	control := func(command int, kind int16) (int16, error) {
		lock := unix.Flock_t{Type: kind, Start: claimedByte, Len: 1}
		err := unix.FcntlFlock(file.Fd(), command, &lock)
		return lock.Type, err
	}
	if held {
		_, _ = control(unix.F_OFD_SETLK, unix.F_RDLCK)
		if other, err := control(unix.F_OFD_GETLK, unix.F_WRLCK); err != nil || other == unix.F_UNLCK {
			return true
		}
	}
	_, _ = control(unix.F_OFD_SETLK, unix.F_UNLCK)
	return !held
}

// revalidate asks a network file system's server for the file's size and time, and so drops stale pages.
func revalidate(file *os.File) {
	const flags = unix.AT_EMPTY_PATH | unix.AT_STATX_FORCE_SYNC
	_ = unix.Statx(int(file.Fd()), "", flags, unix.STATX_BASIC_STATS, new(unix.Statx_t)) // opening does it on most
}
