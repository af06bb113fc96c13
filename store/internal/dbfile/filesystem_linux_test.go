package dbfile

import "testing"

func TestMountTypeIsTheInnermost(t *testing.T) {
	const mounts = `/dev/sda / ext4 rw 0 0
auto /home autofs rw 0 0
server:/home /home nfs4 rw 0 0
tmpfs /home/a\040b tmpfs rw 0 0
`
	for path, want := range map[string]string{"/homeless/x.db": "ext4", "/home/x.db": "nfs4", "/home/a b/x.db": "tmpfs"} {
		if got := mountIn(mounts, path).kind; got != want {
			t.Errorf("%s is on %q, want %q", path, got, want)
		}
	}
}
