package report

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/base/shell"
	"github.com/masweep/masweep/internal/render/table"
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

// givenKeys are the names of the parameters that a sweep was last run with.
type givenKeys struct{ overrides, inFile []string }

func (k givenKeys) has(name string) bool {
	return slices.Contains(k.overrides, name) || slices.Contains(k.inFile, name)
}

func (s *Study) readGivenKeys(ctx context.Context) (givenKeys, error) {
	t, err := table.Read(s.db.Query(ctx, "SELECT text, coalesce(overrides, '[]') FROM sweep WHERE id = ?", s.Sweep.ID))
	if err != nil || len(t.Rows) == 0 {
		return givenKeys{}, err
	}
	var overrides, inFile []string
	if err := json.Unmarshal([]byte(t.Rows[0][1].Exact()), &overrides); err != nil {
		return givenKeys{}, err
	}
	for i, override := range overrides {
		key, _, _ := strings.Cut(strings.ToLower(override), "=")
		overrides[i] = strings.TrimPrefix(strings.TrimSpace(key), "params.")
	}
	var file struct {
		Params map[string]yaml.Node
		Cases  []map[string]yaml.Node
	}
	_ = yaml.Unmarshal([]byte(t.Rows[0][0].Exact()), &file) // a file that only the sweep's own reader understands gives no keys
	for _, params := range append(file.Cases, file.Params) {
		for key := range params {
			inFile = append(inFile, strings.ToLower(key))
		}
	}
	return givenKeys{overrides, inFile}, nil
}

// meshKey returns the parameter by which the sweep gives its meshes: n, cells or h.
func (s *Study) meshKey() string {
	ownH := slices.ContainsFunc(s.parameters, func(a axis) bool { return a.constant && a.name == "h" })
	for _, keys := range [][]string{s.given.overrides, s.given.inFile} {
		for _, key := range []string{"n", "cells", "h"} {
			if slices.Contains(keys, key) && (key != "h" || !ownH) {
				return key
			}
		}
	}
	return "n"
}
