package store

import (
	"slices"
	"strings"
)

// networkFilesystems cannot share the memory that SQLite's write-ahead log needs between machines.
var networkFilesystems = []string{
	"nfs", "nfs4", "lustre", "gpfs", "beegfs", "ceph", "ceph-fuse", "cifs", "smb3", "smbfs", "afs", "afpfs",
	"panfs", "wekafs", "glusterfs", "pvfs2", "gfs2", "ocfs2", "dvs", "daos", "9p", "webdav",
	"sshfs", "s3fs", "gcsfuse", "rclone", "juicefs", "mfs", "moosefs", "lizardfs", "quobyte", "dfuse", "blobfuse2",
}

// filesystemOf is a variable so that tests can stand a local folder in for a mount.
var filesystemOf = mountType

// onNetwork reports whether path is on a network file system, or is being written through one, as its server sees it.
func onNetwork(path string) bool {
	return slices.Contains(networkFilesystems, strings.TrimPrefix(filesystemOf(path), "fuse.")) || indexBlocked(path)
}
