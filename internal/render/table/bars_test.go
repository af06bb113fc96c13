package table

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func withBar(x, bar float64, verb string) Sheet {
	c := Column{Name: "x", Verb: verb, Cell: func(int) Cell { return Float(x) }, Bar: func(int) Cell { return Float(bar) }}
	return Sheet{Rows: 1, Columns: []Column{c}}
}

func TestAPaperRoundsANumberToItsBar(t *testing.T) {
	for _, c := range []struct {
		x, bar     float64
		verb, want string
	}{
		{-0.9808334, 0.096, "%.7f", "$-0.981$"},
		{-0.9808334, 0.0999, "%.7f", "$-0.98$"},
		{-0.9808334, 1e-12, "%.4f", "$-0.9808$"},
		{-0.9808334, math.NaN(), "%.4f", "$-0.9808$"},
		{-0.0001, 0.5, "%.7f", "$0$"},
		{12345.678, 250, "%.2f", `$1.235{\times}10^{4}$`},
		{9.99996e-7, 3e-9, "%.6e", `$1.0000{\times}10^{-6}$`},
	} {
		var got strings.Builder
		if err := withBar(c.x, c.bar, c.verb).Write(&got, LaTeX); err != nil || !strings.Contains(got.String(), c.want) {
			t.Errorf("%v: %v\n%s", c, err, &got)
		}
	}
}

func TestRoundingMovesANumberByLittleOfItsBar(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-10, 10).Draw(t, "x") * math.Pow10(rapid.IntRange(-12, 12).Draw(t, "decade"))
		bar := math.Abs(x) * math.Pow(10, rapid.Float64Range(-8, 3).Draw(t, "share"))
		text := withBar(x, bar, Scientific(fullDigits)).RoundedToBars().Table().Rows[0][0].String()
		if got, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(got-x) > 0.051*bar {
			t.Fatalf("%v with a bar of %v prints as %s", x, bar, text)
		}
	})
}
