package e2e

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"
)

func TestTheNextCommandRemovesTheCopyOfAKilledOne(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("s.yaml", "params: {n: 3}")
	s.run(0, "run", "s.yaml")
	s.run(0, "backup", "other.db")
	must(t, os.Mkdir(s.path("tmp"), 0o700))
	s = s.with("TMPDIR=" + s.path("tmp"))

	// While this lock is held, a command that has begun its copy cannot finish it.
	other, err := sql.Open("sqlite3", s.path("other.db"))
	must(t, err)
	defer other.Close()
	_, err = other.Exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
	must(t, err)

	for folder, args := range map[string][]string{"tmp": {"merge", "other.db"}, ".": {"backup", "copy.db", "--db", "other.db"}} {
		copies := func() []string {
			found, err := filepath.Glob(filepath.Join(s.path(folder), "masweep-copy-*", "maker"))
			must(t, err)
			return found
		}
		command := s.start("coordinator", args...)
		eventually(t, func() (bool, string) {
			found := copies()
			if len(found) == 0 {
				return false, command.text()
			}
			maker, _ := os.ReadFile(found[0])
			return len(maker) > 0, command.text()
		})
		command.kill()
		if len(copies()) != 1 {
			t.Fatalf("%v ended before it was killed: %s", args, command.text())
		}
		s.run(0, "sweeps")
		if left := copies(); left != nil {
			t.Errorf("%v left %v", args, left)
		}
	}
}
