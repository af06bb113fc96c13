package dbfile

import (
	"slices"
	"strings"
)

// localFilesystems belong to one machine, so all that open a file there share its locks and the memory that SQLite's
// write-ahead log needs. Any other may be shared: a folder of a virtual machine's host, plain FUSE, and one such as
// ecryptfs that can lie on top of NFS. To take a local one for shared costs only convenience.
var localFilesystems = []string{
	"ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "jfs", "reiserfs", "nilfs2",
	"apfs", "hfs", "hfsplus", "ufs", "vfat", "msdos", "exfat", "ntfs", "ntfs3",
	"fuseblk", // FUSE on a disk of this machine, as for NTFS
	"tmpfs", "ramfs", "rootfs",
	"overlay", "aufs", "fuse.fuse-overlayfs", // a container's own files
	"squashfs", "erofs", "iso9660", "cd9660", "udf",
}

// mount is a mounted file system. What is unknown is empty.
type mount struct {
	kind   string // such as nfs4
	source string // such as server:/home
}

// filesystemOf is a variable so that tests can stand a local folder in for a mount.
var filesystemOf = mountType

func mountType(path string) string { return mountOf(path).kind }

// onNetwork reports whether other machines may share path, or it is being written by one, as its server sees it.
func onNetwork(path string) bool {
	return !slices.Contains(localFilesystems, filesystemOf(path)) || indexBlocked(path)
}

// inventsInodes reports whether path is on a file system that may number a file anew each time it is mounted.
func inventsInodes(path string) bool {
	kind := filesystemOf(path)
	return strings.Contains(kind, "fuse") || slices.Contains([]string{"cifs", "smb3", "smbfs", "vboxsf", "webdav"}, kind)
}
