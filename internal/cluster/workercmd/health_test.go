package workercmd

import (
	"errors"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

func TestHealthFileIsStaleUntilTouched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "heard")
		expect := func(want time.Time) {
			t.Helper()
			synctest.Wait()
			info, err := os.Stat(path)
			if err != nil {
				t.Fatal(err)
			}
			if !info.ModTime().Equal(want) {
				t.Fatalf("dated %v, want %v", info.ModTime(), want)
			}
		}
		touch, err := healthFile(t.Context(), path, log.New(t.Output(), "", 0))
		if err != nil {
			t.Fatal(err)
		}
		expect(time.Unix(0, 0))
		touch()
		expect(time.Now())

		if err := os.Remove(path); err != nil { // as a cleaner of temporary files might
			t.Fatal(err)
		}
		time.Sleep(time.Minute)
		touch()
		expect(time.Now())
	})
}

func TestHealthFileInMissingFolder(t *testing.T) {
	_, err := healthFile(t.Context(), filepath.Join(t.TempDir(), "missing", "heard"), log.New(t.Output(), "", 0))
	if !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("got %v, want a missing folder", err)
	}
}
