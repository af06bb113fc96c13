package report

import (
	"slices"
	"strings"
	"testing"
)

func TestLabelsNameTheDimensionSchemeAndCells(t *testing.T) {
	for params, want := range map[string][]string{
		"dim: [2, 3]":      {"exp", "2-D", "3-D"},
		"dim: 3":           {"exp, 3-D", ""},
		"scheme: monotone": {"exp, monotone, stencil width = 3", ""},
		"scheme: [centred, monotone], stencil_width: 2":      {"exp", "centred", "monotone"},
		"scheme: [centred, monotone], stencil_width: [1, 2]": {"exp", "centred", "monotone, stencil width = 1", "monotone, stencil width = 2"},
	} {
		s := invent(t, "params: {problem: exp, method: auto, cells: [10, 20], "+params+"}", 100, unchanged)
		lines := s.lines(t, "iterations-n")[0]
		got := []string{lines.Title}
		for _, c := range lines.Curves {
			if got = append(got, c.Label); len(c.Points) != 2 || c.Points[0].X != 10 {
				t.Errorf("%s: the points are %v", params, c.Points)
			}
		}
		if !slices.Equal(got, want) || lines.X.Label != "cells a side" {
			t.Errorf("%s: the labels are %q, along %q", params, got, lines.X.Label)
		}
	}
	if got := invent(t, "params: {cells: [10, 20]}", 100, unchanged).lines(t, "history")[0].Curves[0].Label; got != "cells = 10" {
		t.Errorf("the legend says %q", got)
	}
}

func TestABadConditionNamesItsFlag(t *testing.T) {
	s := invent(t, "params: {n: 9}", 100, unchanged)
	if _, err := Load(t.Context(), s.db, s.Sweep, Options{Where: "n >"}); err == nil || !strings.HasPrefix(err.Error(), "--where: ") {
		t.Errorf("got %v", err)
	}
}
