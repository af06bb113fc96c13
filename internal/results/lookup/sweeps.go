package lookup

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
)

// SweepFile is a sweep's file as it was last submitted.
type SweepFile struct {
	Text      string
	Overrides []string // the values of the --set flags that came with it
	Recorded  bool     // whether the database knows the overrides
}

// ReadFile reads the file of a sweep. It is empty if there is no such sweep.
func ReadFile(ctx context.Context, db *store.DB, name string) (file SweepFile, err error) {
	t, err := table.Read(db.Query(ctx, "SELECT text, overrides FROM sweeps WHERE name = ?", name))
	if err != nil || len(t.Rows) == 0 {
		return file, err
	}
	text, overrides := t.Rows[0][0], t.Rows[0][1]
	file = SweepFile{Text: text.Exact(), Recorded: !overrides.IsNull()}
	if file.Recorded {
		err = json.Unmarshal([]byte(overrides.Exact()), &file.Overrides)
	}
	return file, err
}

// Origin says, for a page, where a sweep's jobs came from.
type Origin struct {
	Text      string // the start of the file as last submitted
	Overrides string // the --set flags that came with it
	Recorded  bool   // whether the database knows the overrides
	Derived   int    // jobs that rerun --set made
}

// ReadOrigin reads a sweep's origin.
func ReadOrigin(ctx context.Context, db *store.DB, s store.Summary) (Origin, error) {
	const shownCharacters = 20_000
	file, err := ReadFile(ctx, db, s.Name)
	if err != nil {
		return Origin{}, err
	}
	var flags []string
	for _, override := range file.Overrides {
		flags = append(flags, "--set "+shell.Quote(override))
	}
	o := Origin{Text: fmt.Sprintf("%.*s", shownCharacters, file.Text), Overrides: strings.Join(flags, " "), Recorded: file.Recorded}
	o.Derived, err = countDerived(ctx, db, s)
	return o, err
}

// SweepOfFile returns the name of the sweep that a file describes, or "". The file itself calls it
// declared, which is "" if it is invalid. The text finds a sweep that --set named or completed, and
// the file's own name one whose file is being edited.
func SweepOfFile(ctx context.Context, db *store.DB, path, text, declared string) (string, error) {
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	t, err := table.Read(db.Query(ctx, `SELECT name FROM sweeps WHERE name = ?1 OR text = ?2 OR ?1 = '' AND name = ?3
		ORDER BY name = ?1 DESC, text = ?2 DESC, submitted_at DESC LIMIT 1`, declared, text, stem))
	if err != nil || len(t.Rows) == 0 {
		return "", err
	}
	return t.Rows[0][0].Exact(), nil
}

// HasSeveralMeshes reports whether a sweep's jobs differ in n.
func HasSeveralMeshes(ctx context.Context, db *store.DB, name string) (bool, error) {
	meshes, err := table.Read(db.Query(ctx, "SELECT DISTINCT n FROM results WHERE sweep = ? LIMIT 2", name))
	return len(meshes.Rows) > 1, err
}

// Machines counts a sweep's results by processor, threads and version.
func Machines(ctx context.Context, db *store.DB, s store.Summary) (table.Table, error) {
	done := Chosen(s, "state = 'done'")
	return table.Read(db.Query(ctx, `SELECT cpu, threads, version, count(DISTINCT host) AS hosts, count(*) AS jobs
		FROM results WHERE `+done.SQL+" GROUP BY cpu, threads, version", done.Args...))
}
