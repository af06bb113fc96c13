package store

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

func mountType(path string) string {
	var stat unix.Statfs_t
	if unix.Statfs(filepath.Dir(path), &stat) != nil {
		return ""
	}
	return unix.ByteSliceToString(stat.Fstypename[:])
}
