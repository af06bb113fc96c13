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

// networkFilesystem returns the type of the file system that holds path if it is a network one.
func networkFilesystem(path string) (string, bool) {
	kind := strings.TrimPrefix(filesystemOf(path), "fuse.")
	return kind, slices.Contains(networkFilesystems, kind)
}

func networkError(path, kind string) error {
	return inputErrorf(`%s is on a network file system (%s), where SQLite can corrupt a database that is in use.
Keep it on a local disk, as in --db "${TMPDIR:-/tmp}/masweep.db", and copy it here when the coordinator has stopped; such a copy can be read in place`,
		path, kind)
}
