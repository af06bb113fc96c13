package study

import (
	"context"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/store"
)

// givenKeys are the names of the parameters that a sweep was last run with.
type givenKeys struct{ overrides, inFile []string }

func (k givenKeys) has(name string) bool {
	return slices.Contains(k.overrides, name) || slices.Contains(k.inFile, name)
}

// Gives reports whether the sweep's file, or a --set that came with it, names a parameter.
func (s *Study) Gives(name string) bool { return s.given.has(name) }

// GivenBy reports which of the two names a parameter.
func (s *Study) GivenBy(name string) (file, override bool) {
	return slices.Contains(s.given.inFile, name), slices.Contains(s.given.overrides, name)
}

func (s *Study) readGivenKeys(ctx context.Context) (givenKeys, error) {
	return readGivenKeys(ctx, s.DB, s.Sweep.Name)
}

func readGivenKeys(ctx context.Context, db *store.DB, sweep string) (givenKeys, error) {
	file, err := lookup.ReadFile(ctx, db, sweep)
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

// MeshKey returns the parameter by which a sweep gives its meshes: n, cells or h. With ownH, h is a constant of the user's.
func MeshKey(ctx context.Context, db *store.DB, sweep string, ownH bool) (string, error) {
	given, err := readGivenKeys(ctx, db, sweep)
	return given.meshKey(ownH), err
}

func (s *Study) meshKey() string { return s.given.meshKey(s.HasConstant("h")) }

func (k givenKeys) meshKey(ownH bool) string {
	for _, keys := range [][]string{k.overrides, k.inFile} {
		for _, key := range meshColumns {
			if slices.Contains(keys, key) && (key != "h" || !ownH) {
				return key
			}
		}
	}
	return "n"
}
