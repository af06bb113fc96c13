package store

import (
	"os"
	"path/filepath"
	"testing"
)

// Two machines may each hold a copy in /tmp, and share one NATS.
func TestCopyAtTheSamePathHasAnotherID(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	id := func() string {
		w, err := OpenWriter(path)
		must(t, err)
		defer w.Close()
		return w.ID()
	}
	original := id()
	if again := id(); again != original {
		t.Errorf("the ID changed from %s to %s", original, again)
	}
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, os.Rename(path, path+".original"))
	must(t, os.WriteFile(path, data, 0o600))
	if id() == original {
		t.Error("the copy has the original's ID")
	}
}
