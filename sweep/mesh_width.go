package sweep

import (
	"fmt"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/masweep/masweep/solver"
	"github.com/masweep/masweep/sweep/internal/diagnostic"
	"github.com/masweep/masweep/sweep/internal/document"
	"github.com/masweep/masweep/sweep/internal/number"
	"github.com/masweep/masweep/sweep/internal/scalar"
)

// width declares h, which gives the mesh as n does once the problem's domain is known.
var width = declaration{name: "h", Type: scalar.Positive, defaultValue: defaultValue{text: "required"}}

// cellsOf returns the number of cells whose width is nearest to h, and an error if no mesh has it.
func cellsOf(h, side float64) (float64, error) {
	cells := math.Round(side / h)
	if d := &parameters[pCells]; !d.Contains(cells) {
		return 0, fmt.Errorf("h is the mesh width, and on a side of %g it must be from %.3g to %g; not %g", side, side/d.Hi, side/d.Lo, h)
	}
	return cells, nil
}

// checkWidths refuses the values of h that give no mesh, and warns about those that are rounded.
func (d *builder) checkWidths(r *reader) {
	type use struct {
		*axis
		side float64
	}
	checked := map[use]bool{}
	for _, g := range d.products {
		mesh := g.find(pN)
		if mesh < 0 || g[mesh].param != pWidth {
			continue
		}
		for _, user := range g.problems() {
			if u := (use{g[mesh], user.side()}); !checked[u] {
				checked[u] = true
				r.checkWidth(u.axis, u.side)
			}
		}
	}
}

func (r *reader) checkWidth(a *axis, side float64) {
	warned := false
	for _, h := range a.values {
		cells, err := cellsOf(h, side)
		if err != nil {
			r.Add(a.location, "%v", err)
			return
		}
		if _, divides := number.NearWhole(side / h); !divides && !warned {
			warned = true
			r.Warn(a.location, "h = %g does not divide the side of %g, so the nearest mesh is taken: %g cells, with h = %g",
				h, side, cells, side/cells)
		}
	}
}

// defineH lets the user's own constant h take the place of the mesh width in formulas. That is so
// for the key H where a formula has H, and for the key h where n or cells gives the mesh.
func (d *builder) defineH(r *reader, keys []topLevelKey) {
	s := r.scope
	if !slices.ContainsFunc(s.userProblems, func(user *userProblem) bool { return user.spells("h") || user.spells("H") }) {
		return
	}
	s.capitalH = slices.ContainsFunc(s.userProblems, func(user *userProblem) bool { return user.spells("H") })
	var params, overrides []string
	var cases [][]string
	for _, k := range keys {
		switch {
		case k.name == "params":
			params = s.keysOf(k.value)
		case k.name == "cases":
			for _, item := range k.value.Content {
				cases = append(cases, s.keysOf(document.ResolveAlias(item)))
			}
		case k.r.override:
			overrides = append(overrides, s.keyName(k.key.Value))
		}
	}
	capital := slices.Contains(overrides, "H")
	for _, names := range append(cases, params) {
		all := slices.Concat(names, params)
		if slices.Contains(names, "H") {
			capital = true
		}
		hasMesh := slices.Contains(all, "n") || slices.Contains(all, "cells")
		if hasMesh && slices.Contains(names, "h") {
			s.smallH = true
		}
	}
	if capital && !s.smallH && slices.Contains(overrides, "h") {
		r.Warn(diagnostic.Location{Source: "--set"}, "h gives the mesh; to change your constant, write H")
	}
	for _, user := range s.userProblems {
		ownCapital := user.spells("H") && (capital || s.smallH)
		ownSmall := user.spells("h") && s.smallH
		if ownCapital || ownSmall {
			r.makeHConstant(user)
		}
	}
}

// keysOf lists a mapping's keys. It reports no mistakes, since the mapping is read again later.
func (s *scope) keysOf(n *yaml.Node) (names []string) {
	quiet := reader{diagnostics: new(diagnostics), scope: s}
	for _, e := range quiet.mapping("", n) {
		names = append(names, e.name)
	}
	return names
}

func (r *reader) makeHConstant(user *userProblem) {
	if small := user.spelling("h"); small != nil && user.spells("H") {
		r.Add(user.locations[small.Formula],
			"problem %s: H and h are one name, as letter case does not matter; give the constant H another name", user.name)
	}
	user.definition, _ = newDefinition(user.family.Formulas(), user.files, "h") // these formulas have compiled before
	r.scope.addConstants("h")
}

func (user *userProblem) spells(name string) bool { return user.spelling(name) != nil }

// spelling finds the first use of a name in exactly this letter case.
func (user *userProblem) spelling(name string) *solver.Constant {
	if i := slices.IndexFunc(user.written, func(c solver.Constant) bool { return c.Name == name }); i >= 0 {
		return &user.written[i]
	}
	return nil
}
