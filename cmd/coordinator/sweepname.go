package main

import (
	"context"
	"errors"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/results/lookup"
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
	found, err := lookup.SweepOfFile(ctx, db, name, string(data), named)
	switch {
	case err != nil:
		return summary, err
	case found != "":
		return db.Sweep(ctx, found)
	case invalid != nil:
		return summary, unknown
	}
	const notRun = "%s describes the sweep %q, which is not in %s yet. To run it:\n  %s"
	return summary, cli.Usagef(notRun, name, named, a.database, a.suggest("run", name))
}
