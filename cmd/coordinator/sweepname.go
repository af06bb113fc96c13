package main

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/render/table"
	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// findSweep finds a sweep by its name or, if none has that name, by its file.
func (a *app) findSweep(ctx context.Context, db *store.DB, name string) (store.Summary, error) {
	summary, unknown := db.Sweep(ctx, name)
	if name == "" || !errors.Is(unknown, store.ErrInput) {
		return summary, unknown
	}
	data, err := sweep.ReadFile(name)
	if err != nil {
		return summary, unknown
	}
	var named string
	parsed, invalid := sweep.Parse(name, data, sweep.Options{})
	if invalid == nil {
		named = parsed.Name
	}
	// The text finds a sweep that --set named or completed, and the file's own name one whose file is being edited.
	found, err := table.Read(db.Query(ctx, `SELECT name FROM sweeps WHERE name = ?1 OR text = ?2 OR ?1 = '' AND name = ?3
		ORDER BY name = ?1 DESC, text = ?2 DESC, submitted_at DESC LIMIT 1`, named, string(data), strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))))
	switch {
	case err != nil:
		return summary, err
	case len(found.Rows) > 0:
		return db.Sweep(ctx, found.Rows[0][0].Exact())
	case invalid != nil:
		return summary, unknown
	}
	return summary, cli.Usagef("%s describes the sweep %q, which is not in %s yet. To run it:\n  %s", name, named, a.database, a.suggest("run", name))
}
