package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestStartFromAField(t *testing.T) {
	for _, branch := range []Branch{Convex, Concave} {
		p := compiled(t, Formulas{Exact: "s*exp((x^2+2*y^2)/2)"}, branch.sign())
		want, coarse := mustSolve(t, p, Settings{N: 40, Branch: branch}), mustSolve(t, p, Settings{N: 21, Branch: branch})
		before := slices.Clone(want.U.Data)
		for _, m := range Methods() {
			s := Settings{N: 40, Method: m, Branch: branch, Guess: SaddleGuess, GuessC: 1e3}
			r, err := SolveWith(t.Context(), p, s, Options{Start: want.U})
			expectSame(t, s.label(), r, want, 1)
			if err != nil || r.History[0].UpdateNorm > 1e-10 || !slices.Equal(before, want.U.Data) {
				t.Errorf("%s from its solution: a first update of %g, %v", m, r.History[0].UpdateNorm, err)
			}
			r, err = SolveWith(t.Context(), p, s, Options{Start: coarse.U})
			expectSame(t, s.label(), r, want, 1)
			if err != nil || r.History[0].UpdateNorm > 1e-3 {
				t.Errorf("%s from a coarser mesh: a first update of %g, %v", m, r.History[0].UpdateNorm, err)
			}
		}
	}
	for want, start := range map[string]Field{
		"too few":    {N: 9, Stride: 11, Data: make([]float64, 100)},
		"at least 4": {N: 2, Stride: 4, Data: make([]float64, 16)},
		"not finite": {N: 4, Stride: 6, Data: append(make([]float64, 35), math.NaN())},
	} {
		if _, err := SolveWith(t.Context(), gaussian, Settings{N: 9}, Options{Start: start}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnStepSeesTheHistoryAndCanStop(t *testing.T) {
	var seen []Step
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	want := mustSolve(t, gaussian, Settings{N: 20})
	_, err := SolveWith(ctx, gaussian, Settings{N: 20}, Options{OnStep: func(iteration int, step Step) {
		seen = append(seen, step)
		if iteration == 5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || !slices.Equal(seen, want.History[:5]) {
		t.Errorf("%v after the steps %v", err, seen)
	}
}

func TestManualHasEveryName(t *testing.T) {
	manual, err := os.ReadFile("../docs/methods.md")
	if err != nil {
		t.Fatal(err)
	}
	names := strings.Fields(strings.NewReplacer("[", " ", "]", " ").Replace(fmt.Sprint(Methods(), LinearSolvers())))
	for _, p := range BuiltIns() {
		names = append(names, p.Name)
	}
	for reason := range reasons {
		names = append(names, string(reason))
	}
	for _, name := range names {
		if !slices.ContainsFunc(strings.Split(string(manual), "\n| ")[1:], func(row string) bool {
			first, _, _ := strings.Cut(row, "|")
			return strings.Contains(first, "`"+name+"`")
		}) {
			t.Errorf("docs/methods.md has no row for %s", name)
		}
	}
}
