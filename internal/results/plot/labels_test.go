package plot

import (
	"slices"
	"testing"

	"github.com/masweep/masweep/internal/results/study/studytest"
)

func TestLabelsNameTheDimensionSchemeAndCells(t *testing.T) {
	for params, want := range map[string][]string{
		"dim: [2, 3]":      {"exp", "2-D", "3-D"},
		"dim: 3":           {"exp, 3-D", ""},
		"scheme: monotone": {"exp, monotone, stencil width = 3", ""},
		"scheme: [centred, monotone], stencil_width: 2":      {"exp", "centred", "monotone"},
		"scheme: [centred, monotone], stencil_width: [1, 2]": {"exp", "centred", "monotone, stencil width = 1", "monotone, stencil width = 2"},
	} {
		s := studytest.Invent(t, "params: {problem: exp, method: auto, cells: [10, 20], "+params+"}", 100, studytest.Unchanged)
		lines := linesOf(t, s, "iterations-n")[0]
		got := []string{lines.Title}
		for _, c := range lines.Curves {
			got = append(got, c.Label)
			if len(c.Points) != 2 || c.Points[0].X != 10 {
				t.Errorf("%s: the points are %v", params, c.Points)
			}
		}
		if !slices.Equal(got, want) || lines.X.Label != "cells a side" {
			t.Errorf("%s: the labels are %q, along %q", params, got, lines.X.Label)
		}
	}
	s := studytest.Invent(t, "params: {cells: [10, 20]}", 100, studytest.Unchanged)
	if got := linesOf(t, s, "history")[0].Curves[0].Label; got != "cells = 10" {
		t.Errorf("the legend says %q", got)
	}
}
