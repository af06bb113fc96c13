package study

import (
	"context"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/results/lookup"
)

// givenKeys are the names of the parameters that a sweep was last run with.
type givenKeys struct{ overrides, inFile []string }

func (k givenKeys) has(name string) bool {
	return slices.Contains(k.overrides, name) || slices.Contains(k.inFile, name)
}

func (s *Study) readGivenKeys(ctx context.Context) (givenKeys, error) {
	file, err := lookup.ReadFile(ctx, s.DB, s.Sweep.Name)
	if err != nil {
		return givenKeys{}, err
	}
	var given givenKeys
	for _, override := range file.Overrides {
		key, _, _ := strings.Cut(strings.ToLower(override), "=")
		given.overrides = append(given.overrides, strings.TrimPrefix(strings.TrimSpace(key), "params."))
	}
	var parsed struct {
		Params map[string]yaml.Node
		Cases  []map[string]yaml.Node
	}
	_ = yaml.Unmarshal([]byte(file.Text), &parsed) // a file that only the sweep's own reader understands gives no keys
	for _, params := range append(parsed.Cases, parsed.Params) {
		for key := range params {
			given.inFile = append(given.inFile, strings.ToLower(key))
		}
	}
	return given, nil
}

// meshColumns are the ways to give a mesh, in the order in which a table prefers them.
var meshColumns = []string{"n", "cells", "h"}

// IsMeshColumn reports whether a column says how fine the mesh is.
func IsMeshColumn(name string) bool { return slices.Contains(meshColumns, name) }

// meshKey returns the parameter by which the sweep gives its meshes: n, cells or h.
func (s *Study) meshKey() string {
	ownH := s.HasConstant("h")
	for _, keys := range [][]string{s.given.overrides, s.given.inFile} {
		for _, key := range meshColumns {
			if slices.Contains(keys, key) && (key != "h" || !ownH) {
				return key
			}
		}
	}
	return "n"
}
