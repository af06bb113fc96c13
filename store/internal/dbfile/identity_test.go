package dbfile

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func idOf(t *testing.T, path string) string {
	t.Helper()
	w, err := openWriter(t, path)
	must(t, err)
	defer w.Close()
	return w.ID()
}

func duplicate(t *testing.T, from, to string) {
	t.Helper()
	data, err := os.ReadFile(from)
	must(t, err)
	must(t, os.WriteFile(to, data, 0o600))
}

// replaceByCopy gives the file at path another inode.
func replaceByCopy(t *testing.T, path string) {
	t.Helper()
	must(t, os.Rename(path, path+".original"))
	duplicate(t, path+".original", path)
}

// Two machines may each hold a copy in /tmp, and share one NATS.
func TestCopyAtTheSamePathHasAnotherID(t *testing.T) {
	for _, kind := range []string{"ext4", "nfs4"} {
		path := networkPath(t)
		filesystemOf = func(string) string { return kind }
		original := idOf(t, path)
		if again := idOf(t, path); again != original {
			t.Errorf("on %s the ID changed from %s to %s", kind, original, again)
		}
		replaceByCopy(t, path)
		if idOf(t, path) == original {
			t.Errorf("on %s the copy has the original's ID", kind)
		}
	}
}

func TestMovedDatabaseKeepsItsIDAndACopyDoesNot(t *testing.T) {
	for _, kind := range []string{"ext4", "nfs4", "fuse"} {
		path := networkPath(t)
		filesystemOf = func(string) string { return kind }
		original := idOf(t, path)
		duplicate(t, path, path+".copy")
		must(t, os.Rename(path, path+".moved"))
		if moved, copied := idOf(t, path+".moved"), idOf(t, path+".copy"); moved != original || copied == original {
			t.Errorf("on %s the ID %s became %s by a move and %s by a copy", kind, original, moved, copied)
		}
	}
}

func TestIDOutlastsAMountThatNumbersFilesAnew(t *testing.T) {
	path := networkPath(t)
	filesystemOf = func(string) string { return "fuse.sshfs" }
	original := idOf(t, path)
	replaceByCopy(t, path)
	if again := idOf(t, path); again != original {
		t.Errorf("the ID changed from %s to %s", original, again)
	}
}

func TestDatabaseRestoredDuringARunKeepsItsID(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	w, err := openWriter(t, path)
	must(t, err)
	must(t, os.Remove(path))
	must(t, w.Close())
	if restored := idOf(t, path); restored != w.ID() {
		t.Errorf("the ID changed from %s to %s", w.ID(), restored)
	}
}

func TestTakeoverKeepsTheIDUnlessTheFolderIsACopy(t *testing.T) {
	path := networkPath(t)
	claimHeartbeat = time.Hour
	frozen, err := openWriter(t, path)
	must(t, err)
	defer frozen.Close()
	copied := filepath.Join(t.TempDir(), "x.db")
	for _, suffix := range []string{"", "-wal", ".lock"} {
		duplicate(t, path+suffix, copied+suffix)
	}
	moveToAnotherMachine()
	claimHeartbeat, claimTimeout = 10*time.Millisecond, 50*time.Millisecond
	if idOf(t, copied) == frozen.ID() {
		t.Error("the copy has the original's ID")
	}
	for _, opening := range []string{"the takeover", "the next run"} {
		if id := idOf(t, path); id != frozen.ID() {
			t.Errorf("%s changed the ID from %s to %s", opening, frozen.ID(), id)
		}
	}
}

func TestOnlyListedFileSystemsAreLocal(t *testing.T) {
	path := networkPath(t)
	for shared, kinds := range map[bool][]string{
		false: {"ext4", "xfs", "zfs", "apfs", "tmpfs", "overlay", "fuseblk"},
		true:  {"nfs4", "lustre", "fuse", "fuse.sshfs", "macfuse", "virtiofs", "vboxsf", "9p", "ecryptfs", "newfs", ""},
	} {
		for _, kind := range kinds {
			filesystemOf = func(string) string { return kind }
			if onNetwork(path) != shared {
				t.Errorf("%q counts as shared: %v", kind, !shared)
			}
		}
	}
}
