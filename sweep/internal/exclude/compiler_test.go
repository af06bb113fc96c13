package exclude

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/masweep/masweep/sweep/internal/scalar"
)

// A job here is the value of its one variable, n.
func compile(text string) (matches func(float64) bool, mistakes string) {
	lookUp := func(name string) (Variable[float64], error) {
		if name != "n" {
			return Variable[float64]{}, errors.New("unknown name")
		}
		return Variable[float64]{Name: name, Type: &scalar.AnyNumber, Value: func(n float64) float64 { return n }}, nil
	}
	matches = Compile(text, lookUp, func(format string, args ...any) { mistakes += fmt.Sprintf(format, args...) })
	return matches, mistakes
}

func TestAnUnknownAnswerMatchesNoJob(t *testing.T) {
	for text, want := range map[string][2]bool{ // at n = 4, and where the job ignores n
		"sqrt(n) == 2":  {true, false},
		"not (n > 5)":   {true, false},
		"n > 5 || true": {true, true},
		"n == none":     {false, true},
		"n in [3, 2^2]": {true, false},
	} {
		matches, mistakes := compile(text)
		if mistakes != "" {
			t.Fatalf("%s: %s", text, mistakes)
		}
		if got := [2]bool{matches(4), matches(math.NaN())}; got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestMistakesAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"n = 1": "compare with ==",
		"n + 1": "where a condition is needed",
		"m > 1": "unknown name",
	} {
		if _, got := compile(text); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
