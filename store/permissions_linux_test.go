package store

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/masweep/masweep/store/internal/dbfile"
)

const owner, stranger = 60001, 60002

// as acts as another user if the tests run as root, whom permissions do not bind.
func as(t *testing.T, uid int, act func()) {
	t.Helper()
	if os.Getuid() == 0 {
		if err := syscall.Setresuid(uid, uid, 0); err != nil {
			t.Skip("cannot change user:", err)
		}
		defer func() { must(t, syscall.Setresuid(0, 0, 0)) }()
	}
	act()
}

func sharedFolder(t *testing.T) string {
	dir := t.TempDir()
	must(t, errors.Join(os.Chmod(filepath.Dir(dir), 0o777), os.Chmod(dir, 0o777)))
	return dir
}

// readsUntouched checks that the one result can be read, and that reading leaves no file.
func readsUntouched(t *testing.T, path string) {
	t.Helper()
	before, _ := filepath.Glob(path + "*")
	db, err := Open(path)
	must(t, err)
	got := rowsOf(t, db, "select state from results")
	must(t, db.Close())
	if after, _ := filepath.Glob(path + "*"); got != "done" || len(after) != len(before) {
		t.Errorf("read %q; the files were %v and are %v", got, before, after)
	}
}

func TestReadersNeverLockTheOwnerOut(t *testing.T) {
	for name, leave := range map[string]func(path string){
		"crashed":     func(string) {},
		"finished":    func(path string) { create(t, path) },
		"in WAL mode": func(path string) { execOn(t, path, "select count(*) from results") },
	} {
		t.Run(name, func(t *testing.T) {
			source, dir := crash(t, t.TempDir()), sharedFolder(t)
			leave(source)
			path := filepath.Join(dir, "x.db")
			for _, suffix := range []string{"", "-wal"} {
				if data, err := os.ReadFile(source + suffix); err == nil {
					as(t, owner, func() { must(t, os.WriteFile(path+suffix, data, 0o644)) })
				}
			}
			as(t, stranger, func() {
				if os.Geteuid() == stranger {
					readsUntouched(t, path)
				}
			})
			must(t, os.Chmod(dir, 0o555))
			as(t, owner, func() { readsUntouched(t, path) })
			must(t, os.Chmod(dir, 0o777))
			as(t, owner, func() {
				must(t, os.Chmod(path, 0o444))
				readsUntouched(t, path)
				if _, err := OpenWriter(path); !dbfile.ErrorContains(err, "chmod u+w") {
					t.Errorf("writing a read-only file gives %v", err)
				}
				must(t, os.Chmod(path, 0o644))
				create(t, path)
			})
			standsAlone(t, path, 1)
		})
	}
}

func TestLeftoversOfOtherProgramsAreReclaimed(t *testing.T) {
	for _, leaver := range []int{owner, stranger} {
		source, path := crash(t, t.TempDir()), filepath.Join(sharedFolder(t), "x.db")
		main, log := contents(t, source), contents(t, source+"-wal")
		as(t, leaver, func() {
			must(t, errors.Join(os.WriteFile(path+"-wal", log, 0o444), os.WriteFile(path+"-shm", make([]byte, 32768), 0o444),
				os.WriteFile(path+".lock", nil, 0o444)))
		})
		as(t, owner, func() {
			must(t, os.WriteFile(path, main, 0o644))
			f := openFixture(t, path)
			f.submit("more", "params: {n: 5}")
			must(t, f.Close())
		})
		standsAlone(t, path, 1)
	}
}

func TestAdviceOnALogThatCannotBeReplacedWorks(t *testing.T) {
	if os.Getuid() != 0 {
		t.Skip("needs two users")
	}
	source, dir := crash(t, t.TempDir()), sharedFolder(t)
	must(t, os.Chmod(dir, 0o777|os.ModeSticky))
	path, main, log := filepath.Join(dir, `it's "x".db`), contents(t, source), contents(t, source+"-wal")
	as(t, stranger, func() { must(t, os.WriteFile(path+"-wal", log, 0o444)) })
	var refusal error
	as(t, owner, func() {
		must(t, os.WriteFile(path, main, 0o644))
		_, refusal = OpenWriter(path)
	})
	if !dbfile.ErrorContains(refusal, "cannot be replaced") {
		t.Fatalf("got %v", refusal)
	}
	_, command, _ := strings.Cut(refusal.Error(), "\n")
	must(t, exec.CommandContext(t.Context(), "sh", "-c", command).Run())
	openFixture(t, path+".copy").expect("select state from results", "done")
}
