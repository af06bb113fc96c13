package export

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestInterruptedExportLeavesTheLastOne(t *testing.T) {
	dir := t.TempDir()
	to := folder{dir: dir, manifest: exportManifest}
	text := func(name, content string, then func()) file {
		return file{name, func(w io.Writer) error {
			defer then()
			_, err := io.WriteString(w, content)
			return err
		}}
	}
	rival := func() {
		if err := to.replace(t.Context(), nil); !errors.Is(err, ErrOccupied) {
			t.Errorf("a second export at the same time gave %v", err)
		}
	}
	if err := to.replace(t.Context(), []file{text("a", "old", rival)}); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := to.replace(ctx, []file{text("a", "new", rival), text("b", "ne", cancel)}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	entries, _ := os.ReadDir(dir)
	if a, err := os.ReadFile(filepath.Join(dir, "a")); string(a) != "old" || len(entries) != 2 {
		t.Errorf("a holds %q (%v), among %v", a, err, entries)
	}
}
