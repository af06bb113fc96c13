package dbfile

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

func mountOf(path string) mount {
	var stat unix.Statfs_t
	if unix.Statfs(filepath.Dir(path), &stat) != nil {
		return mount{}
	}
	return mount{kind: unix.ByteSliceToString(stat.Fstypename[:]), source: unix.ByteSliceToString(stat.Mntfromname[:])}
}
