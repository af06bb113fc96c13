package report

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/shell"
	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// Origin says where a sweep's jobs came from.
type Origin struct {
	Text      string // the start of the file as last submitted
	Overrides string // the --set flags that came with it
	Recorded  bool   // whether the database knows the overrides
	Derived   int    // jobs that rerun --set made
}

// ReadOrigin reads a sweep's origin.
func ReadOrigin(ctx context.Context, db *store.DB, s store.Summary) (o Origin, err error) {
	t, err := table.Read(db.Query(ctx, `SELECT substr(text, 1, 20000), overrides, (SELECT count(DISTINCT job) FROM replacement WHERE sweep = ?1)
		FROM sweep WHERE id = ?1`, s.ID))
	if err != nil || len(t.Rows) == 0 {
		return o, err
	}
	row := t.Rows[0]
	o = Origin{Text: row[0].Exact(), Recorded: !row[1].IsNull(), Derived: row[2].Int()}
	if o.Recorded {
		var overrides []string
		err = json.Unmarshal([]byte(row[1].Exact()), &overrides)
		for i, override := range overrides {
			overrides[i] = "--set " + shell.Quote(override)
		}
		o.Overrides = strings.Join(overrides, " ")
	}
	return o, err
}

// meshKey returns the parameter by which the sweep's file gives its meshes: n, cells or h.
func (s *Study) meshKey(ctx context.Context) (string, error) {
	t, err := table.Read(s.db.Query(ctx, "SELECT text, coalesce(overrides, '[]') FROM sweep WHERE id = ?", s.Sweep.ID))
	if err != nil || len(t.Rows) == 0 {
		return "n", err
	}
	var overrides, inFile []string
	if err := json.Unmarshal([]byte(t.Rows[0][1].Exact()), &overrides); err != nil {
		return "n", err
	}
	for i, override := range overrides {
		key, _, _ := strings.Cut(strings.ToLower(override), "=")
		overrides[i] = strings.TrimPrefix(strings.TrimSpace(key), "params.")
	}
	var file struct {
		Params map[string]yaml.Node
		Cases  []map[string]yaml.Node
	}
	_ = yaml.Unmarshal([]byte(t.Rows[0][0].Exact()), &file) // n serves for a file that only the sweep's own reader understands
	for _, params := range append(file.Cases, file.Params) {
		for key := range params {
			inFile = append(inFile, strings.ToLower(key))
		}
	}
	ownH := slices.ContainsFunc(s.parameters, func(a axis) bool { return a.constant && a.name == "h" })
	for _, keys := range [][]string{overrides, inFile} {
		for _, key := range []string{"n", "cells", "h"} {
			if slices.Contains(keys, key) && (key != "h" || !ownH) {
				return key, nil
			}
		}
	}
	return "n", nil
}
