package dbfile

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestOnlyAbandonedCopiesAreRemoved(t *testing.T) {
	host, err := os.Hostname()
	must(t, err)
	for name, c := range map[string]struct {
		maker       string
		age         time.Duration
		held, stays bool
	}{
		"in use":                    {host, 0, true, true},
		"in use for long":           {host, 2 * copyLifetime, true, true},
		"its maker was killed":      {host, 0, false, false},
		"not yet locked":            {"", 0, false, true},
		"from another machine":      {"not " + host, 0, false, true},
		"old, from another machine": {"not " + host, 2 * copyLifetime, false, false},
	} {
		parent := t.TempDir()
		users := filepath.Join(parent, copyFolderPrefix+"of-mine")
		must(t, os.Mkdir(users, 0o700))
		folder, err := newCopyFolder(parent)
		must(t, err)
		defer folder.remove()
		must(t, os.WriteFile(filepath.Join(folder.path, "copy.db"), nil, 0o600))
		must(t, os.WriteFile(folder.lock.Name(), []byte(c.maker), 0o600))
		for _, path := range []string{folder.path, users} {
			must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-c.age)))
		}
		if !c.held {
			must(t, folder.lock.Close())
		}
		removeAbandonedCopies(parent)
		if exists(folder.path) != c.stays || !exists(users) {
			t.Errorf("%s: the copy stays: %v; the user's folder stays: %v", name, exists(folder.path), exists(users))
		}
	}
}
