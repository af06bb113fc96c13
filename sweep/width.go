package sweep

import (
	"fmt"
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
	"go.yaml.in/yaml/v3"
)

// width declares h, which gives the mesh as n does once the problem's domain is known.
var width = declaration{name: "h", domain: positive, fallback: fallback{text: "required"}}

// side returns the longer side of the domain. The built-in problems have no own.
func (own *ownProblem) side() float64 {
	if own == nil {
		return 1
	}
	d := own.family.Formulas().Domain
	return max(d.X1-d.X0, d.Y1-d.Y0)
}

// cellsOf returns the number of cells whose width is nearest to h, and an error if no mesh has it.
func cellsOf(h, side float64) (float64, error) {
	cells := math.Round(side / h)
	if d := &parameters[pCells]; !d.contains(cells) {
		return 0, fmt.Errorf("h is the mesh width, and on a side of %g it must be from %.3g to %g; not %g", side, side/d.hi, side/d.lo, h)
	}
	return cells, nil
}

// checkWidths refuses the values of h that give no mesh, and remarks on those that are rounded.
func (d *draft) checkWidths(r *reader) {
	type use struct {
		*axis
		side float64
	}
	checked := map[use]bool{}
	for _, g := range d.grids {
		mesh := g.find(pN)
		if mesh < 0 || g[mesh].param != pWidth {
			continue
		}
		for _, own := range g.problems() {
			if u := (use{g[mesh], own.side()}); !checked[u] {
				checked[u] = true
				r.checkWidth(u.axis, u.side)
			}
		}
	}
}

func (r *reader) checkWidth(a *axis, side float64) {
	remarked := false
	for _, h := range a.values {
		cells, err := cellsOf(h, side)
		if err != nil {
			r.add(a.place, "%v", err)
			return
		}
		if _, divides := nearWhole(side / h); !divides && !remarked {
			remarked = true
			r.warn(a.place, "h = %g does not divide the side of %g, so the nearest mesh is taken: %g cells, with h = %g", h, side, cells, side/cells)
		}
	}
}

// defineH lets the user's own constant h take the place of the mesh width in formulas. That is so
// for the key H where a formula has H, and for the key h where n or cells gives the mesh.
func (d *draft) defineH(r *reader, keys []topLevelKey) {
	s := r.scope
	if !slices.ContainsFunc(s.own, func(own *ownProblem) bool { return own.spells("h") || own.spells("H") }) {
		return
	}
	s.capitalH = slices.ContainsFunc(s.own, func(own *ownProblem) bool { return own.spells("H") })
	var params, overrides []string
	var cases [][]string
	for _, k := range keys {
		switch {
		case k.name == "params":
			params = s.keysOf(k.value)
		case k.name == "cases":
			for _, item := range k.value.Content {
				cases = append(cases, s.keysOf(follow(item)))
			}
		case k.r.override:
			overrides = append(overrides, s.keyName(k.key.Value))
		}
	}
	capital := slices.Contains(overrides, "H")
	for _, own := range append(cases, params) {
		all := slices.Concat(own, params)
		capital = capital || slices.Contains(own, "H")
		s.smallH = s.smallH || slices.Contains(own, "h") && (slices.Contains(all, "n") || slices.Contains(all, "cells"))
	}
	if capital && !s.smallH && slices.Contains(overrides, "h") {
		r.warn(place{source: "--set"}, "h gives the mesh; to change your constant, write H")
	}
	for _, own := range s.own {
		if own.spells("H") && (capital || s.smallH) || own.spells("h") && s.smallH {
			r.giveH(own)
		}
	}
}

// keysOf leaves a mapping's mistakes for the reading proper to report.
func (s *scope) keysOf(n *yaml.Node) (names []string) {
	quiet := reader{report: new(report), scope: s}
	for _, e := range quiet.mapping("", n) {
		names = append(names, e.name)
	}
	return names
}

func (r *reader) giveH(own *ownProblem) {
	if small := own.spelling("h"); small != nil && own.spells("H") {
		r.add(own.places[small.Formula], "problem %s: H and h are one name, as letter case does not matter; give the constant H another name", own.name)
	}
	own.definition, _ = newDefinition(own.family.Formulas(), "h") // these formulas have compiled before
	r.scope.constants = slices.Compact(slices.Sorted(slices.Values(append(r.scope.constants, "h"))))
}

func (own *ownProblem) spells(name string) bool { return own.spelling(name) != nil }

// spelling finds the first use of a name in exactly this letter case.
func (own *ownProblem) spelling(name string) *solver.Constant {
	if i := slices.IndexFunc(own.written, func(c solver.Constant) bool { return c.Name == name }); i >= 0 {
		return &own.written[i]
	}
	return nil
}
